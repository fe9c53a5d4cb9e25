"""Runs many small trials at once, and gives for each what was seen, heard and recorded."""

import io
import json
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy
from PIL import Image
from scipy.io import wavfile

from motion_files import csv, mat
from movies import encode

WIDTH, HEIGHT, HEIGHT_CM, DISTANCE_CM, RATE = 120, 96, 16, 57, 8000
AREA = (20, 14)
RIG = f"""[screen]
mode = {WIDTH}x{HEIGHT}@60
height_cm = {HEIGHT_CM}
distance_cm = {DISTANCE_CM}
[sound]
rate = {RATE}
[microphone]
rate = {RATE}
channels = 2
[devices]
pad = Some Pad
""" + "".join(f"[port {name}]\nkind = {kind}\npath = /dev/{name}\n" for name, kind in [
    ("box", "triggerBox"), ("other", "triggerBox"), ("pad", "cedrus"), ("pad2", "cedrus"),
    ("line", "serial"), ("line2", "serial\nbaud = 115200")])

ONLY_RECORDS = {"trial": ["duration"], "stairs": ["responseScore"], "helper": [], "keeper": []}
# Real times; and limits that follow from what the script sets, also if that is then varied.
LEFT_OUT = "Ms$|^maxAmplitude|^maxContrast"

PRELUDE = """
experiment { presentationArea = { %d, %d }, backColor = { 0.2, 0.3, 0.4 } }
local NONE, count = {}, 0
local function merge(...)
  local merged = {}
  for _, part in ipairs { ... } do
    for key, value in pairs(part) do
      if type(key) == "number" then key = #merged + 1 end
      if value == NONE then merged[key] = nil else merged[key] = value end
    end
  end
  return merged
end
local function fresh() count = count + 1 return count end
local function unique(extension) return "file" .. fresh() .. "x" .. extension end
""" % AREA


@dataclass(frozen=True)
class Trial:
    lua: str  # the argument of addTrial
    inputs: str
    moments: tuple


@dataclass
class Outcome:
    pictures: list
    sound: numpy.ndarray
    records: dict

    def differences(self, other):
        """Units round differently, so a few pixels at an edge may differ."""
        def differ(first, second):
            return (abs(first.astype(int) - second).max(axis=2) > 1).sum() > 2

        sound_differs = (self.sound.shape != other.sound.shape
                         or abs(self.sound - other.sound).max() > 1e-5)
        return (["picture"] * any(map(differ, self.pictures, other.pictures))
                + ["sound"] * bool(sound_differs)
                + [name for name in {*self.records, *other.records}
                   if not are_close(self.records.get(name), other.records.get(name))])


def are_close(first, second):
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(are_close, first, second))
    if isinstance(first, float) or isinstance(second, float):
        are_numbers = all(isinstance(x, (int, float)) for x in (first, second))
        return are_numbers and abs(first - second) < 1e-4
    return first == second


