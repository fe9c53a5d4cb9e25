"""Whole folders that a release stored: runs, a validation and a kiosk's. See stored/README.md."""

import json
import shutil
from pathlib import Path

import numpy
import pytest
from PIL import Image
from scipy.io import loadmat

from conftest import read_csv
from stored_study import EXPORTS, MOMENTS, PIN, assert_same_picture
from test_kiosk import kiosk  # noqa: F401

pytestmark = pytest.mark.parametrize(
    "release", sorted((Path(__file__).parent / "stored").glob("[0-9]*")), ids=lambda p: p.name)
each_run = pytest.mark.parametrize("run", ["finished", "killed"])


@pytest.fixture
def study(lab, release):
    return shutil.copytree(release / "study", lab.folder / "study")


def contents(folder):
    """SQLite's index of the -wal file holds no data, and every reader writes it."""
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*")
            if path.is_file() and path.name != "run.sqlite-shm"}


def assert_holds(now, then, path=""):
    """Only named fields may have been added."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert name in now, f"{path}/{name}"
            assert_holds(now[name], value, f"{path}/{name}")
    elif isinstance(then, (list, numpy.ndarray)):
        assert len(now) == len(then), path
        for index, pair in enumerate(zip(now, then)):
            assert_holds(*pair, f"{path}/{index}")
    else:
        assert now == then or (now != now and then != then), path


def read(path):
    if path.suffix == ".json":
        return json.loads(path.read_text())
    if path.suffix == ".mat":
        return {name: value for name, value in loadmat(path, simplify_cells=True).items()
                if not name.startswith("__")}
    if path.name == "all.csv":
        return read_csv(path)
    return path.read_bytes()


@each_run
def test_each_export_holds_what_the_release_exported(lab, study, run):
    before, then, now = contents(study / run), study / "exports" / run, lab.fresh("exports")
    now.mkdir()
    for name, options in EXPORTS.items():
        lab.command("export", study / run, *options, "--to", now / name)
    # Version 1 wrote a backslash in a BIDS table as it wrote a line end.
    events, = then.glob("bids/*/beh/*.tsv")
    events.write_text(events.read_text().replace(r"img\new", r"img\\new"))

    assert contents(now).keys() == contents(then).keys()
    for name in contents(then):
        assert_holds(read(now / name), read(then / name), str(name))
    assert len(read_csv(now / "table.csv")) == {"finished": 6, "killed": 4}[run]
    assert contents(study / run) == before


@each_run
def test_it_replays_as_it_ran_and_gains_only_a_missing_recording(lab, study, run):
    before = contents(study / run)
    lab.command("replay", study / run, "--bundle", study / "bundle",
                *(f"--snapshot={at}={at}.png" for at in MOMENTS))
    for at in MOMENTS:
        assert_same_picture(lab.folder / f"{at}.png", study / f"{at}.png")
    shot = Path("recordings/shot1.png")
    assert numpy.asarray(Image.open(study / run / shot)).any()
    assert_same_picture(study / run / shot, study / "finished" / shot)
    assert contents(study / run) == {shot: (study / run / shot).read_bytes(), **before}


def test_the_killed_run_resumes_to_the_results_of_the_finished_one(lab, study):
    run = lab.command("resume", study / "killed", "--simulate", "--inputs", study / "inputs.csv",
                      out=study / "killed")
    assert f"no longer at /media/lab/bundle, so {study}/bundle is used" in run.stderr
    assert run.results == read_csv(study / "finished/results.csv")
    assert [(part["firstTrial"], part["status"]) for part in run.summary["segments"]] == [
        (1, "interrupted"), (5, "complete")]
    assert contents(run.folder).keys() == contents(study / "finished").keys()


def test_another_bundle_in_the_place_of_a_moved_one_is_refused(lab, study):
    before = contents(study / "killed")
    (study / "bundle/experiment.lua").write_text("addTrial { stop = { t = 1 } }")
    run = lab.command("resume", study / "killed", "--simulate", status=2)
    assert f"{study}/bundle is used" in run.stderr and "experiment.lua has changed" in run.stderr
    assert contents(study / "killed") == before


def test_resuming_the_finished_run_changes_none_of_its_data(lab, study):
    before = contents(study / "finished")
    run = lab.command("resume", study / "finished", "--simulate", out=study / "finished")
    assert "already complete" in run.stderr
    assert_holds(run.summary, json.loads(before.pop(Path("run.json"))))
    assert_holds(contents(run.folder), before)


def test_its_validation_is_read_and_its_runs_open(lab, release):
    folder = shutil.copytree(release / "validation", lab.folder / "validation")
    document = read(folder / "validation.json")
    rig = Path(shutil.copy(release / "rig.ini", lab.folder))
    assert "only a pass" in lab.command("validate", "save", folder, "--rig", rig, status=2).stderr

    shutil.copy(folder / "validation.json", lab.folder / "rig.validation.json")
    latest = lab.simulate("addTrial { stop = { t = 0.1 } }", "--rig", rig).summary["validation"]
    assert_holds(latest, {name: document[name] for name in ("kind", "verdict", "date", "setup")})

    for part in "idle", "top":
        lab.command("export", folder / "runs" / part, "--format", "json", "--to", f"{part}.json")
        assert_holds(read(lab.folder / f"{part}.json"), read(folder / "runs" / part / "run.json"))
    lab.command("replay", folder / "runs/top", "--snapshot", "1@0.25=flash.png")
    assert numpy.asarray(Image.open(lab.folder / "flash.png")).max() == 255
    assert contents(folder) == contents(release / "validation")


@pytest.mark.slow
def test_its_kiosk_folder_opens_whole_at_another_path(kiosk, release):  # noqa: F811
    shutil.copytree(release / "kiosk", kiosk.data, dirs_exist_ok=True)
    (kiosk.sticks / "LAB").mkdir()
    finished, interrupted = kiosk.runs()
    first_row, = read_csv(interrupted / "results.csv")

    def unlock(screen):
        kiosk.tool("type", PIN)
        kiosk.press("Return", screen)

    kiosk.start("lock")
    unlock("interrupted")
    kiosk.choose("Resume", "ready")
    kiosk.begin()
    kiosk.answer()
    kiosk.answer()
    kiosk.expect("summary")
    kiosk.choose("Done", "lock")
    unlock("home")
    rows = read_csv(interrupted / "results.csv")
    assert rows[0] == first_row
    assert [(row["trial"], row["age"], row["hand"]) for row in rows] == [
        (trial, "31", "right") for trial in "123"]

    kiosk.choose("Experiments", "bundles")
    kiosk.choose("task", "bundle")
    kiosk.choose("Check", "report")
    assert kiosk.reported("No errors. It has 3 trials")
    for screen in "bundle", "bundles", "home":
        kiosk.press("Escape", screen)

    kiosk.choose("Results", "results")
    for label in "task: p2", "validation: trigger, not validated", "task: p1":
        kiosk.choose(label, "run")
        if label.startswith("validation"):
            kiosk.choose("Show the verdict", "verdict")
            kiosk.press("Escape", "run")
        kiosk.choose("Save to LAB", "report")
        kiosk.choose("OK", "run")
        kiosk.press("Escape", "results")
    saved = kiosk.sticks / "LAB/stimrig-results/booth"
    assert read_csv(saved / "task" / interrupted.name / "results.csv") == rows
    for part in "validation", f"task/{finished.name}":
        then = contents(release / "kiosk/results" / part)
        assert contents(saved / part) == contents(kiosk.data / "results" / part) == then
    # The release saved it once, and the ledger would say otherwise if that mark no longer fitted.
    ledger = Path("transfer/runs.ini")
    assert (release / "kiosk" / ledger).read_text() in (kiosk.data / ledger).read_text()
