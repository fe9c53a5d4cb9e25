"""`stimrig export`, read back by the readers that its users have."""

import csv
import json
import resource
import shutil
import subprocess

import numpy
import pytest
from scipy.io import loadmat

from conftest import read_csv

SCRIPT = r"""
    experiment { name = "exported" }
    addTrial { label = "intro", cross { start = { t = 0 }, stop = { duration = 1 } } }
    addTrial { label = "test", preTrialInterval = 0.5,
      info = { note = '=1+1, "é"\nmore', third = 1 / 3, below = -2 },
      cross { name = "mark", color = { 1, 0, 0.5 }, start = { t = 0 }, stop = { response = true } },
      keyPress { name = "key", start = { t = 0 }, report = { "responseLatency" } } }
    setTrialList { "intro", "test" }"""
NOTE = '=1+1, "é"\nmore'


@pytest.fixture
def run(lab):
    return lab.simulate(SCRIPT, inputs=["2,0.432,key,left"])


def export(lab, run, form, *arguments):
    path = lab.fresh("export")
    lab.command("export", run.folder, "--format", form, "--to", path, *arguments)
    return path


def test_csv_is_results_csv_made_from_the_database_alone(lab, run):
    [row] = run.results
    assert (row["note"], float(row["third"]), row["below"]) == ("'" + NOTE, 1 / 3, "-2")
    expected = (run.folder / "results.csv").read_bytes()
    assert expected.startswith(b"\xef\xbb\xbftrial,label,missedFrames,")
    for name in ("results.csv", "frames.csv", "run.json", "report.html"):
        (run.folder / name).unlink()
    assert export(lab, run, "csv").read_bytes() == expected
    assert [path.name for path in run.folder.iterdir()] == ["run.sqlite"]


def test_all_adds_the_trials_and_columns_that_were_not_reported(lab, run):
    intro, test = read_csv(export(lab, run, "csv", "--all"))
    assert (intro["label"], intro["cross.duration"]) == ("intro", "1.000000")
    assert intro["mark.startTime"] == "" and test["mark.startTime"] == "1.500000"
    assert json.loads(test["mark.color"])[:3] == [1, 0, 0.5]
    assert run.results[0].items() <= test.items()


def test_json_holds_the_whole_run_exactly(lab, run):
    whole = json.loads(export(lab, run, "json").read_text(encoding="utf-8"))
    assert run.summary.items() <= whole.items()
    assert whole["files"][0]["text"] == SCRIPT
    assert whole["trialList"] == ["intro", "test"]
    test = whole["trials"][1]
    objects = {item["name"]: item for item in test["objects"]}
    assert test["results"]["note"] == NOTE and test["startTime"] == 1.5
    assert objects["key"]["records"]["responseTime"] == 1.932
    assert [(item["key"], item["time"]) for item in whole["inputs"]
            if item["kind"] == "keyDown"] == [("left", 1.932)]
    assert [(flip["trial"], flip["frame"], flip["time"]) for flip in whole["flips"]] == \
        [(int(row["trial"]), int(row["frame"]), float(row["time"])) for row in run.frames]


def test_an_export_never_overwrites(lab, run):
    taken = lab.write("taken", "mine")
    refused = lab.command("export", run.folder, "--format", "csv", "--to", taken, status=2)
    assert "already exists" in refused.stderr and taken.read_text() == "mine"


def test_a_failed_export_says_why_and_leaves_no_file(lab, run):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    before = set(lab.folder.iterdir())
    for folder, form, options, words in [
        (run.folder, "xlsx", {"status": 2}, "csv, json, mat"),
        (lab.folder, "csv", {"status": 2}, "holds no run"),
        (run.folder, "json", {"status": 1, "preexec_fn": limit}, "File too large"),
    ]:
        failed = lab.command("export", folder, "--format", form, "--to", "out", **options)
        assert words in failed.stderr
    assert set(lab.folder.iterdir()) == before


@pytest.mark.parametrize("options, separator, latency", [
    (["--separator", "semicolon"], ";", "0,432000"), (["--separator", "tab"], "\t", "0.432000"),
    (["--separator", ";", "--decimal", "point"], ";", "0.432000"),
    (["--decimal", "comma"], ",", "0,432000")])
def test_csv_can_have_another_separator_and_decimal_mark(lab, run, options, separator, latency):
    with open(export(lab, run, "csv", *options), encoding="utf-8-sig", newline="") as file:
        [row] = csv.DictReader(file, delimiter=separator)
    assert (row["key.responseLatency"], row["note"]) == (latency, "'" + NOTE)


def test_a_separator_that_cannot_be_used_is_refused(lab, run):
    for form, separator in ("csv", "x"), ("mat", "tab"):
        said = lab.command("export", run.folder, "--format", form, "--to", "out",
                           "--separator", separator, status=2).stderr
        assert "--separator" in said


