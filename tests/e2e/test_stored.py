"""What earlier releases stored still opens, whole.

Each folder of stored/ is named after a format version, and must never be made again. It has a
bundle, a rig file with its latest validation, and a run that was stopped in trial 4. whole.csv is
from a run of the same bundle and inputs that was not stopped. stored/README.md has the rest.
"""

import json
import shutil
from pathlib import Path

import numpy
import pytest
from PIL import Image
from scipy.io import wavfile

from conftest import read_csv
from stored_study import assert_same_picture

STORED = Path(__file__).parent / "stored"
VERSIONS = sorted(STORED.glob("[0-9]*"))
RUNS = sorted(STORED.glob("[0-9]*/runs/*"))


@pytest.fixture(params=VERSIONS, ids=lambda path: path.name)
def stored(request, lab):
    return shutil.copytree(request.param, lab.folder / "stored")


def assert_same_rows(rows, expected):
    """The last digits of a posterior may depend on the C library."""
    def close(row):
        return {name: float(text) if name.startswith("q.") else text for name, text in row.items()}

    assert len(rows) == len(expected)
    for row, other in zip(rows, expected):
        assert close(row) == pytest.approx(close(other), abs=1e-12)


def test_its_bundle_and_rig_file_give_the_same_results(lab, stored):
    run = lab.simulate(stored / "bundle", "--rig", stored / "rig.ini", "--inputs",
                       stored / "inputs.csv")
    assert_same_rows(run.results, read_csv(stored / "whole.csv"))
    assert run.summary["validation"]["kind"] == "display"


def test_its_run_exports_in_every_format(lab, stored):
    for form in "csv", "json", "mat", "bids", "html":
        lab.command("export", stored / "run", "--format", form, "--to", form)
    assert (lab.folder / "csv").read_bytes() == (stored / "run/results.csv").read_bytes()
    assert "één" in json.dumps(json.loads((lab.folder / "json").read_text()), ensure_ascii=False)


def test_its_run_replays(lab, stored):
    lab.command("replay", stored / "run", "--bundle", stored / "bundle",
                "--snapshot", "3@0.1=now.png")
    now, then = (numpy.asarray(Image.open(path)).astype(int)
                 for path in (lab.folder / "now.png", stored / "trial3.png"))
    assert then.any() and numpy.abs(now - then).sum() < then.sum() / 10


def test_its_run_resumes_as_if_it_had_not_been_stopped(lab, stored):
    run = lab.command("resume", stored / "run", "--simulate", "--bundle", stored / "bundle",
                      "--inputs", stored / "inputs.csv", out=stored / "run")
    assert_same_rows(run.results, read_csv(stored / "whole.csv"))


@pytest.mark.parametrize("fixture", RUNS, ids=lambda path: f"{path.parents[1].name}/{path.name}")
def test_an_interrupted_run_exports_replays_and_resumes_as_it_ran(lab, fixture):
    stored = shutil.copytree(fixture, lab.folder / "stored")
    folder, bundle = stored / "run", ("--bundle", stored / "bundle")
    lab.command("export", folder, "--format", "csv", "--to", "table.csv")
    assert (lab.folder / "table.csv").read_bytes() == (fixture / "run/results.csv").read_bytes()

    def assert_replays():
        pictures = {then: lab.fresh("now").with_suffix(".png") for then in stored.glob("*@*.png")}
        if pictures:
            lab.command("replay", folder, *bundle,
                        *(f"--snapshot={then.stem}={now}" for then, now in pictures.items()))
        for then, now in pictures.items():
            assert_same_picture(now, then)

    assert_replays()
    if not (stored / "inputs.csv").exists():
        (stored / "inputs.csv").write_text("trial,time,kind,value\n")
    sound = ["--audio", "rest.wav"] if (stored / "rest.wav").exists() else []
    run = lab.command("resume", folder, *bundle, "--simulate", "--inputs", stored / "inputs.csv",
                      *sound, out=folder)
    assert_same_rows(run.results, read_csv(stored / "whole.csv"))
    assert run.summary["edition"] == int(fixture.parents[1].name)
    assert_replays()
    if sound:
        then, now = (wavfile.read(place / "rest.wav")[1] for place in (stored, lab.folder))
        assert then.any()
        assert numpy.abs(now[-len(then):] - then).max() <= numpy.abs(then).max() / 1000
