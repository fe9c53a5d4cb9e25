"""Has a released stimrig store a run, as a fixture. See README.md."""

import argparse
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from scipy.io import wavfile

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("program", type=Path)
parser.add_argument("folder", type=Path)
parser.add_argument("--stop", type=int, required=True, help="the trial that is interrupted")
parser.add_argument("--snapshot", action="append", default=[], metavar="TRIAL@TIME")
parser.add_argument("--sound", action="store_true")
options = parser.parse_args()
folder = options.folder.resolve()


def simulate(work, out, *arguments, status=0):
    process = subprocess.run([options.program.resolve(), "simulate", "bundle", "--rig", "rig.ini",
                              "--seed", "1", "--out", out, *arguments], cwd=work)
    if process.returncode != status:
        sys.exit(f"the {out} run ended with status {process.returncode}")


def forget_machine(run):
    """Takes this machine's name and paths out of the record."""
    with closing(sqlite3.connect(run / "run.sqlite", isolation_level=None)) as database:
        database.executescript("""
            UPDATE run SET bundle_path = '/media/stick/bundle';
            UPDATE segment SET hardware = json_set(hardware, '$.host', 'lab', '$.kernel', '6.1');
            VACUUM;""")
    for name in "run.json", "report.html":
        (run / name).unlink()


with tempfile.TemporaryDirectory() as scratch:
    work = Path(scratch)
    shutil.copy(folder.parents[1] / "rig.ini", work)
    shutil.copytree(folder, work, dirs_exist_ok=True)
    if not (work / "inputs.csv").exists():
        (work / "inputs.csv").write_text("trial,time,kind,value\n")
    rows = (work / "inputs.csv").read_text()
    (work / "stop.csv").write_text(f"{rows}{options.stop},0,stop,\n")
    pictures = [f"--snapshot={at}={folder}/{at}.png" for at in options.snapshot]
    simulate(work, "whole", "--inputs", "inputs.csv", *pictures,
             *(["--audio", "whole.wav"] if options.sound else []))
    simulate(work, "run", "--inputs", "stop.csv", status=3)
    forget_machine(work / "run")
    shutil.copytree(work / "run", folder / "run")
    shutil.copy(work / "whole/results.csv", folder / "whole.csv")
    if options.sound:
        with closing(sqlite3.connect(work / "whole/run.sqlite")) as database:
            start_s, = database.execute("SELECT (start_ns - origin_ns) / 1e9 FROM trial, run "
                                        "WHERE number = ?", [options.stop]).fetchone()
        rate, samples = wavfile.read(work / "whole.wav")
        wavfile.write(folder / "rest.wav", rate, samples[round(start_s * rate):])