def bundle_files(lab):
    rng = numpy.random.default_rng(1)
    files = {"a.txt": "Fig", "b.txt": "Plum",
             "swap.glsl": "vec4 shade(vec2 p) { return source(p).gbra * vec4(1, 0.5, 1, 1); }"}
    for name in "a", "b":
        picture = io.BytesIO()
        Image.fromarray(rng.integers(0, 256, (20, 30, 3), "u1")).save(picture, "png")
        files[f"{name}.png"] = picture.getvalue()
        files |= encode(lab.folder / f"{name}.mkv", rng.bytes(30 * 20 * 3 * 12), (30, 20),
                        "-c:v png -c:a pcm_f32le", layout="rgb24",
                        sound=(RATE, rng.uniform(-1, 1, RATE * 12 // 30)))
    sound = io.BytesIO()
    wavfile.write(sound, RATE, rng.uniform(-1, 1, RATE // 4).astype("f4"))

    def table(*shape):
        return rng.uniform(-1, 1, shape)

    def series(harmonics):
        last_row = [60, 1, 0.1] + [0] * (2 * harmonics - 2)
        return numpy.vstack([table(45, len(last_row)), last_row])

    return files | {
        "a.wav": sound.getvalue(), "path.csv": csv(table(12, 2)), "other.csv": csv(table(12, 2)),
        "samples.csv": csv(table(12, 45)), "series.csv": csv(series(2)),
        "either.csv": csv(series(1)), "paths.mat": mat(a=table(12, 2), b=table(12, 2)),
        "walkers.mat": mat(a=table(12, 15, 3), b=table(12, 15, 3))}


def speech(lab, trial_count):
    """For trials that start every 0.35 s: two soft sounds in each, on the first channel."""
    times = numpy.arange(round(0.35 * RATE)) / RATE
    is_loud = (abs(times - 0.09) < 0.03) | (abs(times - 0.22) < 0.03)
    voice = 0.1 * numpy.sin(2 * numpy.pi * 400 * times) * is_loud
    path = lab.fresh("speech")
    wavfile.write(path, RATE, numpy.tile(numpy.c_[voice, 0 * voice], (trial_count, 1)).astype("f4"))
    return path


def input_rows(trials):
    for number, trial in enumerate(trials, 1):
        for row in filter(None, trial.inputs.split("; ")):
            words, _, device = row.partition(" @")
            yield ",".join([str(number), *words.split(" ", 2), device]) + "\n"


def shifted(value, start_s):
    if isinstance(value, list):
        return [shifted(item, start_s) for item in value]
    return value - start_s if isinstance(value, (int, float)) else value


def file_content(path):
    if path.is_dir():
        return len(list(path.iterdir()))
    return Image.open(path).tobytes() if path.suffix == ".png" else path.stat().st_size


def read_records(run):
    """For each trial, those of all but its helper, with times from its start and files as content.

    What an element only repeats of its properties is not among them.
    """
    starts = dict(run.query("SELECT number, (start_ns - origin_ns) / 1e9 FROM trial, run"))
    found = defaultdict(dict)
    for number, name, text in run.query("SELECT trial, name, records FROM object"):
        for key, value in json.loads(text).items():
            if key not in ONLY_RECORDS.get(name, [key]) or re.search(LEFT_OUT, key):
                continue
            if key == "fileName_r":
                found[number]["content"] = file_content(run.folder / "recordings" / value)
                value = re.sub(r"file\d+x", "", value)
            is_time = re.search("[a-z]Times?$", key) and not key.startswith("d_")
            found[number][f"{name}.{key}"] = shifted(value, starts[number]) if is_time else value
    for row in run.results:
        found[int(row["trial"])]["columns"] = {name: row[name] != "0" for name in list(row)[3:]
                                               if row[name]}
    return found, starts


def script_of(trials, head):
    """Each trial has one line, and they are the last."""
    return PRELUDE + head + "".join(f"addTrial({' '.join(one.lua.split())})\n" for one in trials)


def run_trials(lab, trials, files, head):
    """Maps each trial to its outcome. Either all have inputs, or the participant is simulated."""
    trials = list(dict.fromkeys(trials))
    script = script_of(trials, head)
    rows = "".join(input_rows(trials))
    inputs = ["--inputs", lab.write("inputs", "trial,time,kind,value,device\n" + rows)] * bool(rows)
    if "voiceKey" in script:
        inputs += ["--microphone", speech(lab, len(trials))]
    shots = lab.fresh("shots")
    shots.mkdir()
    run = lab.simulate(script, "--audio", shots / "all.wav", *inputs, files=files, rig=RIG,
                       *(f"--snapshot={n}@{moment}={shots.name}/{n}-{moment}.png"
                         for n, trial in enumerate(trials, 1) for moment in trial.moments))
    audio, (records, starts) = wavfile.read(shots / "all.wav")[1], read_records(run)
    return {trial: Outcome(
        [numpy.asarray(Image.open(shots / f"{n}-{moment}.png")) for moment in trial.moments],
        audio[round(starts[n] * RATE):][:round(records[n]["trial.duration"] * RATE)], records[n])
        for n, trial in enumerate(trials, 1)}
