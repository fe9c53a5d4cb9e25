"""The kiosk in a window, worked by keys and clicks. $KIOSK_SHOTS names a folder for screenshots."""

import json
import os
import queue
import signal
import sqlite3
import subprocess
import threading
import time
from contextlib import closing
from pathlib import Path

import pytest
from PIL import ImageGrab

from conftest import PROGRAM, read_csv
from sensors import Cables

pytestmark = pytest.mark.slow
PATIENCE_S = 90
RIG = "; ours\n[screen]\nmode = 1000x800@60\n"
MEASURED = RIG + "height_cm = 30\ndistance_cm = 57\n"

TASK = """
experiment { name = "task", fields = { { name = "age", label = "Age in years", min = 18 },
                                       { name = "hand", choices = { "left", "right" } } } }
local is_new
local function announce(t)
  if t > 0.01 and is_new then print("listening") end
  is_new = t < 0.01
  return 1
end
addTrial { preTrialInterval = 0, info = { age = participant.age, hand = participant.hand },
  text { text = "?", start = { t = 0 }, stop = { response = true }, vary = { alpha = announce } },
  keyPress { listenKeyNames = "j", start = { t = 0 }, report = "response" } }
setTrialList { 1, 1, 1 }"""


class Kiosk:
    """It follows the log, which names each screen, its title and the row that has the focus."""

    def __init__(self, folder, display):
        self.data, self.sticks = folder / "data", folder / "sticks"
        self.rig = self.data / "rig.ini"
        self.sticks.mkdir()
        self.data.mkdir()
        self.environment = {**os.environ, "DISPLAY": display, "STIMRIG_STICKS": str(self.sticks)}
        self.process = None

    def start(self, screen):
        self.tool("mousemove", "990", "400")
        self.process = subprocess.Popen([PROGRAM, "kiosk", "--window", "--data", self.data],
                                        env=self.environment, stderr=subprocess.PIPE, text=True)
        self.lines, self.log, self.focus = queue.Queue(), [], None
        threading.Thread(target=lambda stream, lines: [lines.put(line.strip()) for line in stream],
                         args=(self.process.stderr, self.lines), daemon=True).start()
        self.expect(screen)

    def read(self, prefix):
        while True:
            try:
                self.log.append(self.lines.get(timeout=PATIENCE_S))
            except queue.Empty:
                pytest.fail(f"no {prefix!r} after {self.log[-15:]}")
            if self.log[-1].startswith("focus:"):
                self.focus = self.log[-1][7:]
            if self.log[-1].startswith(prefix):
                return self.log[-1]

    def expect(self, screen):
        while self.read("screen: ") != f"screen: {screen}":
            continue
        self.read("focus:")
        self.shoot(screen)

    def shoot(self, name):
        if "KIOSK_SHOTS" in os.environ:
            time.sleep(0.4)
            ImageGrab.grab(xdisplay=self.environment["DISPLAY"]).save(
                Path(os.environ["KIOSK_SHOTS"], name + ".png"))

    def tool(self, *arguments):
        subprocess.run(["xdotool", *arguments], env=self.environment, check=True)

    def choose(self, label, screen=None):
        for _ in range(20):
            if self.focus.startswith(label):
                break
            self.tool("key", "Tab")
            self.read("focus:")
        assert self.focus.startswith(label)
        self.press("Return", screen)

    def press(self, key, screen=None):
        self.tool("key", key)
        if screen:
            self.expect(screen)

    def fill(self, *texts):
        for text in texts:
            self.tool("type", text)
            self.press("Return")
            self.read("focus:")

    def answer(self, *keys_before):
        self.read("listening")
        self.tool("key", *keys_before, "j")

    def reported(self, text):
        return any(line.startswith("report: ") and text in line for line in self.log)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        assert self.process.wait(PATIENCE_S) == (0 if number == signal.SIGTERM else -number)

    def plug_in(self, bundles):
        for name, script in bundles.items():
            (self.data.parent / "stick" / name).mkdir(parents=True)
            (self.data.parent / "stick" / name / "experiment.lua").write_text(script)
        (self.data.parent / "stick").rename(self.sticks / "LAB")
        self.read("sticks: 1")

    def start_set_up(self, rig=MEASURED):
        self.rig.write_text(rig)
        (self.data / "machine.ini").write_text("[machine]\nname=booth\nset_up=true\n")
        self.start("home")

    def import_task(self, script=TASK):
        self.plug_in({"task": script})
        self.choose("Stick: LAB", "stick")
        self.choose("task", "report")
        self.choose("OK", "stick")
        self.press("Escape", "home")

    def open_form(self):
        self.choose("Experiments", "bundles")
        self.choose("task", "bundle")
        self.choose("Run a participant", "start")

    def begin(self):
        self.choose("Start")
        while self.read("screen: ") != "screen: running":
            continue

    def begin_run(self, participant):
        self.open_form()
        self.fill(participant, "31")
        self.choose("hand", "choice")
        self.choose("right", "start")
        self.press("Return", "ready")
        self.begin()

    def runs(self):
        return sorted((self.data / "results" / "task").iterdir())


