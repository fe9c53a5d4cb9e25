"""Every example checks clean, and runs to its end with the design that it claims."""

import collections
import itertools
import json

import pytest

from conftest import ROOT

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "docs" / "examples"


def counts(run, *columns):
    return collections.Counter(tuple(row[name] for name in columns) for row in run.results)


def numbers(rows, name):
    return [float(row[name]) for row in rows]


@pytest.fixture
def example(lab):
    def simulate(name, trials, rows, **options):
        run = lab.simulate(EXAMPLES / name, **options)
        assert "warning" not in run.stderr and run.summary["status"] == "complete"
        assert rows is None or (run.summary["trialsDone"], len(run.results)) == (trials, rows)
        return run

    return simulate


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.iterdir() if path.is_dir()))
def test_it_passes_check_and_is_listed(lab, name):
    assert "no problems found" in lab.check(EXAMPLES / name).stdout
    assert f"](examples/{name}/experiment.lua)" in (ROOT / "docs/examples.md").read_text()


def test_flanker_arrows(example):
    run = example("flankerArrows", 19, 18)
    assert counts(run, "target", "flanker", "condition") == {
        (target, flanker, {target: "congruent", "dash": "neutral"}.get(flanker, "incongruent")): 3
        for target in ("left", "right") for flanker in ("left", "right", "dash")}


def test_implicit_association(example):
    run = example("implicitAssociation", 18, 16)
    scores = [json.loads(row["key.responseScore"]) for row in run.results]
    assert all(score[-1] and not any(score[:-1]) for score in scores)
    assert {len(score) > 1 for score in scores} == {True, False}
    assert set(counts(run, "pairing", "category").values()) == {2}


def test_flanker_colors(example):
    run = example("flankerColors", 41, 40)
    keys = {"green": 1, "red": 1, "blue": 2, "orange": 2}
    assert counts(run, "target.colorName", "flankers.colorName", "condition") == {
        (target, flanker, "0" if flanker == "grey" else "1" if keys[flanker] == key else "-1"): 2
        for target, key in keys.items() for flanker in [*keys, "grey"]}


def test_go_no_go(example):
    run = example("gonogo", 28, 20)
    assert counts(run, "color") == {("red",): 10, ("blue",): 10}
    assert {(row["color"], row["key.response"] == "NaN", row["key.responseScore"])
            for row in run.results} == {("red", True, "1"), ("red", False, "0"),
                                        ("blue", True, "0"), ("blue", False, "1")}


def test_retinotopy(example):
    rows = example("retinotopy", 8, 8).results
    assert numbers(rows, "board.duration") == [48, 26] * 4
    assert numbers(rows, "direction") == [1, 1, -1, -1] * 2
    assert numbers(rows, "board.startTime") == \
        pytest.approx([time + 1 for time in numbers(rows, "syncer.syncTime")], abs=1 / 120)


@pytest.mark.parametrize("name, trials, each", [("stroop", 20, 2), ("stroopBlocks", 39, 4),
                                                ("stroopSound", 39, 4)])
def test_stroop(example, name, trials, each):
    run = example(name, trials, 9 * each)
    assert counts(run, "n_word", "n_ink", "congruent") == \
        {(word, ink, str(int(word == ink))): each for word in "123" for ink in "123"}
    assert [int(row["trial"]) for row in run.results] == [*range(2, 20), *range(21, 39)][:9 * each]
    assert sorted(path.name for path in run.folder.glob("recordings/*")) == \
        [f"stroop{n:02}.wav" for n in range(1, 37) if name == "stroopSound"]


def test_walker_directions(example):
    run = example("walkerDirections", 94, 80)
    dots = numbers(run.results, "mask.numScrambleDots")
    assert counts(run, "direction") == {("1",): 40, ("2",): 40}
    assert numbers(run.results, "opposite.numScrambleDots") == [n + 15 for n in dots]
    assert min(dots) >= 0 and max(dots) <= 70 and len(set(dots)) > 30


def test_walker_directions_staircase(example):
    rows = example("walkerDirectionsStaircase", None, None).results
    dots = numbers(rows, "dots.val")
    assert dots[0] == 10 and {b - a for a, b in zip(dots, dots[1:])} == {4, 0, -6}
    assert numbers(rows, "opposite.numScrambleDots") == [n + 15 for n in dots]
    assert len(rows) == 80 or rows[-1]["dots.numReversals"] == "30"


