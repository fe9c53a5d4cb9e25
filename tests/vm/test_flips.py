"""The record of what was shown, against the kernel's own account of it."""

import itertools
import os
import signal
import subprocess
import time

import pytest
from PIL import Image

import truth
from images import PROJECT
from lab import BOCHS, PERIOD_NS, RIG, SEED, SIZE_PX, STIMRIG, STROOP, VKMS, read_csv, to_ns
from witness import CrcCapture, Trace, picture_crc

ARROWS = {"left": 105, "down": 108, "right": 106}
STROOP_KEYS = [*ARROWS, "space"]


def assert_stroop_is_true(record, trace):
    assert record.summary["status"] == "complete"
    assert record.summary["timing"] == "virtual"
    truth.assert_every_flip_is_true(record, trace)
    truth.assert_every_miss_is_recorded(record, trace)
    onsets = truth.assert_every_onset_is_a_flip(record, trace, ("text", "cross"))
    assert onsets >= 2 * len(record.results)
    assert_stroop_responses_are_true(record, trace)


def assert_stroop_responses_are_true(record, trace):
    handlers = {handler["trial"]: handler for handler in record.objects("keyPress")}
    assert record.results
    for row in record.results:
        handler = handlers[int(row["trial"])]
        [press] = truth.assert_responses_are_the_presses(record, trace, handler, ARROWS.values(), 1)
        assert int(row["key.response"]) == list(ARROWS.values()).index(press.code) + 1
        assert (to_ns(row["key.responseLatency"])
                == to_ns(handler["responseTime"]) - to_ns(row["word.startTime"]))


def without_repeats(items):
    return [item for item, _ in itertools.groupby(items)]


@pytest.fixture(scope="module")
def stroop_pictures(tmp_path_factory):
    """What each trial that reports should show, by its number: drawn on the host, without KMS."""
    folder = tmp_path_factory.mktemp("pictures")
    (folder / "rig.ini").write_text(RIG)

    def simulate(out, *options):
        subprocess.run([STIMRIG, "simulate", STROOP, "--rig", "rig.ini", "--seed", str(SEED),
                        "--out", out, *options], cwd=folder, check=True,
                       env={**os.environ, "LIBGL_ALWAYS_SOFTWARE": "1"})
        return [int(row["trial"]) for row in read_csv((folder / out / "results.csv").read_text())]

    trials = simulate("count", "--no-draw")
    simulate("drawn", *(part for n in trials for part in ("--snapshot", f"{n}@0={n}.png")))
    return {n: Image.open(folder / f"{n}.png").convert("RGB") for n in trials}


def test_every_flip_onset_and_response_of_stroop_is_the_kernels(lab, keyboard):
    record = lab.launch_run("stroop").answer_to_the_end(keyboard, STROOP_KEYS)

    assert_stroop_is_true(record, Trace(lab))
    tuning = record.summary["tuning"]
    assert [tuning[name] for name in ("realtime", "lockedMemory", "cpuLatency")] == [True] * 3
    display = record.summary["hardware"]["display"]
    assert (display["driver"], display["vrr"]) == ("vkms", "off")
    assert display["refreshHz"] == pytest.approx(1e9 / PERIOD_NS, rel=1e-12)


def test_the_record_stays_true_under_overload(lab, keyboard):
    run = lab.launch_run("stroop")
    run.answer(keyboard, STROOP_KEYS, rows=1)
    # Longer than the 5 s after which the kernel stops the refresh timer of an idle display.
    run.process.signal(signal.SIGSTOP)
    time.sleep(6)
    run.process.signal(signal.SIGCONT)
    for cpu in range(2):
        lab.start(f"exec python3 /share/guest/hog.py {cpu}")
    record = run.answer_to_the_end(keyboard, STROOP_KEYS)

    assert_stroop_is_true(record, Trace(lab))
    missed = [int(row["missed"]) for row in record.frames]
    assert max(missed) > 5.5e9 / PERIOD_NS
    assert sum(count >= 3 for count in missed) > 5


def test_the_words_are_scanned_out_in_the_recorded_order(lab, keyboard, stroop_pictures):
    crcs = {trial: picture_crc(picture) for trial, picture in stroop_pictures.items()}
    run = lab.launch_run("stroop")
    run.await_start()
    capture = CrcCapture(lab, VKMS)
    last_end = 0
    for trial, crc in crcs.items():
        # Space passes the instructions. A word waits until the capture, which lags, has seen it.
        run.until(lambda: crc in capture.seen(last_end) or keyboard.tap("space"), f"word {trial}")
        keyboard.tap("left")
        last_end = run.until(lambda: run.refresh_that_ended(trial), f"the end of trial {trial}")
    record = run.answer_to_the_end(keyboard, ["space"])

    recorded = [crcs[int(row["trial"])] for row in record.results]
    scanned_out = [crc for crc in capture.seen() if crc in recorded]
    assert len(set(recorded)) == 9
    assert without_repeats(scanned_out) == without_repeats(recorded)
    assert_stroop_is_true(record, Trace(lab))