@pytest.fixture
def kiosk(tmp_path, desktop):
    kiosk = Kiosk(tmp_path, desktop)
    yield kiosk
    if kiosk.process.poll() is None:
        kiosk.stop()


def test_the_first_start_asks_for_the_rig_and_keeps_the_files_comments(kiosk):
    kiosk.rig.write_text(RIG)
    kiosk.start("welcome")
    kiosk.choose("Begin", "monitor")
    kiosk.press("Return", "keyboard")
    kiosk.press("Return", "geometry")
    kiosk.press("Escape", "keyboard")
    kiosk.press("Return", "geometry")
    kiosk.fill("29,5", "60")
    kiosk.choose("Save", "sound")
    kiosk.choose("Continue", "time-zone")
    kiosk.tool("type", "new york")
    kiosk.press("Return", "clock")
    kiosk.choose("That is right", "name")
    kiosk.fill("booth-2")
    kiosk.choose("Save", "home")
    kiosk.choose("Settings", "settings")
    kiosk.stop()
    lines = kiosk.rig.read_text().splitlines()
    assert {"; ours", "height_cm = 29,5", "distance_cm = 60", "layout = us"} <= set(lines)
    assert {"name=booth-2", "time_zone=America/New_York"} <= \
        set((kiosk.data / "machine.ini").read_text().splitlines())
    kiosk.start("home")


@pytest.mark.threads
def test_a_day_with_a_pause_a_repeated_id_and_a_stick(kiosk):
    kiosk.start_set_up()
    kiosk.import_task()
    kiosk.begin_run("p7")
    kiosk.answer()
    kiosk.answer("ctrl+p")
    kiosk.expect("paused")
    assert len(read_csv(kiosk.runs()[0] / "results.csv")) == 2
    kiosk.choose("Go on", "ready")
    kiosk.begin()
    kiosk.answer()
    kiosk.expect("summary")
    kiosk.choose("Done", "home")
    rows = read_csv(kiosk.runs()[0] / "results.csv")
    assert [(row["trial"], row["age"], row["hand"]) for row in rows] == \
        [(trial, "31", "right") for trial in "123"]
    summary = json.loads((kiosk.runs()[0] / "run.json").read_text())
    assert (summary["participant"], summary["answers"]) == ("p7", {"age": 31, "hand": "right"})
    assert summary["segments"][0]["reason"] == "paused by the operator"
    with closing(sqlite3.connect(kiosk.runs()[0] / "run.sqlite")) as database:
        assert database.execute("SELECT text FROM input WHERE kind = 'deviceAdded'").fetchall() == \
            [("desk window",)] * 2

    kiosk.open_form()
    kiosk.fill("P7", "12")
    kiosk.choose("Use this ID again")
    kiosk.shoot("start-again")
    kiosk.press("Escape", "bundle")
    kiosk.press("Escape", "bundles")
    kiosk.press("Escape", "home")
    kiosk.choose("Results", "results")
    kiosk.choose("task: p7", "run")
    kiosk.choose("Save to LAB", "report")
    copy, = kiosk.sticks.glob("LAB/stimrig-results/booth/task/*/results.csv")
    assert read_csv(copy) == rows and len(kiosk.runs()) == 1


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_an_interrupted_run_is_offered_at_the_next_start(kiosk, number):
    kiosk.start_set_up()
    kiosk.import_task()
    kiosk.begin_run("1")
    kiosk.answer()
    while not read_csv(kiosk.runs()[0] / "results.csv"):
        time.sleep(0.02)
    kiosk.stop(number)
    kiosk.start("interrupted")
    kiosk.choose("Resume", "ready")
    kiosk.begin()
    kiosk.answer()
    kiosk.answer()
    kiosk.expect("summary")
    kiosk.stop()
    assert [row["age"] for row in read_csv(kiosk.runs()[0] / "results.csv")] == ["31"] * 3
    kiosk.start("home")


