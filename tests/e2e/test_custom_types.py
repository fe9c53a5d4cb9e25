"""Element types that a bundle writes in Lua: their properties, frames, input and mistakes."""

import numpy
import pytest
from PIL import Image
from pytest import approx

from conftest import ROOT
from test_frame_thread import allocations, count, watch  # noqa: F401

pytestmark = pytest.mark.slow

RIG = "[screen]\nmode=160x120@60"


def probe(body, **others):
    return {"types/probe.lua": "return { %s }" % body, **others}


def trial(properties="", stop="stop = { duration = frames(6) },", beside=""):
    return "addTrial { preTrialInterval = 0, probe { start = { t = 0 }, %s %s }, %s }" % (
        stop, properties, beside)


def records(lab, script, body, **options):
    return lab.simulate(script, files=probe(body), rig=RIG, **options).records("probe")


def test_declared_properties_arrive_checked_and_in_px_and_seconds(lab):
    found = records(lab, trial("""length = px(30), wait = frames(30), density = px(0.25),
        place = ww { 0.5, 0.25 }, way = "UP", keys = { "A", "left" },
        file = "Experiment.lua" """), """
        properties = { length = { kind = "distance" }, wait = { kind = "time" },
          density = { kind = "frequency" }, place = { kind = "point" }, unset = { kind = "number" },
          box = { kind = "size", default = px(7) }, ink = { kind = "color", default = "red" },
          n = { kind = "integer", default = 3 }, third = { kind = "number", default = 1 / 3 },
          way = { kind = "choice", choices = { "down", "up" } }, file = { kind = "file" },
          keys = { kind = "key", many = true }, on = { kind = "boolean", default = false } },
        records = { seen = "" },
        close = function(this)
          this.seen = { this.length, this.wait, this.density, this.place, this.unset == nil,
            this.box, this.ink, math.type(this.n), this.third, this.way, this.file, this.keys,
            this.on, screen.windowSize, experiment.frameRate, trial.n, this.duration }
        end""")
    assert found["seen"] == [
        30, approx(0.5), 0.25, [80, 40], True, [7, 7], [1, 0, 0, 1], "integer", 1 / 3, "up",
        "experiment.lua", ["a", "left"], False, [160, 120], approx(60), 1, approx(0.1)]


def test_a_quick_type_takes_what_it_reads_and_records_what_it_sets(lab):
    run = lab.simulate(trial('size = px(40), report = { "size", "sizePx", "list" }'), rig=RIG,
                       files=probe("""open = function(this)
                           this.sizePx, this.list = deg2px(this.size), { 1, 2 }
                           this.size, this.work = 0, { print }
                       end"""))
    row = run.results[0]
    assert (row["probe.size"], row["probe.list"]) == ('{"px":40}', "[1,2]")
    assert float(row["probe.sizePx"]) == approx(40)
    assert "work" not in run.records("probe")


LOG = """records = { log = "" }, endsOnItsOwn = true,
    open1 = function(this) this.log = { "1" } end,
    open2 = function(this) table.insert(this.log, "2") end,
    open3 = function(this) table.insert(this.log, "3") end,
    runFrame = function(this)
      table.insert(this.log, this.frame .. (this.isStarting and "s" or "")
        .. (this.isWaking and "w" or "") .. (this.isEnding and "e" or "")
        .. (this.isSleeping and "z" or ""))
      if this.frame == this.last then finish() end
    end,
    close = function(this)
      this.log = table.concat(this.log, " ") .. " " .. tostring(this.ran)
    end"""


@pytest.mark.parametrize("draw", [False, True])
@pytest.mark.parametrize("inputs", [[], ["1,0.03,miss,2"], ["1,0.02,key,a", "1,0.04,key,a"]])
def test_run_frame_is_called_once_for_each_refresh(lab, inputs, draw):
    keys = "keyPress { start = { t = 0 }, stop = { t = 0.1 }, maxNumResponses = inf }"
    found = records(lab, trial("startBuffer = 0.05", beside=keys), LOG, inputs=inputs, draw=draw)
    assert found["log"] == "1 2 3 0s 1 2 3 4 5 6e true"


def test_one_that_never_starts_is_still_opened_and_closed(lab):
    script = "addTrial { stop = { t = 0.1 }, probe { start = { t = 1 } } }"
    assert records(lab, script, LOG)["log"] == "1 2 3 false"


def test_it_sleeps_between_its_turns_in_a_sequence(lab):
    script = """addTrial { probe {}, sequence { elementExprs = { "probe", "" }, maxNumLoops = 2,
        interval = frames(2), start = { t = 0 } } }"""
    assert records(lab, script, LOG)["log"] == "1 2 3 0s 1 2ez 4sw 5 6ez true"
    assert "probe" in lab.check(script, files=probe("sleepable = false, " + LOG), status=2).stderr