def test_trials_with_no_interval_have_no_blank_frame_between_them(lab, keyboard):
    blank = picture_crc(Image.new("RGB", SIZE_PX, (255, 0, 255)))
    colors = [picture_crc(Image.new("RGB", SIZE_PX, (0, step * 20, 0))) for step in range(1, 13)]
    run = lab.launch_run("colors")
    run.await_start()
    capture = CrcCapture(lab, VKMS)
    for color in colors:
        run.until(lambda: color in capture.seen(), "the next colour")
        keyboard.tap("space")
    record = run.finish()

    seen = without_repeats(crc for crc in capture.seen() if crc in (blank, *colors))
    assert [crc for crc in seen if crc != blank] == colors
    trials = record.query("SELECT * FROM trial")
    ready = [n for n in range(1, 12) if to_ns(record.results[n]["trial.preTrialHeadroom"]) >= 0]
    assert ready
    for n in ready:
        assert trials[n]["start_ns"] == trials[n - 1]["end_ns"]
        assert seen[seen.index(colors[n]) - 1] == colors[n - 1]
    truth.assert_every_flip_is_true(record, Trace(lab))


def test_a_fixation_does_not_blink_while_the_next_trial_waits_for_a_result(lab, keyboard):
    blank, green = (picture_crc(Image.new("RGB", SIZE_PX, color))
                    for color in ((255, 0, 255), (0, 255, 0)))
    run = lab.launch_run(lab.write_bundle("""experiment { backColor = { 1, 0, 1 } }
        addTrial { preTrialInterval = 0.3, afterTrial = function() end,
          backColor { color = { 0, 1, 0 }, start = { preTrial = true }, stop = { response = true },
                      report = "startTime" },
          keyPress { start = { t = 0 } } }
        setTrialList(rep(1, 5))"""))
    run.await_start()
    capture = CrcCapture(lab, VKMS)
    run.until(lambda: green in capture.seen(), "the fixation")
    record = run.answer_to_the_end(keyboard, ["space"])

    seen = without_repeats(crc for crc in capture.seen() if crc in (blank, green))
    assert seen.count(green) == 1
    elements = record.objects("backColor")
    assert [later["startTime"] for later in elements[1:]] == \
        [earlier["endTime"] for earlier in elements[:-1]]
    assert truth.assert_every_onset_is_a_flip(record, Trace(lab), ("backColor",)) == 5


def test_a_card_without_vblank_shows_stroop_and_says_estimated(lab, keyboard, stroop_pictures):
    first_word = next(iter(stroop_pictures.values())).tobytes()
    run = lab.launch_run("stroop", card=BOCHS)
    run.until(lambda: lab.screendump().tobytes() == first_word or keyboard.tap("space"),
              "the first word")
    lab.screendump().save(lab.folder / "stroop.png")
    record = run.answer_to_the_end(keyboard, STROOP_KEYS)

    assert (record.summary["status"], record.summary["timing"]) == ("complete", "estimated")
    assert "a timer paces the frames" in run.process.output
    assert len(record.results) == len(stroop_pictures)
    assert_stroop_responses_are_true(record, Trace(lab))
    # Each flip has the number of the nearest point of one grid, so none drifts or goes uncounted.
    offsets = [to_ns(row["time"]) - int(row["sequence"]) * PERIOD_NS for row in record.frames]
    assert max(offsets) - min(offsets) <= PERIOD_NS
    for before, after in itertools.pairwise(record.frames):
        assert int(after["missed"]) == int(after["sequence"]) - int(before["sequence"]) - 1 >= 0


def test_our_code_allocates_nothing_on_the_frame_thread(lab, keyboard, tmp_path):
    watch = tmp_path / "allocation_watch.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-O1", "-D_GNU_SOURCE", "-o", watch,
                    PROJECT / "tests/e2e/allocation_watch.c"], check=True)
    lab.install(watch, "/watch.so")
    run = lab.launch_run("stroop", through="env LD_PRELOAD=/watch.so")
    run.answer(keyboard, STROOP_KEYS, rows=4)
    keyboard.tap("leftctrl", "esc")
    run.finish(status=3)

    assert "allocation watch: 0 ours" in run.process.output
