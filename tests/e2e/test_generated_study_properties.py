"""Each property of the experiment, the screen, trials and staircases changes what a run does.

The properties come from the program's own tables, so a new one needs a case here.
"""

import re
from collections import defaultdict

import pytest

from property_tables import read_staircase_properties, read_study_properties

pytestmark = pytest.mark.generated

RIG = ("[screen]\nmode = 120x96@60\nheight_cm = 16\ndistance_cm = 57\n"
       "[mouse]\ncounts_per_cm = 10\n")

# Three blocks of two trials. The picture has no symmetry, and a grey between two of the screen's.
STUDY = """experiment { %(experiment)s } screen { %(screen)s }
%(before)s
for n = 1, 6 do
  local trial = { %(trial)s }
  trial.info = trial.info or { n = n }
  trial.preTrialInterval = trial.preTrialInterval or 0.15
  trial[1] = text { text = "F", position = { 3, 2 }, start = { t = 0 }, stop = { t = 0.05 } }
  trial[2] = rectangle { size = 4, color = 0.5, start = { t = 0 }, stop = { t = 0.05 }, %(shape)s }
  addTrial(trial)
end"""
BLOCKS = "block = (n + 1) // 2"
REST = "addTrial { label = 'rest', cross { start = { t = 0 }, stop = { t = 0.1 } } }"
BREAKS = {"trial": BLOCKS, "before": REST}
PRELOADS = {"trial": "report = 'loadedMiB'"}
SCORED = "keyPress { start = { t = 0 }, scoreResponse = function() return true end }"

# A value, and what the other parts of the study need for it to show.
STUDY_CASES = {
    "experiment.name": ("'other'", {}),
    "experiment.backColor": ("'navy'", {}),
    "experiment.preload": ("true", PRELOADS),
    "experiment.screenToDeskRatio": ("3", {"screen": "showMouseCursor = true"}),
    "experiment.fields": ("{ { name = 'hand', default = 'left' } }", {}),
    "experiment.shuffleTrialOrder": ("true", {}),
    "experiment.shuffleBlockOrder": ("true", {"trial": BLOCKS}),
    "experiment.breakTrial": ("'rest'", BREAKS),
    "experiment.breakBeforeBlockNumbers": ("{ 3 }", BREAKS | {"experiment": "breakTrial = 'rest'"}),
    "experiment.afterTrial": ("function() return { more = 1 } end", {}),
    "experiment.presentationArea": ("{ 8, 6 }", {"shape": "position = pa { 1, 1 }"}),
    "experiment.fontName": ("'Liberation Mono'", {"experiment": "fontSize = 5"}),
    "experiment.fontSize": ("5", {}),
    "experiment.info": ("{ lab = 'north' }", {}),
    "screen.flipHorz": ("true", {}),
    "screen.flipVert": ("true", {}),
    "screen.dither": ("true", {}),
    "screen.stereo": ("'sideBySide'", {}),
    "screen.gamma": ("2.2", {}),
    "screen.showMouseCursor": ("true", {}),
    "trial.label": ("10", {}),
    "trial.block": ("(n + 1) // 2", {"experiment": "shuffleTrialOrder = true"}),
    "trial.withStaircase": ("'a'", {
        "before": "fixedStepStaircase { name = 'a', val1 = 1, stepSizes = { -0.1, 0.1 }, "
                  "maxNumTrials = 1 } addTrial { cross { start = { t = 0 }, stop = { t = 0.1 }, "
                  f"staircase = {{ what = 'alpha' }} }}, {SCORED} }}"}),
    "trial.afterTrial": ("function() return { more = 1 } end", {}),
    "trial.preTrialInterval": ("0.5", {}),
    "trial.backColor": ("'navy'", {"trial": "preTrialBackColor = 'black'"}),
    "trial.preTrialBackColor": ("'navy'", {}),
    "trial.preload": ("true", PRELOADS),
    "trial.start": ("{ t_sync = { 1, 1 } }", {"before": "addTrial { getTemplate 'keySyncer' }"}),
    "trial.stop": ("{ t = 0.02 }", {}),
    "trial.info": ("{ n = -n }", {}),
    "trial.report": ("'duration'", {}),
}

# A simulated display has no opening screen. test_window.py has this one.
NEEDS_A_DISPLAY = {"experiment.showOpening"}


def study_outcome(lab, parts):
    """What was shown before and in the first trial, when each trial ran, and what was recorded."""
    script = STUDY % defaultdict(str, parts)
    shots = [lab.fresh("shot").with_suffix(".png") for _ in range(2)]
    waits = "keyPress" in script or "keySyncer" in script
    inputs = ["1,0.005,move,10 -5", *["1,0.03,key,5"] * waits]
    run = lab.simulate(script, "--snapshot", f"1@-0.1={shots[0]}",
                       "--snapshot", f"1@0.04={shots[1]}", inputs=inputs, rig=RIG)
    return ([shot.read_bytes() for shot in shots], run.results,
            run.query("SELECT label, start_ns, end_ns FROM trial"),
            re.sub(r"bundle\d+", "", run.summary["experiment"]), run.summary["answers"],
            run.summary["info"])