def test_finish_ends_it_on_that_refresh_and_sets_off_cues(lab):
    after = "cross { start = { endOf = 'probe' }, stop = { duration = 0.1 } }"
    run = lab.simulate(trial("last = 4", stop="", beside=after), files=probe(LOG), rig=RIG)
    assert run.records("probe")["log"] == "1 2 3 0s 1 2 3 4 4e true"
    assert run.records("probe")["duration"] == run.records("cross")["startTime"] == \
        approx(4 / 60, abs=1e-6)


def test_vary_is_seen_for_missed_refreshes_too(lab):
    vary = "level = 0, vary = { level = function(t) return t * 60 // 2 end }"
    found = records(lab, trial(vary), """
        open = function(this) this.sum, this.changes = 0, "" end,
        runFrame = function(this)
          this.sum = this.sum + (this.isEnding and 0 or this.level)
          if this.isAdjusted.level then
            this.changes = this.changes
              .. ("%d:%d>%d "):format(this.frame, this.prev.level, this.level)
          end
        end""", inputs=["1,0.03,miss,2"])
    assert (found["sum"], found["changes"]) == (0 + 0 + 1 + 1 + 2 + 2, "2:0>1 4:1>2 ")


@pytest.mark.threads
def test_staircases_and_built_trials_use_custom_types_and_see_their_records(lab):
    run = lab.simulate("""
        fixedStepStaircase { val1 = 8, stepSizes = { -1, 1 }, maxNumReversals = 9 }
        addTrial { probe { level = 0, staircase = { what = "level" }, report = "twice",
                           start = { t = 0 }, stop = { response = true } },
                   keyPress { start = { t = 0 }, scoreResponse = function() return false end } }
        addTrial(function(run)
          return probe { level = run.last.probe.twice, start = { t = 0 }, stop = { t = 0.1 },
                         report = "twice" }
        end)
        setTrialList { 1, 2, 1, 2 }""",
                       files=probe("close = function(this) this.twice = 2 * this.level end"))
    assert [float(row["probe.twice"]) for row in run.results] == [16, 32, 18, 36]


RANDOM = """local calls = 0
    return { runFrame = function(this) this.sum = (this.sum or 0) + math.random() end,
      open = function(this)
        calls = calls + 1
        this.calls, this.own = calls, math.random()
        this.common = shared("key", function() print("made") return { math.random() } end)[1]
      end }"""


@pytest.mark.threads
def test_elements_share_only_what_they_ask_to_and_resume_alike(lab):
    script = "for i = 1, 4 do %s end" % trial('report = { "sum", "calls", "own", "common" }')
    files = {"types/probe.lua": RANDOM}
    whole = lab.simulate(script, files=files, inputs=[]).results
    assert [len({row[f"probe.{name}"] for row in whole})
            for name in ["calls", "common", "own", "sum"]] == [1, 1, 4, 4]
    stopped = lab.simulate(script, files=files, inputs=["3,0.05,stop,"], status=3)
    assert len(stopped.results) == 2
    lab.command("resume", stopped.folder, "--simulate", "--inputs",
                lab.write("inputs", "trial,time,kind,value\n"))
    assert stopped.results == whole


TALLY = """usesPointer = true, endsOnItsOwn = true,
    open = function(this) this.presses, this.x = 0, -60 end,
    onInput = function(this, event)
      if event.kind == "keyDown" and event.key == "a" then
        this.presses = this.presses + 1
      elseif event.kind == "keyDown" and event.key == "q" then
        finish()
      elseif event.kind == "mouseDown" then
        respond { this.presses, math.floor(event.x + 0.5), math.floor(event.y + 0.5) }
      end
    end,
    runFrame = function(this)
      this.x = this.x + this.presses + (this.speed or 0)
      draw.dots { positions = { this.x, math.random(9) }, size = 6 }
    end,
    simulate = function(_, wanted)
      local events = rep({ { kind = "keyDown", key = "a" } }, wanted and wanted[1] or 1)
      table.insert(events, { kind = "mouseDown", x = wanted and wanted[2] or 0, y = 20 })
      return events
    end"""


def test_the_simulated_participant_answers_in_the_elements_own_frame(lab):
    found = records(lab, trial("""position = px { 9, 5 }, rotation = 90, flipHorz = true,
        autoResponse = { { 3, -10, 20 } }, autoResponseLatency = 0.5, scoreResponse = true,
        correctResponse = { 3, -10, 20 }""", stop=""), TALLY)
    assert (found["response"], found["responseScore"], found["responseLatency"]) == \
        ([3, -10, 20], True, approx(0.5))


