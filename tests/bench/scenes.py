"""The cost of a frame of eight scenes, beside Psychtoolbox's (scenes_ptb.m), at 1920x1080.

stimrig's figure is workMs of frames.csv: all from planning the frame until GL has finished it.
Usage: scenes.py [--processor] [SCENE...]. --processor gives processor time, for a busy machine.
"""

import csv
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy
from PIL import Image

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build"
PROGRAM = Path(os.environ.get("STIMRIG", BUILD / "stimrig")).resolve()
WARM_UP, FRAMES = 20, 200

# `add` puts an element in the one trial.
SCRIPT = """experiment { backColor = "grey" }
local trial = { preTrialInterval = 0.1, stop = { t = frames(%d) } }
local function add(type, given)
  given.start = { t = 0 }
  trial[#trial + 1] = type(given)
end
%s
addTrial(trial)"""

# A background that changes by one level in each frame leaves no pixel as it was.
REDRAW = """add(backColor,
    { vary = { color = function(t) return (128 + t * 60 // 1 % 2) / 255 end } })
"""

GABORS = """for i = 0, %d - 1 do
  local layer = i // 100
  add(gabor, { size = px(128), sigma = px(128 / 6), frequency = px(1 / 16), contrast = 0.8,
               orientation = randomNum(0, 180), phase = randomNum(0, 1), temporalFrequency = 1,
               position = px { 133 * (i %% 100 %% 13) - 800 + layer,
                               133 * (i %% 100 // 13) - 466 } })
end"""

DOTS = """add(randomDots, { numDots = %d, size = px(800), dotSize = px(4), speed = px(120),
                            coherence = 0 })"""

MOVING = {
    "gabor": """add(gabor, { size = px(512), sigma = px(512 / 6), frequency = px(1 / 32),
                             contrast = 0.8, orientation = 45, temporalFrequency = 1 })""",
    "gabors100": GABORS % 100,
    "dots2000": DOTS % 2000,
    "noise": """add(noise, { size = px(512), maxFrequency = px(1 / 2), sigma = inf,
                             temporalFrequency = inf })""",
    "grating": """add(grating, { size = inf, frequency = px(1 / 64), contrast = 0.8,
                                 temporalFrequency = 1 })""",
}
STILL = {
    "fixation": "add(cross, { size = px(32), lineWidth = px(4) })",
    "text": """local lines = {}
        for n = 1, 10 do
          lines[n] = ("%02d The quick brown fox jumps over the lazy dog"):format(n)
        end
        add(text, { text = table.concat(lines, "\\n"), fontName = "DejaVu Sans", fontSize = px(32),
                    lineSpacing = 44 / 32, wrapWidth = inf, color = "white" })""",
    "picture": 'add(picture, { fileName = "picture.png", height = px(768) })',
}
REDRAWN = {f"{name} redrawn": REDRAW + lua for name, lua in STILL.items()}
TENFOLD = {"gabors1000": GABORS % 1000, "dots20000": DOTS % 20000}
SCENES = {**MOVING, **STILL, **REDRAWN, **TENFOLD}


def simulate(lua, count):
    """The ms of each of the trial's frames, and the processor's ms for the whole run."""
    with tempfile.TemporaryDirectory(dir=BUILD) as name:
        folder = Path(name)
        (folder / "bundle").mkdir()
        (folder / "bundle/experiment.lua").write_text(SCRIPT % (count, lua))
        pixels = numpy.random.default_rng(1).integers(0, 256, (768, 1024, 3), dtype=numpy.uint8)
        if "picture" in lua:
            Image.fromarray(pixels).save(folder / "bundle/picture.png", compress_level=0)
        with open(folder / "log", "w") as log:
            process = subprocess.Popen([PROGRAM, "simulate", "bundle", "--out", "run",
                                        "--seed", "1"], cwd=folder, stderr=log,
                                       env={**os.environ, "LIBGL_ALWAYS_SOFTWARE": "1"})
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        assert process.returncode == 0, (folder / "log").read_text()
        with open(folder / "run/frames.csv", encoding="utf-8-sig") as file:
            costs = [float(row["workMs"]) for row in csv.DictReader(file) if row["frame"] != "0"]
        return costs, 1000 * (usage.ru_utime + usage.ru_stime)


def psychtoolbox(names):
    printed = subprocess.run([HERE / "scenes_ptb.sh", *names], check=True, text=True,
                             stdout=subprocess.PIPE).stdout
    rows = [line.split() for line in printed.splitlines()]
    return {row[0]: float(row[1]) for row in rows if row and row[0] in names}


def print_verdict(ratios, names, what, aim, summarize=max):
    if all(name in ratios for name in names):
        value = summarize([ratios[name] for name in names])
        print(f"{what}: {value:.2f} (aim: {aim}{'' if value <= aim else '; MISSED'})")


def compare(names):
    theirs = psychtoolbox(sorted({name.split()[0] for name in names if name not in TENFOLD}))
    ratios = {}
    print(f"{'ms a frame':18}{'median':>8}{'first':>8}{'tenth':>8}{'Psychtoolbox':>14}{'ratio':>7}")
    for name in names:
        costs = simulate(SCENES[name], WARM_UP + FRAMES)[0]
        median, peer = statistics.median(costs[WARM_UP:]), theirs.get(name.split()[0])
        line = f"{name:18}{median:8.3f}{costs[0]:8.2f}{costs[9]:8.2f}"
        if peer:
            ratios[name] = median / peer
            line += f"{peer:14.2f}{ratios[name]:7.2f}"
        print(line)
    print_verdict(ratios, MOVING, "Moving scenes, geometric mean", 0.6, statistics.geometric_mean)
    print_verdict(ratios, MOVING, "Moving scenes, worst", 1.0)
    print_verdict(ratios, STILL, "Still scenes, worst", 0.1)
    print_verdict(ratios, REDRAWN, "Still scenes redrawn, worst", 1.0)


def print_processor_time(names):
    for name in names:
        short, long = (simulate(SCENES[name], count)[1]
                       for count in (WARM_UP, WARM_UP + 2 * FRAMES))
        print(f"{name:18}{(long - short) / (2 * FRAMES):8.2f} ms of processor time a frame")


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    chosen = [word for word in sys.argv[1:] if word != "--processor"] or list(SCENES)
    (print_processor_time if "--processor" in sys.argv else compare)(chosen)
