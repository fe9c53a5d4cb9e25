"""Random studies, interrupted at random, with a random file then changed, cut or removed.

Each resumes and exports as the run that was never interrupted, or says why not and changes nothing.
"""

import contextlib
import random
import re
import shutil
import sqlite3

import pytest

from conftest import cases, contents, grey_png, read_csv

pytestmark = pytest.mark.generated

RIG = "[screen]\nmode = 320x240@60\nheight_cm = 10\ndistance_cm = 60\n"
MOST_TRIALS = 80

ORDERS = ["items", "randomOrder(items)", "randomOrderLimited(items, 2, 'kind')",
          "randomChoose(items, 9)", "randomBalance(items, rep({ 1, 2 }, 6))"]
SOURCES = ["local items = readTable 'items.csv'", "local items = require 'items'",
           """local items = {}
              for n, file in ipairs(randomOrder((dirlist("img", "*.png")))) do
                items[n] = n <= 6 and { word = file, kind = n % 2, file = file } or nil end"""]
STAIRCASES = ["fixedStepStaircase { val1 = 3, stepSizes = { -0.1, 0.2 }, report = 'val' }",
              "upDownStaircase { startVal = 3, stepSizes = 1, maxNumTrials = 7, report = 'val' }",
              "questStaircase { threshold0 = 3, min = 1, report = { 'val', 'threshold' } }"]
HOOKS = ["nil", "function(result) total = total + randomNum(0, 1) return { total = total } end",
         "function(result, run) if not result.key.responseScore and run.attempt < 3 then "
         "run.repeatLater() end end",
         "function(result, run) if run.n % 4 == 0 then run.skip() end end"]
EXTRAS = ["picture { fileName = item.file or 'img/1.png', %s, report = 'fileName' }",
          "walker { %s, report = 'x' }", "text { text = item.word, %s }",
          "cross { start = { preTrial = true }, report = 'n_endFrame', stop = { t = 0 } } --%s\n",
          "cross { start = { response = true, when = every(3) }, stop = { duration = 0.05 }, "
          "report = 'duration' } --%s\n"]
SHOWN = "start = { t = 0 }, stop = { response = true }"

FILES = {
    "items.csv": "word,kind\n" + "".join(f"w{n},{n % 2}\n" for n in range(6)),
    "items.lua": "local items = {}\nfor n = 1, 6 do\n"
                 "items[n] = { word = 'm' .. n, kind = n % 2 } end\nreturn items\n",
    "types/walker.lua": "return { open = function(this) this.x = randomNum(0, 1) end,\n"
                        "runFrame = function(this) draw.ellipse { size = 9 } end }\n",
    "notes.txt": "Nothing reads this.\n",
    **{f"img/{n}.png": grey_png(25 * n) for n in range(1, 9)},
}


def study(chance):
    staircase = chance.choice(["", *STAIRCASES])
    elements = ",\n".join([
        "circle { %s, %s }" % (SHOWN, "staircase = { what = 'size' }" if staircase else ""),
        "keyPress { name = 'key', listenKeyNames = { 'a', 'b' }, start = { t = 0 }, "
        "report = 'responseScore', correctResponse = 1 + item.kind, scoreResponse = %s }"
        % chance.choice(["true", "every(2)"]),
        *(extra % SHOWN for extra in chance.sample(EXTRAS, 2))])
    trial = f"info = {{ word = item.word, luck = randomNum(0, 1) }}, {elements}"
    if chance.random() < 0.5:
        trial = f"function() total = total + 1 return {{ {trial} }} end"
    return f"""experiment {{ shuffleTrialOrder = {chance.choice(["true", "false"])} }}
        {staircase}
        {chance.choice(SOURCES)}
        local total, calls = 0, 0
        local function every(n) return function() calls = calls + 1 return calls % n == 0 end end
        for _, item in ipairs({chance.choice(ORDERS)}) do
          addTrial {{ preTrialInterval = 0.05, afterTrial = {chance.choice(HOOKS)}, {trial} }}
        end"""