def test_input_can_finish_it_with_no_response(lab):
    found = records(lab, trial(stop=""), TALLY, inputs=["1,0.105,key,q"])
    assert (found["numResponses"], found["duration"]) == (0, approx(7 / 60, abs=1e-6))


BUSY = """addTrial { preTrialInterval = 0, stop = { t = 0.6 },
    probe { speed = 1, showPointer = false, start = { t = 0 }, endBuffer = 0.1 },
    probe { name = "napper", speed = 2, position = px { 0, 30 }, showPointer = false },
    sequence { elementExprs = { "napper", "" }, interval = frames(4), start = { t = 0 } },
    keyAdjuster { adjust = { what = "probe.speed" }, deltas = { { "up", 1 } },
                  start = { t = 0 } } }"""


@pytest.mark.threads
def test_a_replay_gives_the_pictures_of_the_run(lab):
    moments = [f"1@{n / 60}" for n in (4, 9, 17, 25, 33)]
    options = dict(files=probe(TALLY), rig=RIG, inputs=[
        "1,0.055,key,a", "1,0.1,key,up", "1,0.2,miss,3", "1,0.29,key,a", "1,0.53,key,a"])
    shots = lab.snapshots(BUSY, *moments, **options)
    folder = lab.simulate(BUSY, **options).folder
    assert len({shot.tobytes() for shot in shots}) == len(moments)
    for moment, shot in zip(moments, shots):
        lab.command("replay", folder, "--snapshot", f"{moment}={lab.folder}/{moment}.png")
        assert (numpy.asarray(Image.open(lab.folder / f"{moment}.png")) == shot).all(), moment


@pytest.mark.parametrize("body, message", [
    ("runframe = print", 'probe.lua: unknown field "runframe" (did you mean "runFrame"?)'),
    ("open = function( end", "types/probe.lua:1: "),
    ("properties = { a = { kind = 'colour' } }", 'property a: unknown kind "colour" (did you mean'),
    ("properties = { start = { kind = 'time' } }", '"start" is one of stimrig\'s own'),
    ("properties = { a = { kind = 'time', required = true } }", 'probe "probe": a must be set'),
    ("open = function()\nerror('too wide') end", 'probe "probe": types/probe.lua:2: too wide'),
    ("open = function() io.open('x') end", "scripts have no io"),
    ("open = function() draw.ellipse { size = 1 } end", "works only inside runFrame"),
    ("runFrame = function(this) this.alpha = 1 end", "this.alpha is stimrig's"),
    ("runFrame = function() makeText { text = 'a' } end", "makeText works only inside open"),
    ("runFrame = function() finish() end", "finish needs endsOnItsOwn"),
    ("runFrame = function(this) if this.frame == 3 then\ndraw.dots { positons = {} } end end",
     'at t = 0.058: types/probe.lua:2: draw.dots: unknown field "positons" (did you mean'),
    ("runFrame = function() draw.ellipse { size = 0 / 0 } end", "draw.ellipse: size must be"),
    ("maxItems = 1, runFrame = function() draw.line { points = rep({ { 0, 0 } }, 3) } end",
     "more than 1 items; raise the type's maxItems"),
    ("runFrame = function()\nwhile true do pcall(error) end end", "probe.lua:2: still running"),
    ("close = function(this)\nreturn this.a.b end", "types/probe.lua:2: attempt to index"),
    ("records = { f = '' }, open = function(this) this.f = print end", "this.f cannot be recorded"),
    ("onInput = function() end, simulate = function()\nreturn { kind = 'keyDown' } end",
     "a keyDown needs a key"),
    ("onInput = function(_, e)\nreturn e.kye end, "
     "simulate = function() return { kind = 'keyDown', key = 'a' } end",
     'probe.lua:2: there is no event.kye (did you mean "key"?)'),
    ("shader = 'bad.glsl', runFrame = print", "types/bad.glsl:2"),
    ("shader = 'good.glsl', runFrame = function() end", "uniform level takes 1 number"),
])
def test_check_finds_a_mistake_and_names_its_place(lab, body, message):
    shaders = {"types/bad.glsl": "\nvec4 shade(vec2 p) { return oops; }",
               "types/good.glsl": "uniform float level;"
                                  "vec4 shade(vec2 p) { return vec4(level); }"}
    run = lab.check(trial(stop="stop = { t = 1 },"), files=probe(body, **shaders), status=2)
    assert message in run.stderr


