"""Where a run would differ from what its script seems to say, it is right or `check` warns."""

import json
import math

import pytest

RIG = "[screen]\nmode = 800x600@60\nheight_cm = 30\ndistance_cm = 57\n"
BRIEF = "start = { t = 0 }, stop = { duration = 0.1 }"
SCORED = """keyPress { name = "key", listenKeyNames = { "y", "n" }, scoreResponse = true,
                       correctResponse = 1, start = { t = 0 }, %s }"""
UNSCORED = "addTrial { keyPress { start = { t = 0 }, correctResponse = 1, %s } }"
STEPS = "fixedStepStaircase { val1 = 0.5, stepRule = { 1, 1 }, stepSizes = { -0.1, 0.1 } }\n"
PRIMES = """for _, ms in ipairs { %s } do
    addTrial { text { name = "prime", text = "nurse", %s } } end"""
SERIES = """addTrial { getTemplate "keySyncer" }
    for i = 1, 3 do addTrial { start = { t_sync = { 1, 1 } }, %s } end"""


def answers(pattern):
    return [f"{n},0.02,key,{key}" for n, key in enumerate(pattern, 1)]


@pytest.mark.parametrize("script, line, words", [
    ("experiment { shuffleTrialOrder = true }\naddTrial { keyMessage 'Instructions' }\n"
     f"for i = 1, 6 do addTrial {{ cross {{ {BRIEF} }} }} end", 2, "give the others a block"),
    ("experiment { shuffleTrialOrder = true }\naddTrial { block = 1, keyMessage 'Block 1' }\n"
     f"for i = 1, 6 do addTrial {{ block = 1, cross {{ {BRIEF} }} }} end", 2, "out of the block"),
    (STEPS + "addTrial { withStaircase = 'staircase', function() return { %s } end }"
     % (SCORED % ""), 1, "no element has staircase ="),
    (STEPS + "addTrial { withStaircase = 'staircase', function(run) return { %s,"
     "run.n > 5 and cross { staircase = { what = 'alpha' } } } end } setTrialList { 1, 1 }"
     % (SCORED % ""), 1, "no element has staircase ="),
    (STEPS + f"addTrial {{ cross {{ {BRIEF}, staircase = {{ what = 'alpha' }} }}, "
     + SCORED % "maxNumResponses = 2" + "}", 2, "first alone"),
    ("upDownStaircase { startVal = 1, stepSizes = 1 }\n"
     f"addTrial {{ cross {{ {BRIEF}, staircase = {{ what = 'size' }} }}, {SCORED % ''} }}", 1,
     "say when with nReversals"),
    (STEPS.replace("0.1", "0.01") + "addTrial { cross { start = { t = 0 }, "
     "stop = { duration = 1 }, staircase = { what = 'stop.duration' } }, %s } "
     "setTrialList { 1, 1 }" % (SCORED % ""), 2, "frames(n) with whole steps"),
    (SERIES % "cross { start = { t = 0 }, stop = { duration = 0.5 } }", 2,
     "cut short, as t_sync ends a trial one preTrialInterval"),
    (SERIES % "cross { start = { t = 0.5 }, stop = { duration = 0.1 } }", 2, "does not run"),
    (PRIMES % ("42, 58", "start = { t = 0 }, stop = { duration = ms / 1000 }"), 2,
     "42 ms and 58 ms both come to 50 ms"),
    *((PRIMES % (times, "start = { t = 0 }, stop = { duration = ms / 1000 }"), 2, "become one")
      for times in ("42, 58, 74, 90, 106, 122, 138", "70, 30, 90, 40, 60, 80, 50")),
    (PRIMES % ("195, 205", "start = { t = ms / 1000 }, stop = { duration = 1 }"), 2,
     "195 ms and 205 ms both come to 200 ms"),
    ("for _, ms in ipairs { 42, 58 } do addTrial(function() return {\n"
     "cross { start = { t = 0 }, stop = { duration = ms / 1000 } } } end) end", 2, "become one"),
    (PRIMES % ("25", "start = { t = 0 }, stop = { duration = ms / 1000 }"), 2,
     "16.7 ms and not 25 ms"),
    ("addTrial { cross { start = { t = 0.1 }, stop = { t = 0.104 } } }", 1, "16.7 ms and not 4 ms"),
    ("addTrial { stop = { t = 1 }, cross { start = { t = 0.8 }, stop = { duration = 0.5 } } }", 1,
     "cut short"),
    ("addTrial { stop = { t = 1 }, cross { start = { t = 0 }, stop = { t = 1 } },\n"
     "circle { start = { endOf = 'cross' }, stop = { duration = 0.5 } } }", 2, "will not run"),
    ("addTrial { cross { %s },\ncircle { start = { preTrial = true, timeFrom = 1 } } }" % BRIEF,
     2, "lengthen preTrialInterval"),
    (f"addTrial {{ cross {{ {BRIEF}, recordLists = true }} }}", 1, "recordLists has no effect"),
    (UNSCORED % "", 1, "correctResponse has no effect without scoreResponse = true"),
    (f"addTrial {{ cross {{ {BRIEF}, filterOrder = 'intensity' }} }}", 1, "filterOrder has no"),
    (f"addTrial {{ cross {{ {BRIEF}, channelResolution = 32 }} }}", 1, "channelResolution has no"),
])
def test_check_warns_with_the_line(lab, script, line, words):
    warnings = lab.check(script, "--rig", lab.write("rig", RIG)).stderr.splitlines()
    assert [text for text in warnings
            if text.startswith(f"warning: experiment.lua:{line}:") and words in text], warnings


