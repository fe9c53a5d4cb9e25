"""What a custom type's code is told, and how long its element lasts."""

import math

import numpy
import pytest
from PIL import Image
from pytest import approx

from test_custom_types import LOG, RIG, probe, records, trial
from test_frame_thread import count, watch  # noqa: F401

GEOMETRY = "[screen]\nmode=800x600@60\nheight_cm=30\ndistance_cm=57"
EYE_PX = 57 * 600 / 30
CROSS = "rectangle { start = { t = 0 }, stop = { duration = 0.5 } }"
TIMED = "runFrame = function(this) if this.t > 2 then finish() end end"


def to_px(deg):
    return 2 * EYE_PX * math.tan(math.radians(deg) / 2)


def to_deg(px):
    return 2 * math.degrees(math.atan(px / 2 / EYE_PX))


@pytest.mark.parametrize("beside", ["", CROSS])
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_a_trial_waits_for_a_type_that_watches_input_and_ends_itself(lab, beside, gap):
    body = f"usesPointer = true, endsOnItsOwn = true, onInput = function() end,{gap}{TIMED}"
    run = lab.simulate(trial(stop="", beside=beside), files=probe(body), rig=RIG)
    assert run.records("trial")["duration"] == run.records("probe")["duration"] == approx(2)
    assert "warning" not in run.stderr


def test_a_type_that_only_input_can_end_does_not_keep_its_trial_going(lab):
    files = probe("endsOnItsOwn = true, onInput = function() finish() end,\n"
                  "runFrame = function() end")
    run = lab.simulate(trial(stop="", beside=CROSS), files=files, rig=RIG)
    assert run.records("trial")["duration"] == approx(0.5) and "warning" not in run.stderr
    assert 'experiment.lua:1: probe "probe": it only watches input' in \
        lab.check(trial(stop=""), files=files).stderr


def flagged(on_input, run_frame):
    return {"types/probe.lua": f"""local done, keys = false, {{}}
        local function note(this) this.isNoted = true end
        return {{ endsOnItsOwn = true, properties = {{}},
          open = function(this) this.limit, this.keys = 2, {{}} end,
          onInput = function(this, event) {on_input} end,
          runFrame = function(this) {run_frame} end }}"""}


@pytest.mark.parametrize("on_input, run_frame, unaided_s", [
    ("this.done = true", "if this.done then finish() end", 0.5),
    ("this.done = true", "if not this.done then return end finish()", 0.5),
    ("done = true", "if done then\n finish() end", 0.5),
    ("note(this)", "if this.isNoted then finish() end", 0.5),
    ("table.insert(this.keys, 1)", "if #this.keys > 0 then finish() end", 0.5),
    ("keys[#keys + 1] = 1", "if #keys > 0 then finish() end", 0.5),
    ("this.x = 1", "local inside = this.x\n if inside then finish() end", 0.5),
    ("this.at = this.t", "if this.at and this.t > this.at then finish() end", 0.5),
    ("this.done = true", "if this.done or this.t > this.limit then finish() end", 2),
    ("done = true", "if done then finish() elseif this.t > 2 then finish() end", 2)])
def test_a_trial_does_not_wait_for_a_flag_that_only_input_sets(lab, on_input, run_frame, unaided_s):
    script = trial(stop="", beside=CROSS) * 2
    run = lab.simulate(script, files=flagged(on_input, run_frame), rig=RIG, inputs=["2,0.1,key,q"])
    assert run.records("trial")["duration"] == approx(unaided_s)
    assert run.records("probe", 2)["duration"] < 0.15


def test_a_type_that_has_finished_need_not_survive_its_last_call(lab):
    run = lab.simulate(trial(stop="") * 2, rig=RIG, files=probe("""endsOnItsOwn = true,
        open = function(this) this.sizes = { 3, 2, 1 } end,
        runFrame = function(this) this.last = 10 * table.remove(this.sizes)
          if #this.sizes == 0 then finish() end end"""))
    assert run.records("probe", 2)["last"] == 30
    assert "probe.lua:3: attempt to perform arithmetic" in run.summary["warnings"][0]["text"]


def test_the_last_call_follows_a_finish_in_on_input_or_on_the_first_frame(lab):
    found = records(lab, trial(), LOG + ", onInput = function() finish() end",
                    inputs=["1,0.035,key,q"])
    assert found["duration"] < 0.08
    assert found["log"].endswith(f" {round(found['duration'] * 60)}e true")
    assert records(lab, trial("last = 0"), LOG)["log"].count("e ") == 1


@pytest.mark.parametrize("declared", ["properties = {},", ""])
def test_it_reads_every_core_property(lab, declared):
    found = records(lab, trial("""intensity = 0.5, colorMask = { 1, 0, 0 }, contrastMult = 0.3,
        backColor = "red", nn_eyes = 1, info = { k = 2 }, endBuffer = frames(1),
        vary = { contrastMult = function(t) return t > 0.05 and { 2, 0.25 } or 0.3 end }"""),
                    declared + """records = { seen = "" }, runFrame = function(this)
          if this.isStarting then
            this.seen = { this.intensity, this.colorMask, this.contrastMult, this.backColor,
              this.nn_eyes, this.info.k, this.endBuffer, this.isAdjusted.intensity,
              this.filterResolutionMult, this.convolution == nil }
          elseif this.isAdjusted.contrastMult then
            table.insert(this.seen, { this.frame, this.prev.contrastMult, this.contrastMult })
          end end""")
    assert found["seen"] == [0.5, [1, 0, 0, 1], 0.3, [1, 0, 0, 1], 1, 2, approx(1 / 60), False, 1,
                             True, [3, 0.3, [2, 0.25]]]