def resume(lab, folder, rows, status):
    inputs = lab.write("inputs", "\n".join(["trial,time,kind,value", *rows]))
    return lab.command("resume", folder, "--simulate", "--no-draw", "--inputs", inputs,
                       status=status, out=folder)


def interrupt(lab, bundle, keys, trials, chance):
    """Stops twice. The second time it may leave the folder as a kill does, with trials in the log.
    """
    first, second = sorted(chance.randint(1, trials) for _ in range(2))
    folder = lab.simulate(bundle, inputs=[*keys, f"{first},0.01,stop,"], rig=RIG, status=3).folder
    with contextlib.closing(sqlite3.connect(folder / "run.sqlite")) as reader:
        if chance.random() < 0.5:
            reader.executescript("PRAGMA journal_mode = WAL; BEGIN; SELECT * FROM trial")
        resume(lab, folder, [*keys, f"{second},0.01,stop,"], 3)
        return shutil.copytree(folder, lab.fresh("copy"), ignore=shutil.ignore_patterns("*-shm"))


def damage(path, chance):
    data = bytearray(path.read_bytes())
    way = chance.choice(["changed", "changed", "cut", "removed"])
    if way == "removed" or not data:
        path.unlink()
    elif way == "cut":
        path.write_bytes(data[:chance.randrange(len(data))])
    else:
        place = chance.choice([at for at, byte in enumerate(data) if byte])
        data[place] ^= 1 << chance.randrange(7)
        path.write_bytes(data)
    return f"{path.name} {way}"


def cells(rows):
    """A column that only later trials bring is not in the table of a part of the run."""
    return [{name: cell for name, cell in row.items() if cell} for row in rows]


@pytest.mark.parametrize("seed", range(cases(60)))
def test_a_damaged_run_goes_on_as_it_would_have_or_says_why_not(lab, seed):
    chance = random.Random(seed)
    bundle = lab.bundle(study(chance), FILES)
    plan = lab.simulate(bundle, inputs=["1,0,stop,"], rig=RIG, status=3).summary["trialsPlanned"]
    adapts = re.search(r"Staircase|afterTrial = f|function\(\) total",
                       (bundle / "experiment.lua").read_text())
    keys = [f"{n + 1},0.0{chance.randint(3, 9)},key,{chance.choice('ab')}"
            for n in range(MOST_TRIALS if adapts else plan)]
    whole = lab.simulate(bundle, inputs=keys, rig=RIG).results
    folder = interrupt(lab, bundle, keys, len(whole), chance)
    finished = len(read_csv(folder / "results.csv"))
    victim = chance.choice(sorted(chance.choice([contents(bundle), contents(folder),
                                                 list(folder.glob("run.sqlite*"))])))
    what, before = damage(victim, chance), contents(folder)

    export = lab.command("export", folder, "--format", "csv", "--to", "part.csv", status=None)
    if export.status == 0:
        assert cells(read_csv(lab.folder / "part.csv")) == cells(whole[:finished]), what
        before = contents(folder)
    else:
        assert export.status == 2 and contents(folder) == before, what
        assert victim.name.removesuffix("-wal") in export.stderr, what

    run = resume(lab, folder, keys, None)
    if run.status == 0:
        assert run.results == whole and run.summary["status"] == "complete", what
    elif run.status == 1 and bundle in victim.parents:
        # Only a function that builds a trial can bring up a file that nothing needed before.
        assert victim.name in run.stderr and "since the run began" in run.stderr, what
        assert cells(run.results) == cells(whole[:len(run.results)]), what
    else:
        assert run.status in (1, 2) and contents(folder) == before, what
        assert victim.name.removesuffix("-wal") in run.stderr or \
            victim.name == "run.sqlite" and "cannot open the bundle" in run.stderr, what
