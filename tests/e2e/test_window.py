"""`stimrig run --window`, on a virtual X server of the test's own."""

import csv
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from PIL import ImageGrab

STIMRIG = Path(os.environ.get("STIMRIG", Path(__file__).parents[2] / "build/stimrig")).resolve()
DESKTOP_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
PATIENCE_S = 60
RED, BLUE = (255, 0, 0), (0, 0, 255)

# Each trial has its top left quarter in a colour of its own, on white.
EXPERIMENT = """
experiment { name = "preview", backColor = 1 }
for _, color in ipairs { { 1, 0, 0 }, { 0, 0, 1 } } do
  addTrial {
    preTrialInterval = 0,
    rectangle { color = color, size = px { 800, 450 }, position = px { -400, -225 },
                start = { t = 0 }, stop = { response = true } },
    keyPress { name = "key", start = { t = 0 }, report = { "responseKey", "responseCharacter" } },
  }
end
"""
RIG = """
[screen]
mode = 1600x900@60
height_cm = 30
distance_cm = 57
[keyboard]
layout = de
"""


class Preview:
    def __init__(self, folder, variables):
        (folder / "experiment.lua").write_text(EXPERIMENT)
        (folder / "rig.ini").write_text(RIG)
        self.out = folder.with_name(folder.name + "-out")
        self.environment = {name: value for name, value in os.environ.items()
                            if name not in DESKTOP_VARIABLES} | variables
        self.process = subprocess.Popen(
            [STIMRIG, "run", folder, "--window", "--rig", folder / "rig.ini", "--out", self.out],
            env=self.environment, stderr=subprocess.PIPE, text=True)

    def await_color(self, color):
        """Returns the screen once it shows that colour."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            screen = ImageGrab.grab(xdisplay=self.environment["DISPLAY"])
            if screen.getpixel((250, 300)) == color:
                return screen
            assert self.process.poll() is None, self.process.stderr.read()
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def press(self, keys):
        # With no window manager, keys go to the window under the pointer.
        subprocess.run(["xdotool", "mousemove", "500", "400", "key", keys], env=self.environment,
                       check=True)

    def finish(self, status):
        _, messages = self.process.communicate(timeout=PATIENCE_S)
        assert self.process.returncode == status, messages
        return messages

    def summary(self):
        return json.loads((self.out / "run.json").read_text())

    def keys(self):
        with open(self.out / "results.csv", encoding="utf-8-sig") as file:
            return [(row["key.responseKey"], row["key.responseCharacter"])
                    for row in csv.DictReader(file)]


@pytest.fixture
def preview(tmp_path):
    previews = []

    def start(**variables):
        previews.append(Preview(tmp_path, variables))
        return previews[-1]

    yield start
    for started in previews:
        started.process.kill()
        started.process.wait()


def test_the_window_shows_the_screen_upright_and_scaled_and_takes_keys(preview, desktop):
    run = preview(DISPLAY=desktop)
    screen = run.await_color(RED)
    run.press("y")
    run.await_color(BLUE)
    run.press("Left")
    run.finish(0)

    # 90% of the desktop's width gives 900 x 506 px, in the middle.
    assert screen.getbbox() == pytest.approx((50, 147, 950, 653), abs=1)
    assert screen.getpixel((495, 395)) == RED
    for point in (505, 395), (495, 405), (505, 405):
        assert screen.getpixel(point) == (255, 255, 255)
    assert run.keys() == [("y", "z"), ("left", "")]
    assert run.summary()["timing"] == "estimated"


@pytest.mark.parametrize("ending", ["ctrl+Escape", signal.SIGINT, signal.SIGTERM])
def test_stopping_a_preview_keeps_its_data(preview, desktop, ending):
    run = preview(DISPLAY=desktop)
    run.await_color(RED)
    run.press("a")
    run.await_color(BLUE)
    if isinstance(ending, str):
        run.press(ending)
    else:
        run.process.send_signal(ending)
    run.finish(3)

    assert run.keys() == [("a", "a")]
    assert run.summary()["status"] == "stopped"


def test_without_a_desktop_there_is_no_window_and_no_run(preview):
    run = preview()

    assert "no desktop" in run.finish(1)
    assert not run.out.exists()


@pytest.mark.parametrize("driver", ["offscreen", "dummy", "kmsdrm"])
def test_a_driver_that_is_no_desktop_is_refused(preview, desktop, driver):
    assert f"{driver} is no desktop" in preview(DISPLAY=desktop, SDL_VIDEODRIVER=driver).finish(1)
