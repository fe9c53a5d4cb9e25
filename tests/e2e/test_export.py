"""`stimrig export`, read back by Python's own CSV and JSON readers."""

import json
import resource

import pytest

from conftest import read_csv

SCRIPT = r"""
    experiment { name = "exported" }
    addTrial { label = "intro", cross { start = { t = 0 }, stop = { duration = 1 } } }
    addTrial { label = "test", preTrialInterval = 0.5,
      info = { note = '=1+1, "é"\nmore', third = 1 / 3, below = -2 },
      cross { name = "mark", color = { 1, 0, 0.5 }, start = { t = 0 }, stop = { response = true } },
      keyPress { name = "key", start = { t = 0 }, report = { "responseLatency" } } }
    setTrialList { "intro", "test" }"""
NOTE = '=1+1, "é"\nmore'


@pytest.fixture
def run(lab):
    return lab.simulate(SCRIPT, inputs=["2,0.432,key,left"])


def export(lab, run, form, *arguments):
    path = lab.fresh("export")
    lab.command("export", run.folder, "--format", form, "--to", path, *arguments)
    return path


def test_csv_is_results_csv_made_from_the_database_alone(lab, run):
    [row] = run.results
    assert (row["note"], float(row["third"]), row["below"]) == ("'" + NOTE, 1 / 3, "-2")
    expected = (run.folder / "results.csv").read_bytes()
    assert expected.startswith(b"\xef\xbb\xbftrial,label,missedFrames,")
    for name in ("results.csv", "frames.csv", "run.json"):
        (run.folder / name).unlink()
    assert export(lab, run, "csv").read_bytes() == expected
    assert [path.name for path in run.folder.iterdir()] == ["run.sqlite"]


def test_all_adds_the_trials_and_columns_that_were_not_reported(lab, run):
    intro, test = read_csv(export(lab, run, "csv", "--all"))
    assert (intro["label"], intro["cross.duration"]) == ("intro", "1.000000")
    assert intro["mark.startTime"] == "" and test["mark.startTime"] == "1.500000"
    assert json.loads(test["mark.color"])[:3] == [1, 0, 0.5]
    assert run.results[0].items() <= test.items()


def test_json_holds_the_whole_run_exactly(lab, run):
    whole = json.loads(export(lab, run, "json").read_text(encoding="utf-8"))
    assert run.summary.items() <= whole.items()
    assert whole["files"][0]["text"] == SCRIPT
    assert whole["trialList"] == ["intro", "test"]
    test = whole["trials"][1]
    objects = {item["name"]: item for item in test["objects"]}
    assert test["results"]["note"] == NOTE and test["startTime"] == 1.5
    assert objects["key"]["records"]["responseTime"] == 1.932
    assert [(item["key"], item["time"]) for item in whole["inputs"]
            if item["kind"] == "keyDown"] == [("left", 1.932)]
    assert [(flip["trial"], flip["frame"], flip["time"]) for flip in whole["flips"]] == \
        [(int(row["trial"]), int(row["frame"]), float(row["time"])) for row in run.frames]


def test_an_export_never_overwrites(lab, run):
    taken = lab.write("taken", "mine")
    refused = lab.command("export", run.folder, "--format", "csv", "--to", taken, status=2)
    assert "already exists" in refused.stderr and taken.read_text() == "mine"


def test_a_failed_export_says_why_and_leaves_no_file(lab, run):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    before = set(lab.folder.iterdir())
    for folder, form, options, words in [
        (run.folder, "xlsx", {"status": 2}, "csv and json"),
        (lab.folder, "csv", {"status": 2}, "holds no run"),
        (run.folder, "json", {"status": 1, "preexec_fn": limit}, "File too large"),
    ]:
        failed = lab.command("export", folder, "--format", form, "--to", "out", **options)
        assert words in failed.stderr
    assert set(lab.folder.iterdir()) == before
