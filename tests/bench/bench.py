"""Speed and memory against the aims. Usage: bench.py [NAME...], with nothing else running."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from movie import movie
from tables import tables

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build" / "stimrig"
STROOP = ROOT / "docs" / "examples" / "stroop"

MANY_TRIALS = """
for i = 1, %d do
  addTrial {
    preTrialInterval = 0.1, info = { item = i },
    cross { start = { preTrial = true } },
    text { text = "word " .. i, start = { t = 0 }, stop = { response = true },
           report = "startTime" },
    keyPress { start = { t = 0 }, report = { "response", "responseLatency" } },
  }
end"""

LONG_SEQUENCE = """
local trial, names = {}, {}
for i, file in ipairs((dirlist(".", "*.jpg"))) do
  names[i] = "p" .. i
  trial[i] = picture { name = names[i], fileName = file }
end
trial[#trial + 1] = sequence { elementExprs = names, interval = 0.1, maxNumLoops = 1,
                               start = { t = 0 } }
addTrial(trial)"""


def simulate(bundle, *arguments):
    """Seconds to the end, and peak resident MiB."""
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        began = time.perf_counter()
        process = subprocess.Popen([PROGRAM, "simulate", bundle, "--out", "run", *arguments],
                                   cwd=folder, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        assert process.returncode in (0, 3)
        return time.perf_counter() - began, usage.ru_maxrss / 1024


def launch():
    """A run that stops at once is launch, first frames and shutting down: an upper bound."""
    with tempfile.NamedTemporaryFile("w") as inputs:
        inputs.write("trial,time,kind,value\n1,0,stop,\n")
        inputs.flush()
        seconds = [simulate(STROOP, "--inputs", inputs.name)[0] for _ in range(11)]
    peak = max(simulate(STROOP)[1] for _ in range(3))
    print(f"Stroop, launch to first frame and exit: {statistics.median(seconds) * 1000:.0f} ms "
          f"(aim: 250); peak memory of a whole run: {peak:.0f} MiB (aim: 150)")


def timeline():
    subprocess.run([ROOT / "build/bench/timeline"], check=True)


def mixing():
    subprocess.run([ROOT / "build/bench/mixing"], check=True)


def quest_plus():
    subprocess.run([ROOT / "build/bench/quest_plus"], check=True)


def trials():
    figures = []
    for count in 1000, 10000:
        with tempfile.TemporaryDirectory() as bundle:
            Path(bundle, "experiment.lua").write_text(MANY_TRIALS % count)
            figures.append(simulate(bundle))
        print(f"{count} distinct trials, drawn: {figures[-1][0]:.1f} s, {figures[-1][1]:.0f} MiB")
    print(f"Ten times the trials: {figures[1][0] / figures[0][0]:.1f} times the time (aim: 10), "
          f"{figures[1][1] / figures[0][1]:.2f} times the memory (aim: about 1)")


def long_sequence():
    with tempfile.TemporaryDirectory() as bundle:
        subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=s=1920x1080",
                        "-frames:v", "600", f"{bundle}/%d.jpg"], check=True)
        Path(bundle, "experiment.lua").write_text(LONG_SEQUENCE)
        seconds, peak = simulate(bundle)
    print(f"600 full-HD pictures at 10 Hz: {peak:.0f} MiB (aim: 1536), in {seconds:.0f} s of 60")


def scenes():
    subprocess.run([sys.executable, "-B", ROOT / "tests/bench/scenes.py"], check=True)


def response():
    subprocess.run([sys.executable, "-B", ROOT / "tests/vm/bench_response.py"], check=True)


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    for benchmark in (launch, timeline, mixing, movie, quest_plus, tables, trials, long_sequence,
                      scenes, response):
        if benchmark.__name__ in sys.argv or len(sys.argv) == 1:
            benchmark()
