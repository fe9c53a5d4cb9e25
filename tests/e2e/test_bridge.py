"""What a trial shows before it starts does not blink because it waits for a result."""

import numpy
import pytest
from PIL import Image

RIG = "[screen]\nmode = 320x240@60\nheight_cm = 10\ndistance_cm = 60\n"
KEY = """keyPress { listenKeyNames = { "a", "b" }, scoreResponse = true, correctResponse = 1,
                    start = { t = 0 } }"""
TIMES = 'report = { "startTime", "endTime", "n_startFrame" }'
KEYS = ["1,0.2,key,a", "2,0.2,key,a"]
GAP = ["1@0.22", "1@0.24", "1@0.26"]

WAITS = {
    "staircase": ("fixedStepStaircase { val1 = 0.5, stepSizes = { -0.1, 0.1 } }",
                  "circle { position = { 4, 0 }, start = { t = 0 }, stop = { t = 0.1 },"
                  "staircase = { what = 'alpha' } }"),
    "afterTrial": ("", "afterTrial = function() end"),
    "function": ("", "function() return {} end"),
}


def script(shown, wait=("", "")):
    return f"{wait[0]} addTrial {{ {shown}, {KEY}, {wait[1]} }} setTrialList {{ 1, 1 }}"


def times(run):
    return [{name: cell for name, cell in row.items() if name.startswith("fix.")}
            for row in run.results]


def replayed(lab, run, moments):
    paths = [lab.fresh("again").with_suffix(".png") for _ in moments]
    lab.command("replay", run.folder, *(f"--snapshot={at}={to}" for at, to in zip(moments, paths)))
    return [numpy.asarray(Image.open(path)).astype(int) for path in paths]


@pytest.mark.threads
@pytest.mark.parametrize("wait", WAITS.values(), ids=WAITS)
@pytest.mark.parametrize("shown", [
    'cross { name = "fix", start = { preTrial = true }, stop = { response = true }, %s }' % TIMES,
    f'text {{ name = "fix", text = "+", start = {{ preTrial = true }}, {TIMES} }}',
    f'noise {{ name = "fix", size = 5, start = {{ preTrial = true }}, {TIMES} }}',
    f'cross {{ name = "fix", start = {{ preTrial = true, timeFrom = 0.5 }}, {TIMES} }}',
], ids=["through", "before", "random", "after a wait"])
def test_it_has_the_times_and_pictures_of_a_trial_that_does_not_wait(lab, wait, shown):
    plain, waiting = (lab.simulate(script(shown, *more), inputs=KEYS, rig=RIG)
                      for more in ([], [wait]))
    assert times(waiting) == times(plain) and not waiting.summary["warnings"]
    assert times(waiting)[1]["fix.startTime"] == ("0.716667" if "timeFrom" in shown else "0.216667")
    expected = numpy.array(lab.snapshots(script(shown), *GAP, inputs=KEYS, rig=RIG))
    assert expected.any() != ("timeFrom" in shown)
    assert (lab.snapshots(script(shown, wait), *GAP, inputs=KEYS, rig=RIG) == expected).all()
    assert (replayed(lab, waiting, GAP) == expected).all()


def test_a_cue_of_the_expected_trial_is_not_shown_before_it_is_sure(lab):
    first, = lab.snapshots(f"""for _, color in ipairs {{ "red", "blue" }} do
        addTrial {{ cross {{ color = color, start = {{ preTrial = true }} }}, {KEY},
                    afterTrial = function(result, run) run.finish() end }} end""",
                           GAP[0], inputs=KEYS[:1], rig=RIG)
    assert not first.any()


def test_the_record_has_a_cross_that_stayed_for_a_trial_that_did_not_come(lab):
    text = f"""addTrial {{ cross {{ start = {{ preTrial = true }}, stop = {{ response = true }} }},
                           {KEY}, afterTrial = function(result, run) run.skip() end }}
        addTrial {{ {KEY} }} setTrialList {{ 1, 1, 2 }}"""
    run = lab.simulate(text, inputs=KEYS, rig=RIG)
    shown = lab.snapshots(text, *GAP, inputs=KEYS, rig=RIG)
    assert [picture.any() for picture in shown] == [True, False, False]
    assert (numpy.array(replayed(lab, run, GAP)) == shown).all()
    assert run.query("SELECT trial, element, time_ns = end_ns FROM bridged_element "
                     "JOIN trial ON number = trial") == [(1, 0, 1)]


@pytest.mark.parametrize("interval", [0, 0.1])
def test_a_replay_has_the_background_that_showed_while_a_trial_was_built(lab, interval):
    text = f"""for _, color in ipairs {{ "red", "blue", "lime" }} do addTrial(function()
        return {{ backColor = color, preTrialInterval = {interval},
                  backColor {{ color = color, start = {{ t = 0 }}, stop = {{ t = 0.05 }} }} }}
      end) end"""
    moments = [f"1@{n / 60 + 0.001:.3f}" for n in range(9)]
    shown = numpy.array(lab.snapshots(text, *moments, rig=RIG))
    assert numpy.array_equal(shown[2:5, 0, 0], [[255, 0, 0], [255, 0, 0], [0, 0, 255]])
    assert (replayed(lab, lab.simulate(text, rig=RIG), moments) == shown).all()