def test_a_run_that_its_script_ended_resumes_with_a_mended_version(kiosk):
    faulty = TASK.replace("preTrialInterval = 0,", """preTrialInterval = 0.1,
        afterTrial = function(it) if it.keyPress.response == 2 then error("oops") end end,""")
    faulty = faulty.replace('= "j"', '= { "j", "k" }, autoResponse = 1')
    kiosk.start_set_up()
    kiosk.import_task(faulty)
    kiosk.begin_run("p7")
    kiosk.read("listening")
    kiosk.press("k", "summary")
    kiosk.stop()
    (kiosk.sticks / "LAB/task/experiment.lua").write_text(faulty.replace('error("oops")', ""))
    kiosk.start("home")
    kiosk.choose("Stick: LAB", "stick")
    kiosk.choose("task", "report")
    kiosk.choose("OK", "stick")
    kiosk.press("Escape", "home")
    kiosk.choose("Results", "results")
    kiosk.choose("task: p7", "run")
    kiosk.choose("Resume with the script of version 2", "ready")
    kiosk.begin()
    kiosk.answer()
    kiosk.answer()
    kiosk.expect("summary")
    summary = json.loads((kiosk.runs()[0] / "run.json").read_text())
    assert (summary["status"], summary["trialsDone"]) == ("complete", 3)
    assert summary["segments"][1]["mended"] == ["experiment.lua"]


def test_a_run_whose_recordings_fail_is_still_complete(kiosk):
    kiosk.start_set_up()
    kiosk.import_task(TASK.replace("keyPress {", """screenRecorder { fileName = "shot.png",
        start = { t = 0 }, stop = { response = true } }, keyPress {"""))
    kiosk.begin_run("p7")
    (kiosk.runs()[0] / "recordings").touch()
    for _ in range(3):
        kiosk.answer()
    kiosk.expect("summary")
    assert "title: Run complete" in kiosk.log and kiosk.reported("not all pictures were written")


def test_a_bundle_can_be_checked_tried_and_removed(kiosk):
    kiosk.start_set_up()
    kiosk.plug_in({"task": TASK, "broken": "addTrial { cross { sise = 1, colour = 2 } }"})
    kiosk.choose("Stick: LAB", "stick")
    kiosk.choose("All 2 bundles", "report")
    kiosk.shoot("import")
    assert kiosk.reported('did you mean "size"') and kiosk.reported('did you mean "color"')
    kiosk.choose("OK", "stick")
    kiosk.choose("Save diagnostics", "report")
    assert len(list(kiosk.sticks.glob("LAB/*.txt"))) == 1
    kiosk.choose("OK", "stick")
    kiosk.press("Escape", "home")
    kiosk.choose("Experiments", "bundles")
    kiosk.choose("broken", "bundle")
    kiosk.choose("Run a participant", "report")
    kiosk.choose("OK", "bundle")
    kiosk.choose("Remove", "remove")
    kiosk.choose("Remove version 1", "bundles")
    assert kiosk.focus == "task"
    kiosk.choose("task", "bundle")
    kiosk.choose("Check", "report")
    assert kiosk.reported("No errors. It has 3 trials")
    kiosk.choose("OK", "bundle")
    kiosk.choose("Try it", "ready")
    kiosk.begin()
    kiosk.expect("summary")
    assert kiosk.log.count("listening") == 3
    assert not list(kiosk.data.glob("**/run.sqlite"))


def test_a_pin_guards_the_menu_until_it_is_reset(kiosk):
    kiosk.start_set_up()
    kiosk.choose("Settings", "settings")
    kiosk.choose("Operator's PIN", "pin")
    kiosk.fill("2468", "2468")
    kiosk.choose("Save", "settings")
    kiosk.stop()
    assert not any(b"2468" in path.read_bytes() for path in kiosk.data.glob("*.ini"))
    kiosk.start("lock")
    kiosk.tool("key", "Escape", "1", "Return")
    kiosk.tool("type", "2468")
    kiosk.press("Return", "home")
    assert [line for line in kiosk.log if line.startswith("screen")] == \
        ["screen: lock", "screen: home"]
    kiosk.import_task()
    for label, screen in ("Experiments", "bundles"), ("task", "bundle"), ("Try it", "ready"):
        kiosk.choose(label, screen)
    kiosk.press("Escape", "lock")
    kiosk.stop()
    (kiosk.data / "reset-pin.txt").touch()
    kiosk.start("home")