VARIED = """
    experiment { name = "Größe 1" }
    local function trial(info)
      addTrial { info = info, cross { start = { t = 0 }, stop = { duration = 0.5 },
                                      report = "startTime" } }
    end
    trial { word = "=Größe 日本", n = 1 / 3, ok = true, list = { 1, NaN, -inf }, duration = 7,
            grid = { { 1, 2, 3 }, { 4, 5, 6 } }, ["1 ä"] = 9007199254740993, size = px(4) }
    trial { word = 'a😀\\t"b"\\nc', ok = false, list = { "x", 2 }, ["1_a"] = 1 }"""


def test_mat_has_equal_values_in_scipy(lab):
    run = lab.simulate(VARIED)
    file = loadmat(export(lab, run, "mat"), simplify_cells=True)
    results = file["results"]
    assert list(file["columnNames"]) == list(run.results[0])
    assert list(results["word"]) == ["=Größe 日本", 'a😀\t"b"\nc']
    numpy.testing.assert_equal(results["n"], [1 / 3, numpy.nan])
    numpy.testing.assert_equal(results["list"][0], [1, numpy.nan, -numpy.inf])
    assert list(results["list"][1]) == ["x", 2] and list(results["ok"]) == [True, False]
    assert results["grid"][0].tolist() == [[1, 2, 3], [4, 5, 6]] and results["grid"][1].size == 0
    assert int(results["x1_a"][0]) == 2 ** 53 + 1 and results["x1_a_2"][1] == 1
    assert results["size"][0] == {"px": 4}
    assert list(results["cross_startTime"]) == [0, 1.25]
    assert (file["runInfo"]["experiment"], file["runInfo"]["timing"]) == ("Größe 1", "simulated")
    assert "cross_duration" not in results
    everything = loadmat(export(lab, run, "mat", "--all"), simplify_cells=True)["results"]
    assert list(everything["cross_duration"]) == [0.5, 0.5]


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave comes only with `make bench`")
def test_mat_has_equal_values_in_octave(lab):
    path = export(lab, lab.simulate(VARIED), "mat", "--all")
    subprocess.run(["octave-cli", "--no-history", "--norc", "--eval", f"""
        load("{path}");
        assert(results.word, {{"=Größe 日本"; "a😀\\t\\"b\\"\\nc"}});
        assert(results.n, [1/3; NaN]);
        assert(results.ok, [true; false]);
        assert(results.list, {{[1 NaN -Inf]; {{"x", 2}}}});
        assert(results.grid, {{[1 2 3; 4 5 6]; []}});
        assert(results.x1_a{{1}}, int64(2)^53 + 1);
        assert(results.cross_duration, [0.5; 0.5]);
        assert(runInfo.experiment, "Größe 1");"""], check=True)


def add_to(lab, dataset, run, *arguments, status=0):
    return lab.command("export", run.folder, "--format", "bids", "--to", dataset, *arguments,
                       status=status)


def events(dataset, subject, task, number=1, datatype="beh"):
    """The rows and the sidecar, held to the rules of BIDS for such a pair."""
    stem = dataset / subject / datatype / f"{subject}_{task}_run-{number}_events"
    text = stem.with_suffix(".tsv").read_bytes().decode()
    header, *lines = [line.split("\t") for line in text.removesuffix("\n").split("\n")]
    sidecar = json.loads(stem.with_suffix(".json").read_text(encoding="utf-8"))
    assert header[:2] == ["onset", "duration"] and len(set(header)) == len(header)
    assert "\r" not in text and all(len(line) == len(header) and all(line) for line in lines)
    assert all(sidecar[name]["Description"] for name in header)
    return [dict(zip(header, line)) for line in lines], sidecar


@pytest.mark.parametrize("options", [[], ["--all"]])
def test_bids_is_a_dataset_whose_columns_are_described(lab, options):
    dataset = export(lab, lab.simulate(VARIED, "--participant", "P_01"), "bids", *options)
    (first, second), sidecar = events(dataset, "sub-P01", "task-Grosse1")
    assert (second["onset"], second["duration"], second["trial_type"]) == \
        ("1.250000", "0.500000", "2")
    assert (first["word"], second["word"]) == ("=Größe 日本", 'a😀\\t"b"\\nc')
    assert (first["info.duration"], second["n"]) == ("7", "n/a")
    assert ("cross.duration" in first) == bool(options)
    assert "Flip on which it started" in sidecar["cross.startTime"]["Description"]
    assert sidecar["cross.startTime"]["Units"] == "s"
    assert not options or sidecar["trial.preTrialHeadroom"]["Units"] == "s"
    # The validator takes every field of such a sidecar for an object.
    assert all(isinstance(field, dict) for field in sidecar.values())
    assert sidecar["StimulusPresentation"]["SoftwareName"] == "stimrig"
    assert sidecar["StimrigRun"]["timing"] == "simulated"
    description = json.loads((dataset / "dataset_description.json").read_text(encoding="utf-8"))
    assert description["Name"] and description["BIDSVersion"] and (dataset / "README").read_text()
    assert (dataset / "participants.tsv").read_text() == "participant_id\nsub-P01\n"


