"""A stored run goes on as it began, or says why not and changes nothing."""

import contextlib
import json
import shutil
import sqlite3

import numpy
import pytest
from PIL import Image

from conftest import ROOT, contents, grey_png, read_csv

BRIEF = "start = { t = 0 }, stop = { duration = 0.05 }"
RIG = "[screen]\nmode = 320x240@60\nheight_cm = 20\ndistance_cm = 30\n"


def resume(lab, run, *arguments, inputs=(), status=0):
    rows = lab.write("inputs", "\n".join(["trial,time,kind,value", *inputs]))
    return lab.command("resume", run.folder, "--simulate", "--no-draw", "--inputs", rows,
                       *arguments, status=status, out=run.folder)


def assert_refused(lab, run, words, *arguments):
    before = contents(run.folder)
    assert words in resume(lab, run, *arguments, status=2).stderr
    assert contents(run.folder) == before


@pytest.mark.parametrize("number", range(1, 9))
def test_a_picture_that_has_gone_changes_no_trial(lab, number):
    bundle = lab.bundle(f"""local names = randomOrder((dirlist("img", "*.png")))
        for n = 1, 6 do
          addTrial {{ picture {{ fileName = names[n], {BRIEF}, report = "fileName" }} }}
        end""", {f"img/p{n}.png": grey_png(30 * n) for n in range(1, 9)})
    whole, run = lab.simulate(bundle), lab.simulate(bundle, inputs=["3,0.01,stop,"], status=3)
    name = f"img/p{number}.png"
    (bundle / name).unlink()
    if name in [row["picture.fileName"] for row in whole.results]:
        before = contents(run.folder)
        message = resume(lab, run, status=2).stderr
        assert name in message and "has gone since the run began" in message
        assert contents(run.folder) == before
    else:
        assert resume(lab, run).results == whole.results


def test_a_font_that_has_gone_is_named(lab):
    font = "/usr/share/fonts/truetype/liberation/LiberationMono-Regular.ttf"
    bundle = lab.bundle(f"addTrial {{ text {{ text = 'a', {BRIEF} }} }} setTrialList {{ 1, 1 }}")
    shutil.copy(font, bundle / "own.ttf")
    run = lab.simulate(bundle, inputs=["2,0.01,stop,"], status=3)
    (bundle / "own.ttf").unlink()
    assert_refused(lab, run, "own.ttf has gone")


FAULTY = """local count = 0
    for n = 1, 5 do
      addTrial { info = { n = n }, preTrialInterval = 0.05,
        afterTrial = function(result) if n == 3 then return { x = result.kye.response } end end,
        rectangle { color = "red", size = 5, start = { t = 0 }, stop = { response = true } },
        keyPress { name = "key", start = { t = 0 }, report = "responseScore",
                   scoreResponse = function() count = count + 1 return count end } }
    end"""
KEYS = [f"{n},0.05,key,a" for n in range(1, 6)]


@pytest.fixture
def failed(lab):
    bundle = lab.bundle(FAULTY)
    return bundle / "experiment.lua", lab.simulate(bundle, inputs=KEYS, rig=RIG, status=1)


@pytest.mark.parametrize("mend", [
    lambda text: text.replace("kye", "key"),
    lambda text: "\n".join(line for line in text.splitlines() if "afterTrial" not in line),
], ids=["corrected", "taken out, which renumbers the functions"])
def test_a_mended_script_goes_on_with_its_state_and_both_texts_are_kept(lab, failed, mend):
    script, run = failed
    assert_refused(lab, run, "mend the script and resume with --mended")
    script.write_text(mend(FAULTY).replace("red", "blue"))
    assert_refused(lab, run, "use `resume --mended`")
    stopped = resume(lab, run, "--mended", inputs=[*KEYS, "5,0,stop,"], status=3)
    assert "applies from trial 4" in stopped.stderr
    resume(lab, run, inputs=KEYS)
    assert [row["key.responseScore"] for row in run.results] == list("12345")
    assert [(part["firstTrial"], part["mended"]) for part in run.summary["segments"]] == \
        [(1, []), (4, ["experiment.lua"]), (5, [])]
    lab.command("export", run.folder, "--format", "json", "--to", "all.json")
    export = json.loads((lab.folder / "all.json").read_text())
    assert export["files"][0]["text"] == FAULTY
    assert [(file["firstTrial"], file["text"]) for file in export["mendedFiles"]] == \
        [(4, script.read_text())]
    lab.command("replay", run.folder, *(f"--snapshot={n}@0={n}.png" for n in (3, 4, 5)))
    centres = [numpy.asarray(Image.open(lab.folder / f"{n}.png"))[120, 160] for n in (3, 4, 5)]
    assert numpy.array_equal(centres, [[255, 0, 0], [0, 0, 255], [0, 0, 255]])


@pytest.mark.parametrize("old, new, words", [
    ("n = n }", "n = 6 - n }", "trial 1 another n"),
    ("1, 5 do", "1, 6 do", "other trials"),
    ("rectangle {", "cross { start = { t = 0 }, stop = { t = 1 } }, rectangle {", "of elements"),
    ("n == 3", "n == 5", "kye"),
    ("local count", "locall count", "experiment.lua:1"),
])
def test_a_mend_that_changes_the_past_or_still_fails_is_refused(lab, failed, old, new, words):
    script, run = failed
    script.write_text(FAULTY.replace("kye", "kye" if words == "kye" else "key").replace(old, new))
    assert_refused(lab, run, words, "--mended")


