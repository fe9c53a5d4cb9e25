"""Fixtures that drive the program as a user does. $STIMRIG names the build under test."""

import csv
import io
import json
import os
import sqlite3
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("STIMRIG", ROOT / "build" / "stimrig")).resolve()
STROOP = ROOT / "docs" / "examples" / "stroop"


def cases(count):
    """How many cases a generated test makes. $STIMRIG_CASES multiplies it, for a longer search."""
    return count * int(os.environ.get("STIMRIG_CASES", "1"))


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every file under it, by path."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def grey_png(level):
    from PIL import Image

    file = io.BytesIO()
    Image.new("L", (8, 8), level).save(file, "png")
    return file.getvalue()


class Run:
    """A finished command, and the folder of the run that it made."""

    def __init__(self, process, folder):
        self.status, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr
        self.folder = folder

    @property
    def results(self):
        return read_csv(self.folder / "results.csv")

    @property
    def frames(self):
        return read_csv(self.folder / "frames.csv")

    @property
    def summary(self):
        return json.loads((self.folder / "run.json").read_text())

    def query(self, sql, *arguments):
        database = sqlite3.connect(self.folder / "run.sqlite")
        try:
            return database.execute(sql, arguments).fetchall()
        finally:
            database.close()

    def records(self, name, trial=1):
        """Every record of one element, or of "trial", whether reported or not."""
        rows = self.query("SELECT records FROM object WHERE trial = ? AND name = ?", trial, name)
        return json.loads(rows[0][0])


class Lab:
    """A scratch folder, with commands that run in it. `status=None` accepts any exit status."""

    def __init__(self, folder):
        self.folder = folder
        self.count = 0

    def fresh(self, stem):
        self.count += 1
        return self.folder / f"{stem}{self.count}"

    def write(self, stem, content):
        path = self.fresh(stem)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def bundle(self, script, files=None):
        """Makes a bundle from a script's text. A path is taken to be one already."""
        if isinstance(script, Path):
            return script
        folder = self.fresh("bundle")
        for name, content in {"experiment.lua": script, **(files or {})}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder

    def command(self, *arguments, status=0, out=None, **options):
        process = subprocess.run([PROGRAM, *map(str, arguments)], cwd=self.folder, timeout=600,
                                 capture_output=True, encoding="utf-8", **options)
        assert "Sanitizer" not in process.stderr and "runtime error" not in process.stderr, \
            process.stderr
        assert status is None or process.returncode == status, process.stderr
        return Run(process, out)

    def check(self, script, *arguments, files=None, status=0):
        return self.command("check", self.bundle(script, files), *arguments, status=status)

    def simulate(self, script, *arguments, files=None, inputs=None, rig=None, seed=1, draw=False,
                 status=0, **options):
        """`inputs` is a list of rows such as "1,0.5,key,left"; `rig` is a rig file's text."""
        out = self.fresh("run")
        if inputs is not None:
            rows = "".join(row + "\n" for row in ["trial,time,kind,value", *inputs])
            arguments += ("--inputs", self.write("inputs", rows))
        if rig is not None:
            arguments += ("--rig", self.write("rig", rig))
        if not draw and "--snapshot" not in arguments:
            arguments += ("--no-draw",)
        return self.command("simulate", self.bundle(script, files), "--out", out, "--seed", seed,
                            *arguments, status=status, out=out, **options)

    def snapshots(self, script, *moments, **options):
        """The screen at each moment, such as "1@0.5", as rows of RGB pixels."""
        import numpy
        from PIL import Image

        paths = [self.fresh("shot").with_suffix(".png") for _ in moments]
        pairs = [("--snapshot", f"{moment}={path}") for moment, path in zip(moments, paths)]
        self.simulate(script, *sum(pairs, ()), **options)
        return [numpy.asarray(Image.open(path)).astype(int) for path in paths]


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.fixture(scope="session")
def plain_build():
    if "san.so" in subprocess.run(["ldd", PROGRAM], capture_output=True, text=True).stdout:
        pytest.skip("a sanitizer owns the allocator; the plain build runs this")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "plain_build" in item.fixturenames:
            item.add_marker("plain")


@pytest.fixture(scope="module")
def desktop():
    """The name of an X display of 1000 x 800 px."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1000x800x24", "-nolisten", "tcp",
               "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()