SCANNED = """
    experiment { name = "scan" }
    addTrial { label = "wait", keyPress { registerTrigger = true, syncExperiment = true,
                                          start = { t = 0 } } }
    addTrial { label = "show", start = { t_sync = { 2, 3 } },
               cross { start = { t = 0.5 }, stop = { duration = 0.5 }, report = "startTime" } }
    setTrialList { "wait", "show", "show", "wait", "show" }"""


def test_bids_times_count_from_the_scanners_first_sync(lab):
    run = lab.simulate(SCANNED, inputs=["1,0.4,key,5", "4,0.25,key,5"])
    rows, sidecar = events(export(lab, run, "bids"), "sub-anonymous", "task-scan")
    # The second wait starts 0.75 s after the end at 6 s, and has its sync 0.25 s later.
    assert [[float(row[name]) for name in ("onset", "cross.startTime", "sync_onset")]
            for row in rows] == [[2, 2.5, 0], [5, 5.5, 0], [9, 9.5, 7]]
    assert sidecar["StimrigRun"]["onsetZero"] == 0.4 and "sync" in sidecar["onset"]["Description"]


def test_a_scan_that_was_resumed_is_two_bids_runs(lab):
    run = lab.simulate(SCANNED, inputs=["1,0.4,key,5", "4,0.1,stop,"], status=3)
    inputs = lab.write("inputs", "trial,time,kind,value\n4,0.25,key,5\n")
    lab.command("resume", run.folder, "--simulate", "--inputs", inputs)
    dataset = export(lab, run, "bids")
    assert [[float(row["onset"]) for row in events(dataset, "sub-anonymous", "task-scan", n)[0]]
            for n in (1, 2)] == [[2, 5], [2]]


def test_a_bids_dataset_takes_more_runs_and_loses_nothing(lab):
    def contents():
        return {path: path.read_bytes() for path in dataset.rglob("*") if path.is_file()}

    first, again, other, alike = [
        lab.simulate(VARIED, "--participant", name, seed=seed)
        for seed, name in enumerate(["a1", "a1", "sub-b", "a-1"])]
    dataset = export(lab, first, "bids")
    (dataset / "participants.tsv").write_text("participant_id\tage\nsub-a1\t31")
    before = contents()
    assert "in the dataset already" in add_to(lab, dataset, first, status=2).stderr
    assert "would get the same name" in add_to(lab, dataset, alike, status=2).stderr
    assert contents() == before
    add_to(lab, dataset, again)
    assert before.items() < contents().items()
    add_to(lab, dataset, other)
    assert events(dataset, "sub-a1", "task-Grosse1", 2)[1]["StimrigRun"]["seed"] == 1
    assert events(dataset, "sub-b", "task-Grosse1")[1]["StimrigRun"]["seed"] == 2
    assert (dataset / "participants.tsv").read_text() == \
        "participant_id\tage\nsub-a1\t31\nsub-b\tn/a\n"
    assert "is not empty" in add_to(lab, first.folder, first, status=2).stderr


def test_each_scan_can_have_its_own_file(lab):
    run = lab.simulate(SCANNED, inputs=["1,0.4,key,5", "4,0.25,key,5"])
    dataset = export(lab, run, "bids", "--scans")
    files = [events(dataset, "sub-anonymous", "task-scan", n, "func") for n in (1, 2)]
    assert [[(float(row["onset"]), float(row["cross.startTime"])) for row in rows]
            for rows, _ in files] == [[(2, 2.5), (5, 5.5)], [(2, 2.5)]]
    assert [sidecar["StimrigRun"]["onsetZero"] for _, sidecar in files] == [0.4, 7.4]
    assert len(list(dataset.glob("sub-*/*/*"))) == 4
    assert "in the dataset already" in add_to(lab, dataset, run, status=2).stderr
    assert "this has none" in add_to(lab, "new", lab.simulate(VARIED), "--scans", status=2).stderr


def test_bids_labels_that_differ_only_in_case_are_refused(lab):
    dataset = export(lab, lab.simulate(VARIED, "--participant", "p01"), "bids")
    (dataset / "participants.tsv").write_text("participant_id\nsub-p01\nsub-x9\n")
    before = sorted(dataset.rglob("*"))
    for script, name, other in [(VARIED, "P01", "sub-p01"), (VARIED, "X9", "sub-x9"),
                                (VARIED.replace("Größe 1", "größe 1"), "p02", "task-Grosse1")]:
        run = lab.simulate(script, "--participant", name)
        assert f"has {other}, and BIDS allows no" in add_to(lab, dataset, run, status=2).stderr
        assert sorted(dataset.rglob("*")) == before


def test_different_texts_stay_different_in_bids(lab):
    run = lab.simulate(r"""experiment { name = "e" }
        for _, it in ipairs { "img\\new.png", "img\new.png", "\\\t", "n/a", { "a\\b\n" } } do
          addTrial { info = { it = it }, stop = { t = 0.1 }, cross { start = { t = 0 } } } end""")
    cells = [row["it"] for row in events(export(lab, run, "bids"), "sub-anonymous", "task-e")[0]]
    assert cells[:4] == [r"img\\new.png", r"img\new.png", r"\\\t", '"n/a"']
    assert json.loads(cells[4]) == ["a\\b\n"]
