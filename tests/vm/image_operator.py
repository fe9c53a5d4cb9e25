"""Works the kiosk by the PC's USB keyboard. The journal names each screen and the focused row."""

import os
import re
from pathlib import Path

from lab import BUNDLES

NUMBERED = BUNDLES / "numbered"
MACHINE_NAME = "booth-2"


class Operator:
    def __init__(self, pc):
        self.pc, self.focus = pc, None

    def read_focus(self):
        self.focus = self.pc.expect(r": focus: ?(.*)$")[1]

    def expect(self, screen):
        self.pc.expect(rf": screen: {screen}$")
        self.read_focus()
        self.shoot(screen)

    def shoot(self, name):
        if folder := os.environ.get("IMAGE_SHOTS"):
            self.pc.screendump().save(Path(folder, f"{name}.png"))

    def press(self, key, screen):
        self.pc.press(key)
        self.expect(screen)

    def go_to(self, label):
        seen = set()
        while not self.focus.startswith(label):
            assert self.focus not in seen, f"there is no '{label}' among {seen}"
            seen.add(self.focus)
            self.pc.press("tab")
            self.read_focus()

    def choose(self, label, screen=None):
        self.go_to(label)
        self.pc.press("ret")
        if screen:
            self.expect(screen)

    def fill(self, text, replacing=0):
        self.pc.press(*["backspace"] * replacing)
        self.pc.type(text)
        self.pc.press("ret")
        self.read_focus()

    def set_up(self):
        """From the welcome screen to the home screen."""
        self.choose("Begin", "monitor")
        self.press("ret", "keyboard")
        self.press("ret", "geometry")
        self.fill("29.5", replacing=6)
        self.fill("60", replacing=3)
        self.choose("Save", "sound")
        self.choose("Continue", "time-zone")
        self.pc.type("tokyo")
        self.press("ret", "clock")
        self.choose("That is right", "name")
        self.fill(MACHINE_NAME)
        self.choose("Save", "home")

    def plug(self, stick):
        """On the home screen, where the stick's row would move a focus that is further down."""
        self.go_to("Results")
        name = self.pc.plug(stick)
        self.pc.expect(r": sticks: 1$")
        return name

    def import_from(self, stick, bundle):
        """From the home screen and back. Returns what the kiosk reported."""
        start = self.pc.read_to
        name = self.plug(stick)
        self.choose("Stick: STICK", "stick")
        self.choose(bundle, "report")
        self.choose("OK", "stick")
        self.pc.unplug(name)
        self.expect("home")
        return re.findall(r": report: (.*)", self.pc.journal()[start:])

    def start(self):
        self.choose("Start")
        self.pc.expect(r": screen: running$")

    def begin_run(self, bundle, participant):
        self.choose("Experiments", "bundles")
        self.choose(bundle, "bundle")
        self.choose("Run a participant", "start")
        self.fill(participant)
        self.choose("Continue", "ready")
        self.start()

    def resume(self):
        self.expect("interrupted")
        self.choose("Resume", "ready")
        self.start()

    def trial_shown(self):
        """The number that a trial of NUMBERED shows in its colour, or None."""
        red, green, blue = self.pc.screendump().getpixel((5, 5))
        return red if (green, blue) == (255, 0) else None

    def wait_for_trial(self, number):
        self.pc.until(lambda: self.trial_shown() == number, f"trial {number}", pause_s=0.2)

    def answer(self, *numbers):
        for number in numbers:
            self.wait_for_trial(number)
            self.pc.press("spc")
