"""Trials with more pictures than are held at once, which are loaded while they run."""

import io
import os
import subprocess
import sys
import time

import pytest
from PIL import Image

from conftest import PROGRAM, Run
from test_window import RED, preview

pytestmark = pytest.mark.slow

__all__ = ["preview"]

RIG = "[screen]\nmode = 64x48@60\n"
MIB_EACH = 1920 * 1080 * 4 / 2**20


def grey_picture(level):
    file = io.BytesIO()
    Image.new("L", (1920, 1080), level).save(file, "JPEG", quality=100)
    return file.getvalue()


@pytest.fixture(scope="module")
def files():
    """Picture N is of the grey level 2 N."""
    return {f"p{number}.jpg": grey_picture(2 * number) for number in range(1, 121)}


def sequence(count, given, others=""):
    return f"""local trial, names = {{ preTrialInterval = 0, {others} }}, {{}}
        for i = 1, {count} do
          names[i] = "p" .. i
          table.insert(trial, picture {{ name = names[i], fileName = names[i] .. ".jpg" }})
        end
        table.insert(trial, sequence {{ elementExprs = names, {given} }})
        addTrial(trial)"""


def peak_mib(lab, *arguments):
    """A process starts with its parent's peak, so a small one stands between it and the tests."""
    measure = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
               "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    return int(subprocess.check_output([sys.executable, "-c", measure, PROGRAM,
                                        *map(str, arguments)], cwd=lab.folder)) / 1024


def snapshots_of(times, stem):
    return [f"--snapshot=1@{at}={stem}{index}.png" for index, at in enumerate(times)]


def numbers_shown(lab, times, stem):
    return [Image.open(lab.folder / f"{stem}{index}.png").getpixel((9, 9))[0] / 2
            for index in range(len(times))]


def test_memory_follows_what_is_shown_in_a_run_and_in_its_replay(lab, files, plain_build):
    bundle = lab.bundle(sequence(120, "interval = 0.1, maxNumLoops = 1, start = { t = 0 }"), files)
    times = [0.05 + 0.1 * index for index in range(120)]
    assert 120 * MIB_EACH > 900
    assert peak_mib(lab, "simulate", bundle, "--rig", lab.write("rig", RIG), "--out", "run",
                    *snapshots_of(times, "run")) < 750
    assert peak_mib(lab, "replay", "run", *snapshots_of(times[::2], "again")) < 450
    assert numbers_shown(lab, times, "run") == list(range(1, 121))
    assert numbers_shown(lab, times[::2], "again") == list(range(1, 121, 2))


@pytest.mark.threads
def test_pictures_come_back_in_a_loop_and_after_missed_refreshes(lab, files):
    script = sequence(66, "interval = 0.1, start = { t = 0 }, stop = { t = 7 }")
    times = [0.05, 5.05, 6.55, 6.65, 6.95]
    run = lab.simulate(script, *snapshots_of(times, "run"), files=files, rig=RIG,
                       inputs=["1,0.2,miss,280"])
    assert numbers_shown(lab, times, "run") == [1, 51, 66, 1, 4]
    assert run.records("p51")["loadDelay"] == 0 and "loaded late" not in run.stderr


def test_check_warns_of_pictures_that_are_too_many_and_too_fast(lab):
    files = dict.fromkeys((f"p{number}.jpg" for number in range(1, 271)), grey_picture(9))
    fast = sequence(270, "interval = frames(1), maxNumLoops = 1, start = { t = 0 }")
    assert "experiment.lua:7: trial: its pictures take 2.1 GiB" in \
        lab.check(fast, files=files).stderr


def test_a_picture_that_is_not_loaded_in_time_is_recorded_as_late(lab, files, preview, desktop):
    for number in range(1, 67):
        (lab.folder / f"p{number}.jpg").write_bytes(files[f"p{number}.jpg"])
    window = preview(sequence(66, "interval = 0.1, maxNumLoops = 1, start = { response = true }",
                              """keyPress { start = { t = 0 } },
        rectangle { size = inf, color = "red", start = { t = 0 }, stop = { response = true } }"""),
                     DISPLAY=desktop)
    window.await_color(RED)
    # A pipe stands for a disk that stalls. The loader is about 3.3 s ahead when it gets there.
    slow = lab.folder / "p36.jpg"
    slow.unlink()
    os.mkfifo(slow)
    window.press("space")
    with open(slow, "wb") as pipe:
        time.sleep(5)
        pipe.write(files[slow.name])
    messages = window.finish(0)
    run = Run(subprocess.CompletedProcess([], 0), window.out)
    delays = [run.records(f"p{number}").get("loadDelay", 0) for number in range(1, 67)]
    assert "were loaded late, and held up the screen" in messages
    assert max(delays) > 0.5 and delays[0] == 0
    assert max(int(frame["missed"]) for frame in run.frames) >= 0.5 * 60