def test_each_property_of_the_experiment_screen_and_trial_has_a_case():
    assert {str(p) for p in read_study_properties()} == {*STUDY_CASES, *NEEDS_A_DISPLAY}


@pytest.mark.slow
def test_each_property_of_the_experiment_screen_and_trial_has_an_effect(lab):
    plain = study_outcome(lab, {})
    assert study_outcome(lab, {}) == plain
    idle = []
    for name, (value, needs) in STUDY_CASES.items():
        table, property = name.split(".")
        setting = {table: f"{property} = {value}, {needs.get(table, '')}"}
        if study_outcome(lab, needs | setting) == (study_outcome(lab, needs) if needs else plain):
            idle.append(name)
    assert idle == []


GRID = "stimuli = { x = range(-2, 2, 0.25) }"
STAIRCASES = {
    "fixedStepStaircase": "val1 = 1, stepSizes = { -0.5, 0.25 }",
    "upDownStaircase": "startVal = 1, stepSizes = 2, nDown = 2, maxNumTrials = 99",
    "questStaircase": "threshold0 = 0",
    "questPlusStaircase": GRID + ", parameters = { threshold = range(-2, 2, 0.5) }",
    "psiStaircase": GRID,
}

# A value, or that and what else the staircase needs for it to show.
STAIRCASE_CASES = {
    "name": "'other' .. count", "min": "0.9", "max": "-0.5",
    **{f"{type}.max": "1" for type in ("fixedStepStaircase", "upDownStaircase")},
    "maxNumReversals": "1", "maxNumTrials": "3", "info": "{ eye = 'left' }",
    "report": "'numTrialsRan'",
    "val1": "2", "stepRule": "{ 3, 1 }", "fixedStepStaircase.stepSizes": "{ -0.1, 0.1 }",
    "numFastReversals": "2", "fastStepSizes": ("{ -1, 1 }", "numFastReversals = 2"),
    "startVal": "2", "stepSizes": "{ 4, 1 }", "stepType": "'lin'", "nUp": "2", "nDown": "3",
    "applyInitialRule": "false", "nReversals": "2", "nTrials": "5", "numSkippedReversals": "2",
    "threshold0": "0.5", "thresholdStdDev0": "0.5", "slope": "1", "pCorrectAtFloor": "0.25",
    "pBlind": "0.1", "pCorrectAtThreshold": "0.7", "valAt": "'mean'", "range": "2",
    "resolution": "0.1", "thresholdAt": "'mode'", "questPlusStaircase.thresholdAt": "'mean'",
    "parameters": "{ threshold = range(-1, 1, 0.2) }", "stimuli": "{ x = range(-2, 2, 0.4) }",
    "pCorrect": "'weibullDb'", "prior": ("{ threshold = { 1, 1, 50 } }",
                                         "parameters = { threshold = { -1, 0, 1 } }"),
}

# Every staircase gets the same answers.
TRACKS = """local count = 0
local function track(type, ...)
  count = count + 1
  local properties = { name = "track" .. count .. "x", report = { "val", "threshold" } }
  for _, part in ipairs { ... } do
    for key, value in pairs(part) do properties[key] = value end
  end
  local name = properties.name
  type(properties)
  for answer in ("1101100000111101"):gmatch "." do
    addTrial { withStaircase = name, info = { track = count }, preTrialInterval = 0,
      cross { start = { t = 0 }, stop = { t = 0.02 }, staircase = { what = "rotation" } },
      keyPress { start = { t = 0 }, autoResponseLatency = { 0.01, 0.01 },
                 scoreResponse = function() return answer == "1" end } }
  end
end
"""


def staircase_case(property):
    case = STAIRCASE_CASES.get(str(property), STAIRCASE_CASES.get(property.name))
    return case if isinstance(case, tuple) else (case, "")


def track_call(property, setting):
    parts = STAIRCASES[property.type], staircase_case(property)[1], setting
    return "track(%s, { %s }, { %s }, { %s })" % (property.type, *parts)


def test_each_property_of_each_staircase_has_a_case():
    properties = read_staircase_properties()
    assert {p.type for p in properties} == set(STAIRCASES)
    assert [str(p) for p in properties if not staircase_case(p)[0]] == []
    assert set(STAIRCASE_CASES) - {name for p in properties for name in (p.name, str(p))} == set()


@pytest.mark.slow
def test_each_property_of_each_staircase_has_an_effect(lab):
    pairs = {str(p): (track_call(p, ""), track_call(p, f"{p.name} = {staircase_case(p)[0]}"))
             for p in read_staircase_properties()}
    calls, tracks = list(dict.fromkeys(sum(pairs.values(), ()))), defaultdict(list)
    for row in lab.simulate(TRACKS + "\n".join(calls), rig=RIG).results:
        tracks[calls[int(row["track"]) - 1]].append({
            re.sub(r"track\d+x", "", name): cell for name, cell in row.items()
            if cell and name not in ("trial", "label", "track")})
    assert list(tracks) == calls
    assert [name for name, (plain, changed) in pairs.items()
            if tracks[plain] == tracks[changed]] == []