def test_its_own_state_may_have_the_name_of_a_core_property(lab):
    found = records(lab, trial(), """records = { seen = "" }, close = function(self)
        self.intensity = (self.intensity or 10) + 1; self.seen = self.intensity end""")
    assert found["seen"] == 11


def test_start_time_is_known_from_the_first_frame_and_replays_alike(lab):
    script = """for i = 1, 2 do addTrial { preTrialInterval = 0,
        probe { start = { t = 0.1 }, stop = { t = 0.3 } } } end"""
    options = dict(rig=RIG, inputs=["2,0.105,miss,2"], files=probe("""runFrame = function(this)
        this.first, this.last = this.first or this.startTime, this.startTime
        draw.rectangle { size = 50, color = { this.first, this.last, 0 } } end"""))
    run = lab.simulate(script, **options)
    found = run.records("probe", 2)
    assert (found["first"], found["last"]) == approx([0.4 + 2 / 60] * 2, abs=1e-6)
    assert found["last"] == approx(found["startTime"], abs=1e-6)
    lab.command("replay", run.folder, "--snapshot", "2@0.2=again.png")
    assert numpy.asarray(Image.open(lab.folder / "again.png"))[60, 80] == \
        approx([(0.4 + 2 / 60) * 255] * 2 + [0], abs=1)


@pytest.mark.parametrize("given", ["f = print", "vary = { f = function() return print end }"])
@pytest.mark.parametrize("declared", [
    "", "properties = { f = { kind = 'any', adjustable = true } },",
    "properties = { f = { kind = 'any', adjustable = true, many = true } },"])
def test_a_function_in_a_property_is_refused(lab, given, declared):
    files = probe(declared + "runFrame = function(this) return this.f end")
    assert "f holds a function" in lab.check(trial(given), files=files, status=2).stderr


def test_a_table_may_hold_a_function_that_only_the_script_uses(lab):
    run = lab.simulate(trial("row = { speed = 2, score = print }"), rig=RIG,
                       files=probe("open = function(this) this.seen = this.row.speed end"))
    assert run.records("probe")["seen"] == 2 and "a function in row arrives as nil" in run.stderr


def test_a_function_that_is_shared_is_warned_of(lab):
    files = probe("open = function() shared(1, function() return { print } end) end")
    assert "probe.lua:1: shared keeps only plain data" in lab.check(trial(), files=files).stderr


def test_a_quick_type_gets_frequencies_in_cycles_per_degree(lab):
    found = lab.simulate(
        trial("freq = px(1 / 32), sf = cm(2), spatialFrequency = px { 0, -0.5 }, size = px(32)"),
        rig=GEOMETRY, files=probe("""records = { seen = "" }, open = function(this)
            this.seen = { this.freq, deg2px(this.sf, -1), this.spatialFrequency[1],
              this.spatialFrequency[2], this.size, deg2px(2, -1), px2deg(400, 2), deg2px(3, 0) }
        end""")).records("probe")
    assert found["seen"] == approx([1 / to_deg(32), 1 / 10, 0, -1 / to_deg(2), to_deg(32),
                                    1 / to_px(1 / 2), to_deg(20) ** 2, 3])


def test_a_conversion_ignores_a_second_value_that_is_no_exponent(lab):
    run = lab.simulate("addTrial { info = { px = deg2px(assert(2, 'no size')) } }", rig=GEOMETRY)
    assert float(run.results[0]["px"]) == approx(to_px(2))


SIGNED = probe("""open = function(this)
      this.flat = makeTexture { pixels = { { -0.2 } } }
      this.ramp = makeTexture { size = 64, pixels = function(x) return -x / 80, x / 80, 0 end }
    end,
    runFrame = function(this)
      draw.texture { texture = this.flat, height = 20, position = { 0, -45 } }
      draw.texture { texture = this.ramp }
      draw.texture { texture = this.ramp, height = 16, position = { 0, 50 } }
    end""")


@pytest.mark.parametrize("alpha", [1, 0.5])
def test_a_texture_that_is_added_may_be_negative(lab, alpha):
    script = trial(f"addDisplay = true, alpha = {alpha}", beside="backColor = 0.4")
    shot, = lab.snapshots(script, "1@0", files=SIGNED, rig=RIG)
    ramp = alpha * (numpy.arange(64) - 31.5) / 80
    expected = 255 * (0.4 + numpy.stack([-ramp, ramp, 0 * ramp], axis=1))
    assert shot[15, 80] == approx([255 * (0.4 - 0.2 * alpha)] * 3, abs=0.6)
    assert shot[60, 48:112] == approx(expected, abs=0.6)
    assert shot[110, 74:86] == approx(expected.reshape(16, 4, 3).mean(axis=1)[2:14], abs=1)
    assert "With addDisplay = true" in lab.check(trial(), files=SIGNED, status=2).stderr


def test_a_negative_texture_compiles_nothing_during_a_trial(lab, watch):  # noqa: F811
    run = lab.simulate(trial("addDisplay = true"), files=SIGNED, rig=RIG, draw=True, env=watch)
    assert count(run, "compiling") == 0