def test_wisconsin(example):
    run = example("wisconsin", 72, 60)
    assert len(counts(run, "card.number", "card.color", "card.shape")) == 60
    blocks = [(rule, len(list(rows)))
              for rule, rows in itertools.groupby(run.results, lambda row: row["rule"])]
    assert sorted(blocks) == sorted([("color", 10), ("number", 10), ("shape", 10)] * 2)
    for row in run.results:
        assert row[f"reference{row['click.correctResponse']}.{row['rule']}"] == \
            row[f"card.{row['rule']}"]


def test_feedback(example):
    run = example("feedback", 8, 8)
    assert counts(run, "key.correctResponse") == {("1",): 4, ("2",): 4}
    for row in run.results:
        shown = "text2" if row["key.response"] == row["key.correctResponse"] else "text3"
        assert run.records(shown, int(row["trial"]))["duration"] == 1


def test_scanner_sync_in_trials(example):
    run = example("scannerSyncInTrials", 12, 12)
    assert set(counts(run, "picture.fileName").values()) == {4}
    assert numbers(run.results, "picture.startTime") == pytest.approx(
        [time + 0.75 for time in numbers(run.results, "syncer.syncTime")], abs=1 / 120)


@pytest.mark.parametrize("name, last", [("scannerSyncInBlocks", 55.75),
                                        ("scannerSyncInBlocksJittered", 73.75)])
def test_scanner_sync_in_blocks(example, name, last):
    rows = example(name, 26, 26).results
    for sync, *block in rows[:13], rows[13:]:
        waits = itertools.accumulate(5 + float(row.get("jitter", 0)) for row in block)
        starts = [time - float(sync["syncer.syncTime"]) for time in numbers(block,
                                                                            "picture.startTime")]
        assert starts == pytest.approx([wait - 4.25 for wait in waits], abs=1 / 120)
        assert starts[-1] == pytest.approx(last, abs=1 / 120)


def test_staircase(example):
    rows = example("staircase", 60, 60).results
    different = [row for row in rows if row["turn.val"]]
    assert numbers(different, "turn.numTrialsRan") == list(range(1, 31))
    for row in rows:
        assert abs(float(row["second.rotation"]) - float(row["first.rotation"])) == \
            pytest.approx(float(row["turn.val"] or 0))


def test_stereo(example):
    assert counts(example("stereo", 12, 12), "disparity") == \
        {(f"{sign}0.{tenths}",): 2 for sign in ("", "-") for tenths in (1, 2, 3)}


def test_contrast_threshold(example):
    last = example("contrastThreshold", 51, 50).results[-1]
    assert 10 ** float(last["logContrast.threshold"]) == pytest.approx(0.02, rel=0.3)


def test_visual_search(example):
    run = example("visualSearch", None, None)
    kept = [row for row in run.results if row["trial.aborted"] == "0"]
    assert len({row["label"] for row in kept}) == len(kept) == 12 < len(run.results)
    assert len(list(itertools.groupby(row["block"] for row in run.results))) == 2
    for row in kept:
        is_near = abs(float(row["clickX"]) - float(row["hole.x"])) < 1.1 and \
            abs(float(row["clickY"]) - float(row["hole.y"])) < 1.1
        assert is_near == (row["click.responseScore"] == "1")
        assert json.loads(row["path.sampleY"])[0] == pytest.approx(9, abs=0.6)


def test_walker(example):
    assert set(counts(example("walker", 25, 24), "maskDots", "walker.azimuth",
                      "walker.invert").values()) == {2}


@pytest.mark.parametrize("name, column, seconds", [("customPatch", "patch2.duration", 2),
                                                   ("customBitmap", "bitmap.duration", 2),
                                                   ("customComet", "comet.duration", 4.5)])
def test_custom_types_that_last_a_set_time(example, name, column, seconds):
    assert numbers(example(name, 1, 1, draw=True).results, column) == [seconds]


def test_custom_dial(example):
    rows = example("customDial", 5, 5, draw=True).results
    assert sorted(numbers(rows, "angle")) == [20, 100, 180, 260, 340]
    for angle, response, score in zip(*(numbers(rows, name) for name in
                                        ["angle", "dial.response", "dial.responseScore"])):
        assert abs(score) <= 180 and (angle + score) % 360 == response % 360


def test_custom_orbit(example):
    rows = example("customOrbit", 2, 2, draw=True).results
    assert numbers(rows, "standard.velocity") == [4, 8]
    assert min(numbers(rows, "standard.laps")) > 0
    assert all(0 <= value <= 20 for value in numbers(rows, "keyAdjuster.adjustedValue"))


def test_custom_spiral(example):
    run = example("customSpiral", 1, 1)
    assert run.records("moving")["duration"] == 20
    assert run.records("still")["startTime"] == run.records("moving")["endTime"]