def test_check_finds_wrong_names_and_an_element_that_never_finishes(lab):
    files = probe("endsOnItsOwn = true, open = function(this) return this.radius end")
    assert '(did you mean "radius"?)' in lab.check(trial("radus = 1"), files=files, status=2).stderr
    assert "has not called finish()" in lab.check(trial(stop=""), files=files, status=2).stderr
    for name in ["text", "range", "end"]:
        run = lab.check(trial(), files={f"types/{name}.lua": "return {}"}, status=2)
        assert f"types/{name}.lua: Lua or stimrig has that name" in run.stderr


@pytest.mark.threads
@pytest.mark.parametrize("function, fault, kept", [
    ("runFrame", "while true do end", 2),
    ("onInput", "error('no')", 2), ("close", "error('no')", 3)])
def test_a_failure_that_only_a_participant_causes_keeps_the_data(lab, function, fault, kept):
    body = """catch = function(_, message) print("caught " .. message) end,
        onInput = function(this, event) this.isHit = event.key == "x" or this.isHit
          if this.isHit and "%(function)s" == "onInput" then %(fault)s end end,
        [("%(function)s"):gsub("onInput", "open")] = function(this)
          if this.isHit then %(fault)s end end""" % dict(function=function, fault=fault)
    run = lab.simulate("for i = 1, 5 do %s end" % trial("report = 'duration'"), files=probe(body),
                       inputs=["3,0.02,key,x"], status=1)
    line = 3 if function == "onInput" else 5
    assert f"caught types/probe.lua:{line}: " in run.stderr
    assert f"types/probe.lua:{line}: " in run.stderr.split("stimrig: ")[1]
    assert [row["trial"] for row in run.results[:kept]] == [str(n + 1) for n in range(kept)]


def test_warnings_show_at_check_or_go_into_the_record(lab):
    files = probe("open = function() warning('early') end,\n"
                  "runFrame = function() warning('late') end")
    assert "types/probe.lua:1: early" in lab.check(trial(), files=files).stderr
    assert lab.simulate(trial(), files=files).stderr.count("types/probe.lua:2: late") == 1


def test_help_describes_a_bundles_types(lab):
    bundle = ROOT / "docs/examples/customOrbit"
    text = lab.command("help", "orbit", "--bundle", bundle).stdout
    for part in ["radius = 3\n      Of the circle\n      Takes a distance above 0", "laps",
                 "Of the dot. Adjustable", "rotation = 0"]:
        assert part in text
    assert "A dot that goes round" in lab.command("help", "--bundle", bundle).stdout


def test_custom_types_run_without_allocating_or_compiling(lab, watch):  # noqa: F811
    files = {f"types/{path.name}": path.read_text()
             for path in (ROOT / "docs/examples").glob("custom*/types/*")}
    files.update(probe(TALLY), **{"types/swarm.lua": """return { runFrame = function()
        local points = {}
        for i = 1, 900 do points[i] = { math.random(-50, 50), math.random(-50, 50) } end
        draw.dots { positions = points, size = 2, color = "red" }
        draw.polygon { points = { { 0, 0 }, { 9, 0 }, { 0, 9 } } }
    end }"""})
    run = lab.simulate("""for i = 1, 3 do
        local now = { t = 0 }
        addTrial { stop = { t = 1.5 }, swarm { start = now }, probe { start = now },
          patch { dims = 2, start = now },
          comet { start = now, alpha = 0.5, numLaps = 1, lapTime = 1 },
          orbit { start = now, vary = { color = function(t) return t / 2 end } },
          bitmap { data = { { 0, i / 3 } }, start = now }, dial { start = now },
          spiral { numArms = i, start = now } }
        end""", files=files, draw=True, rig=RIG, env=watch)
    assert allocations(run)[0] == count(run, "made") == count(run, "compiling") == 0, run.stderr


def test_check_opens_every_element(lab):
    script = "for i = 1, 400 do %s end" % trial("n = i", stop="stop = { t = 1 },")
    files = probe("open = function(this) assert(this.n < 400, 'the last') end")
    assert "the last" in lab.check(script, files=files, status=2).stderr


def test_an_endless_open_is_reported_once_for_all_trials(lab):
    run = lab.check("for i = 1, 400 do %s end" % trial("n = i"), status=2,
                    files=probe("open = function(this) while this.n do end end"))
    assert run.stderr.count("types/probe.lua:1: still running after 10 s") == 1


def test_a_negative_frequency_keeps_its_sign(lab):
    files = {"types/wave.lua": """return { properties = { rate = { kind = "frequency" } },
        records = { seen = "" }, close = function(this) this.seen = this.rate end }"""}
    run = lab.simulate("addTrial { wave { rate = px(-0.25), start = { t = 0 }, stop = { t = 1 } }}",
                       files=files)
    assert run.records("wave")["seen"] == -0.25