def test_a_mistake_in_the_rig_file_stops_runs_until_settings_mend_it(kiosk):
    kiosk.start_set_up(RIG + "height_cm = tall\ndistance_cm = 57\n")
    kiosk.shoot("home-trouble")
    kiosk.import_task()
    kiosk.choose("Experiments", "bundles")
    kiosk.choose("task", "bundle")
    kiosk.choose("Run a participant", "report")
    assert kiosk.reported("rig.ini:4: height_cm")
    for screen in "bundle", "bundles", "home":
        kiosk.press("Escape", screen)
    kiosk.choose("Settings", "settings")
    kiosk.choose("Screen height", "geometry")
    kiosk.fill("30", "")
    kiosk.choose("Save", "settings")
    kiosk.press("Escape", "home")
    kiosk.open_form()


def test_the_mouse_alone_reaches_pages_and_comes_back(kiosk):
    kiosk.start_set_up()
    for y, screen in (215, "bundles"), (370, "network"), (440, "devices"), (620, "power"):
        kiosk.tool("mousemove", "500", str(y), "click", "1")
        kiosk.expect(screen)
        kiosk.tool("mousemove", "880", "103", "click", "1")
        kiosk.expect("home")


def test_the_network_and_device_pages_work_without_touching_this_machine(kiosk):
    kiosk.start_set_up()
    kiosk.choose("Network", "network")
    kiosk.choose("Share the results")
    kiosk.choose("Make a new password")
    kiosk.shoot("network-on")
    kiosk.choose("Push to a server", "push")
    kiosk.choose("Test, and turn on", "report")
    for screen in "push", "network", "home":
        kiosk.press("Escape", screen)
    kiosk.choose("Devices", "devices")
    kiosk.choose("Sound test", "report")
    assert kiosk.reported("Choose a sound device")
    kiosk.choose("OK", "devices")
    kiosk.choose("Input test", "input-test")


def test_a_validation_shows_a_meter_and_a_verdict_and_is_saved_like_a_run(kiosk):
    cables = Cables()
    (kiosk.sticks / "LAB").mkdir()
    kiosk.start_set_up(MEASURED + cables.rig)
    kiosk.choose("Validate timing", "validate")
    kiosk.choose("Trigger", "report")
    assert kiosk.reported("marker_port")
    kiosk.choose("OK", "validate")
    kiosk.choose("Wiring", "wiring")
    kiosk.fill("eye", "", "loop")
    kiosk.choose("Save", "validate")
    kiosk.choose("Trigger")
    kiosk.read("meter: place the sensor at the top")
    os.write(cables.ends["eye"][0], b"1")
    kiosk.read("meter: The sensor answers")
    kiosk.shoot("meter")
    kiosk.press("Return")
    kiosk.read("measuring: top")
    for _ in range(6):
        cables.markers.get(timeout=PATIENCE_S)
    kiosk.press("ctrl+Escape", "verdict")
    kiosk.shoot("verdict-stopped")
    kiosk.choose("Done", "validate")
    kiosk.press("Escape", "home")
    kiosk.choose("Results", "results")
    kiosk.choose("validation: trigger, not validated", "run")
    kiosk.choose("Show the verdict", "verdict")
    kiosk.press("Escape", "run")
    kiosk.choose("Save to LAB", "report")

    copy, = (kiosk.sticks / "LAB/stimrig-results/booth/validation").iterdir()
    document = json.loads((copy / "validation.json").read_text())
    assert "it was stopped before its end" in document["reasons"]
    assert document["channels"]["light_vs_trigger"]["count"] >= 4
    assert (copy / "report.html").exists() and (copy / "runs/top/run.sqlite").exists()


def test_the_offsets_of_a_passed_validation_can_be_saved(kiosk):
    folder = kiosk.data / "results/validation/sync"
    folder.mkdir(parents=True)
    (folder / "validation.json").write_text(json.dumps({
        "format": 1, "kind": "sync", "verdict": "pass", "date": "2026-03-01T10:00:00Z",
        "channels": {"sync": {"lag_ms": -3.25, "sd_ms": 0.2, "count": 3, "missing": 0,
                              "lags_ms": [-3.05, -3.25, -3.45]}},
        "offsets": [{"section": "measured", "key": "sound_after_light_ms", "value": -3.25,
                     "meaning": "From the light to a sound with the same cue"}]}))
    kiosk.start_set_up()
    kiosk.choose("Results", "results")
    kiosk.choose("validation: sync, pass", "run")
    kiosk.choose("Show the verdict", "verdict")
    kiosk.shoot("verdict-pass")
    kiosk.choose("Save them to the rig file")
    kiosk.read("focus: Saved")
    assert "sound_after_light_ms = -3.250" in kiosk.rig.read_text()