@pytest.mark.parametrize("script", [
    "experiment { shuffleTrialOrder = true } for i = 1, 6 do addTrial { keyMessage(i .. '') } end",
    "for i = 1, 12 do addTrial { cross { start = { t = randomNum(0.5, 0.6) }, "
    "stop = { duration = 1 } } } end",
    "for ms = 500, 600 do addTrial { cross { start = { t = 0 }, stop = { t = ms / 1000 } } } end",
    PRIMES % ("413, 571, 424, 508, 466, 592, 437, 530",
              "start = { t = 0 }, stop = { duration = ms / 1000 }"),
    PRIMES % ("33, 50, 67", "start = { t = 0 }, stop = { duration = ms / 1000 }"),
    SERIES % "preTrialInterval = 0, cross { start = { t = 0 }, stop = { duration = 1 } }",
    SERIES % "cross { start = { t = 0 } }",
    "addTrial { stop = { t = 1 }, cross { start = { t = 0 }, stop = { { response = true }, "
    "{ t = 2 } } }, keyPress { start = { t = 0 } } }",
    STEPS + f"addTrial {{ cross {{ {BRIEF}, staircase = {{ what = 'alpha' }} }}, "
    + SCORED % "maxNumResponses = 2, scoreResponseForStaircase = true" + "}",
    UNSCORED % "report = 'correctResponse'",
    UNSCORED % "listenKeyNames = { 'y', 'n' }, autoCorrect = 0.8",
    UNSCORED % "stop = { response = true, when = function(e) return e.correctResponse end }",
    f"addTrial {{ cross {{ {BRIEF}, intensity = 0.5, channelResolution = 8, "
    "filterOrder = 'intensity' } }",
    STEPS + "addTrial { slider { start = { t = 0.51 }, staircase = { what = 'startValue' } }, %s }"
    % (SCORED % ""),
])
def test_check_is_silent_on_what_is_meant(lab, script):
    assert "warning" not in lab.check(script, "--rig", lab.write("rig", RIG)).stderr


def test_the_record_names_each_trial_that_the_schedule_cut_short(lab):
    run = lab.simulate(SERIES % "cross { start = { t = 0 }, stop = { duration = 0.5 } }")
    assert [warning["trial"] for warning in run.summary["warnings"]
            if "cut short" in warning["text"]] == [2, 3, 4]


