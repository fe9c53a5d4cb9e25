"""Which moments --snapshot can show, and with how many bits."""

import subprocess

import numpy as np
import pytest
from PIL import Image

pytestmark = pytest.mark.slow

RIG = "[screen]\nmode = 64x48@60\n"
TRIAL = """addTrial { preTrialInterval = 0.25, preTrialBackColor = 0.2, backColor = 0.6, %s
    cross { start = { t = 0 }, stop = { t = 0.5 } } } """


def corner(path):
    return Image.open(path).getpixel((0, 0))[0]


@pytest.mark.parametrize("more", [
    "", "afterTrial = function() return {} end,",
    "afterTrial = function() return {} end, beep { start = { t = 0 }, stop = { t = 0.5 } },"])
def test_every_moment_of_a_pre_trial_interval_has_a_picture(lab, more):
    times = [-0.25, -0.24, -0.23, -0.2, -0.01]
    arguments = [f"2@{time}={time}.png" for time in times]
    run = lab.simulate(TRIAL % more + "setTrialList { 1, 1 }",
                       *(word for text in arguments for word in ("--snapshot", text)), rig=RIG)
    assert [corner(lab.folder / f"{time}.png") for time in times] == [51] * len(times)
    lab.command("replay", run.folder, "--snapshot", "2@-0.24=again.png")
    assert corner(lab.folder / "again.png") == 51


@pytest.mark.parametrize("time, exists", [(0.49, True), (0.5, True), (0.52, False), (60, False)])
def test_there_is_no_picture_of_a_time_after_the_run(lab, time, exists):
    run = lab.simulate(TRIAL % "", "--snapshot", f"1@{time}=a.png", rig=RIG, status=int(not exists))
    again = lab.command("replay", run.folder, "--snapshot", f"1@{time}=b.png",
                        status=int(not exists))
    for command, name in (run, "a.png"), (again, "b.png"):
        assert (lab.folder / name).exists() == exists
        assert (f"no {name}, because the run had no such moment" in command.stderr) != exists


@pytest.mark.parametrize("gamma", [1, 2.2])
def test_a_snapshot_of_10_bits_has_16_with_the_levels_that_go_to_the_monitor(lab, gamma):
    levels = np.array([1, 514, 1023])
    run = lab.simulate(f"""screen {{ gamma = {gamma} }}
        addTrial {{ backColor {{ color = {{ 1 / 1023, 514 / 1023, 1 }}, start = {{ t = 0 }},
                                 stop = {{ t = 0.1 }} }} }}""",
                       "--snapshot", "1@0=a.png", rig=RIG + "bits = 10\n")
    lab.command("replay", run.folder, "--snapshot", "1@0=b.png")
    for name in "a.png", "b.png":
        raw = subprocess.run(["ffmpeg", "-v", "error", "-i", lab.folder / name, "-f", "rawvideo",
                              "-pix_fmt", "rgb48be", "-"], capture_output=True, check=True).stdout
        sent = np.round(1023 * (levels / 1023)**(1 / gamma))
        assert (np.frombuffer(raw, ">u2").reshape(48, 64, 3) == np.round(sent * 65535 / 1023)).all()