@pytest.mark.parametrize("what", ["size", "stop.duration"])
def test_a_mend_may_not_give_a_staircase_values_that_were_not_shown(lab, what):
    text = f"""questStaircase {{ threshold0 = 1, range = 1 }}
        addTrial {{ cross {{ {BRIEF}, staircase = {{ what = "{what}" }} }},
                    keyPress {{ start = {{ t = 0 }}, scoreResponse = function() return 1 end }} }}
        setTrialList {{ 1, 1, 1 }}"""
    script = lab.bundle(text) / "experiment.lua"
    run = lab.simulate(script.parent, inputs=[*KEYS[:2], "3,0,stop,"], rig=RIG, status=3)
    script.write_text(text.replace("threshold0 = 1", "threshold0 = 2"))
    assert_refused(lab, run, "trial 1 another value from its staircase", "--mended")
    script.write_text(text.replace("cross {", "cross { color = 'red',"))
    assert resume(lab, run, "--mended", inputs=KEYS).summary["trialsDone"] == 3


def test_a_run_of_the_first_release_takes_a_mended_script(lab):
    stored = shutil.copytree(ROOT / "tests/e2e/stored/1/runs/limited-shuffle", lab.folder / "old")
    with open(stored / "bundle/experiment.lua", "a") as script:
        script.write("-- mended\n")
    run = lab.command("resume", stored / "run", "--simulate", "--bundle", stored / "bundle",
                      "--inputs", stored / "inputs.csv", "--mended", out=stored / "run")
    assert run.results == read_csv(stored / "whole.csv")
    assert run.query("PRAGMA user_version") == [(2,)] and run.summary["edition"] == 1


@pytest.fixture
def killed(lab):
    """A folder as a kill leaves it: 2 trials in run.sqlite, and 20 more in its log."""
    script = f"for n = 1, 30 do addTrial {{ info = {{ n = n }}, cross {{ {BRIEF} }} }} end"
    run = lab.simulate(script, inputs=["3,0,stop,"], status=3)
    with contextlib.closing(sqlite3.connect(run.folder / "run.sqlite")) as reader:
        reader.execute("PRAGMA journal_mode = WAL")
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM trial").fetchall()
        resume(lab, run, inputs=["23,0,stop,"], status=3)
        copy = shutil.copytree(run.folder, lab.folder / "killed")
    (copy / "run.sqlite-shm").unlink()
    run.folder = copy
    return run


COMMANDS = [["export", "--format", "csv", "--to", "table.csv"], ["resume", "--simulate"],
            ["replay"]]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize("kept", [None, 0, 20000], ids=["gone", "emptied", "cut"])
def test_trials_that_were_lost_with_the_log_are_reported(lab, killed, command, kept):
    log = killed.folder / "run.sqlite-wal"
    log.write_bytes(log.read_bytes()[:kept]) if kept is not None else log.unlink()
    before = contents(killed.folder)
    message = lab.command(command[0], killed.folder, *command[1:], status=2).stderr
    assert "has 2 of the 22 trials" in message and "run.sqlite-wal" in message
    assert contents(killed.folder) == before and not (lab.folder / "table.csv").exists()


def test_the_loss_can_be_accepted_and_the_old_table_is_kept(lab, killed):
    (killed.folder / "run.sqlite-wal").unlink()
    resume(lab, killed, "--accept-loss")
    assert len(killed.results) == 30
    assert len(read_csv(killed.folder / "results.before-resume-1.csv")) == 22
    assert any("has 2 of the 22" in warning["text"] for warning in killed.summary["warnings"])


def test_a_database_that_was_copied_alone_warns_that_it_may_lack_trials(lab, killed):
    (lab.folder / "alone").mkdir()
    shutil.copy(killed.folder / "run.sqlite", lab.folder / "alone")
    assert "any trials after trial 2 are missing" in \
        lab.command("export", "alone", *COMMANDS[0][1:]).stderr


def test_with_its_log_the_run_is_whole(lab, killed):
    assert "warning" not in lab.command("export", killed.folder, *COMMANDS[0][1:]).stderr
    assert len(read_csv(lab.folder / "table.csv")) == 22


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize("kept", [0, 100, 4096, 10000])
def test_a_cut_database_and_its_log_are_left_as_they_are(lab, killed, command, kept):
    database = killed.folder / "run.sqlite"
    database.write_bytes(database.read_bytes()[:kept])
    before = contents(killed.folder)
    assert "is damaged" in lab.command(command[0], killed.folder, *command[1:], status=2).stderr
    assert contents(killed.folder) == before


@pytest.mark.parametrize("trial", [1, 3])
def test_a_kill_before_new_columns_were_written_is_not_taken_for_an_edit(lab, trial):
    script = f"""for n = 1, 5 do addTrial {{ info = {{ n = n }}, cross {{ {BRIEF} }},
        afterTrial = function() return n >= {trial} and {{ late = n }} or nil end }} end"""
    earlier, run = (lab.simulate(script, inputs=[f"{stop},0,stop,"], status=3)
                    for stop in (trial, trial + 1))
    shutil.copy(earlier.folder / "results.csv", run.folder)
    assert "warning" not in resume(lab, run).stderr
    assert run.results == lab.simulate(script).results


@pytest.mark.parametrize("edit, is_noticed", [
    ("UPDATE result_cell SET text = '7' WHERE trial = 2", True),
    ("UPDATE run SET seed = 2", True),
    ("DELETE FROM object WHERE trial = 1 AND position = 1", True),
    ("UPDATE run SET participant = 'anonymous1'; VACUUM", False),
])
def test_a_value_that_has_changed_in_the_database_is_noticed(lab, killed, edit, is_noticed):
    with contextlib.closing(sqlite3.connect(killed.folder / "run.sqlite")) as database:
        database.executescript(edit)
    if is_noticed:
        assert_refused(lab, killed, "has been damaged or edited")
    message = lab.command("export", killed.folder, *COMMANDS[0][1:], "--accept-loss").stderr
    assert ("has been damaged or edited" in message) == is_noticed