@pytest.mark.parametrize("limits, trials, reversals", [
    ("maxNumReversals = 8, maxNumTrials = 50", 24, 8),
    ("maxNumReversals = 4", 12, 4),
    ("maxNumTrials = 10", 10, 3),
    ("nReversals = 2, maxNumReversals = 8", 6, 2),
    ("nTrials = 5, maxNumTrials = 50", 5, 1),
])
def test_an_up_down_staircase_ends_where_it_is_told_to(lab, limits, trials, reversals):
    """After the first wrong answer it reverses at every third trial, by one up and three down."""
    run = lab.simulate(f"""upDownStaircase {{ startVal = 10, stepType = "lin", stepSizes = 1,
                                              {limits}, report = "numReversals" }}
        addTrial {{ circle {{ {BRIEF}, staircase = {{ what = "size" }} }}, {SCORED % ""} }}
        setTrialList(rep(1, 30))""", inputs=answers("yynyyy" * 5))
    assert len(run.results) == trials
    assert run.results[-1]["staircase.numReversals"] == str(reversals)


@pytest.mark.parametrize("element, what, expected", [
    ("cross {", "colorMask[2]", [1, 0.5, 1]),
    ("cross { color = 'red',", "color[2]", [1, 0.5, 0]),
    ("cross { color = 0.25,", "color(3)", [0.25, 0.25, 0.5]),
    ("cross { backColor = '#0000ff',", "backColor[1]", [0.5, 0, 1]),
    ("cross {", "contrastMult[1]", [0.5, 0.5]),
    ("cross { contrastMult = 2, addDisplay = true,", "contrastMult[1]", [0.5, 0]),
    ("cross { convolution = { type = 'gaussian', sigma = 1 },", "convolution.sigma",
     {"type": "gaussian", "sigma": 0.5}),
    ("cross { convolution = { type = 'gaussian', sigma = px(1) },", "convolution.sigma",
     {"type": "gaussian", "sigma": {"px": 0.5}}),
    ("dots { positions = { { 0, 0 }, { 1, 1 } },", "positions[2][1]", [[0, 0], [0.5, 1]]),
    ("dots { positions = cm { { 0, 0 }, { 1, 1 } },", "positions[2][1]",
     {"cm": [[0, 0], [0.5, 1]]}),
    ("dots { positions = { { 0, 0 }, { 1, 1 } }, color = { 'red', 'blue' },", "color[2][1]",
     ["red", [0.5, 0, 1]]),
])
def test_a_staircase_sets_any_part_of_a_property(lab, element, what, expected):
    name = what.replace("(", "[").replace(".", "[").split("[")[0]
    run = lab.simulate(f"""{STEPS} addTrial {{ {element} name = "it", {BRIEF}, report = "{name}",
        staircase = {{ what = "{what}" }} }}, {SCORED % ""} }}""")
    assert json.loads(run.results[0][f"it.{name}"]) == expected


def adjusted(lab, properties, adjuster, step="1"):
    """The adjusted value after one step, and the picture then."""
    script = f"""experiment {{ presentationArea = {{ 20, 10 }} }}
        addTrial {{ circle {{ name = "c", {properties}, {BRIEF} }},
          keyAdjuster {{ adjust = {{ {adjuster} }}, deltas = {{ {{ "up", {step} }} }},
                         {BRIEF}, report = "adjustedValue" }} }}"""
    options = {"inputs": ["1,0.02,key,up"], "rig": RIG}
    return (json.loads(lab.simulate(script, **options).results[0]["keyAdjuster.adjustedValue"]),
            lab.snapshots(script, "1@0.08", **options)[0])


def still(lab, properties):
    return lab.snapshots(f"""experiment {{ presentationArea = {{ 20, 10 }} }}
        addTrial {{ circle {{ {properties}, {BRIEF} }} }}""", "1@0", rig=RIG)[0]


DEGREE_PX = 57 * 20 * math.pi / 180


@pytest.mark.parametrize("properties, adjuster, step, value, same_as", [
    ("position = pa { 1, 1 }", "what = 'c.position[2]'", "1", 2, "position = pa { 1, 2 }"),
    ("position = pa { 1, 1 }", "what = 'c.position', min = pa { 0, 0 }, max = pa { 20, 10 }", "1",
     [2, 2], "position = pa { 2, 2 }"),
    ("position = pa { 1, 1 }", "what = 'c.position', max = 1.5", "1", [1, 1],
     "position = pa { 1, 1 }"),
    ("position = pa { 10, 5 }", "what = 'c.position[2]'", "px(7)", 7, "position = px { 0, 7 }"),
    ("color = 'red'", "what = 'c.contrastMult'", "-0.5", 0.5, "color = 'red', contrastMult = 0.5"),
    ("color = 0.5", "what = 'c.color[3]'", "0.25", 0.75, "color = { 0.5, 0.5, 0.75 }"),
    ("size = 2", "what = 'c.size[2]'", "1", 3, "size = { 2, 3 }"),
])
def test_an_adjuster_steps_a_property_as_it_was_written(lab, properties, adjuster, step, value,
                                                        same_as):
    result, picture = adjusted(lab, properties, adjuster, step)
    assert result == value
    assert (picture == still(lab, same_as)).all()


def test_a_staircase_steps_a_point_of_the_area_in_the_area(lab):
    run = lab.simulate(f"""experiment {{ presentationArea = {{ 20, 10 }} }} {STEPS}
        addTrial {{ cross {{ position = pa {{ 1, 1 }}, {BRIEF}, report = "position",
            staircase = {{ what = "position[2]", min = 0.4 }} }}, {SCORED % ""} }}
        setTrialList {{ 1, 1, 1 }}""", inputs=answers("yyy"), rig=RIG)
    for row, y in zip(run.results, [0.5, 0.4, 0.4], strict=True):
        assert json.loads(row["cross.position"])["px"] == \
            pytest.approx([-9 * DEGREE_PX, (5 - y) * DEGREE_PX])


def test_the_functions_of_trials_that_a_staircase_skips_are_not_called(lab):
    run = lab.simulate(f"""fixedStepStaircase {{ val1 = 0.5, stepSizes = {{ -0.1, 0.1 }},
                                                 name = "s", maxNumTrials = 3 }}
        local calls = 0
        addTrial {{ withStaircase = "s", function() calls = calls + 1
          return {{ cross {{ {BRIEF}, staircase = {{ what = "alpha" }} }}, {SCORED % ""} }} end }}
        addTrial(function() return {{ info = {{ calls = calls }}, cross {{ {BRIEF} }} }} end)
        setTrialList {{ rep(1, 10), 2 }}""")
    assert [row["calls"] for row in run.results] == ["3"]


@pytest.mark.slow
def test_each_call_of_a_trials_function_has_its_own_time_limit(lab, plain_build):
    """Together, the calls that skip their trials take over 10 s. A rehearsal gives the other key.
    """
    run = lab.simulate(f"""addTrial {{ {SCORED % "autoResponse = 1"} }}
        addTrial(function(run)
          for _ = 1, run.last.key.response == 2 and 30000000 or 0 do local _ = run.n end
        end)
        setTrialList {{ 1, rep(2, 40), 1 }}""", inputs=answers("nn"))
    assert (run.summary["status"], run.summary["trialsDone"]) == ("complete", 2)


def test_with_record_lists_a_column_always_holds_lists(lab):
    script = "addTrial { %s } setTrialList { 1, 1, 1 }" % (
        SCORED % "maxNumResponses = inf, stop = { t = 0.1 }, recordLists = %s,"
        "report = { 'responseScore', 'responseKey' }")
    inputs = ["2,0.02,key,y", "3,0.02,key,n", "3,0.04,key,y"]
    lists, mixed = (lab.simulate(script % setting, inputs=inputs).results
                    for setting in ("true", "false"))
    assert [row["key.responseScore"] for row in lists] == ["[]", "[true]", "[false,true]"]
    assert [row["key.responseKey"] for row in lists] == ["[]", '["y"]', '["n","y"]']
    assert [row["key.responseScore"] for row in mixed] == ["", "1", "[false,true]"]
