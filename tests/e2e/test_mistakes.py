"""Every mistake is found at load, with its file, its line and what to do."""

import pytest

TIMED = "start = { t = 0 }, stop = { t = 1 }"
KEY = "keyPress { start = { t = 0 }, listenKeyNames = { 'a', 'b' }, %s }"

ERRORS = [
    (f"cross {{ sise = 1, {TIMED} }}",
     'cross "cross": unknown property "sise" (did you mean "size"?)'),
    ("cross { start = { t = 0 }, ['end'] = { t = 1 } }", 'it is called "stop"'),
    ("cross { start = { t = 0 }, end = { t = 1 } }", 'the property is called "stop"'),
    (f"cross {{ startTime = 1, {TIMED} }}", "startTime is a record"),
    (f"cros {{ {TIMED} }}", 'unknown element type or function "cros" (did you mean "cross"?)'),
    (f"cross {{ color = red, {TIMED} }}", '"red" is not defined'),
    (f"cross {{ color = 'greeen', {TIMED} }}", 'did you mean "green"?'),
    (f"cross {{ color = {{ 255, 0, 0 }}, {TIMED} }}", "run from 0 to 1, and 255 does not"),
    (f"cross {{ size = -1, {TIMED} }}", "size must be a distance of 0 or more or inf, not -1"),
    (f"cross {{ size = NaN, {TIMED} }}", "size must be a distance"),
    (f"cross {{ size = '2', {TIMED} }}", 'not the text "2"'),
    (f"cross {{ size = frames(2), {TIMED} }}", "not frames(2)"),
    (f"cross {{ size = 400, {TIMED} }}", "write px(...) for pixels"),
    (f"cross {{ position = 1, {TIMED} }}", "position must be { x, y }"),
    (f"cross {{ position = px(1, 2), {TIMED} }}", "write px { x, y }"),
    (f"cross {{ alpha = 2, {TIMED} }}", "alpha must be a number from 0 to 1"),
    (f"text {{ 'hello', {TIMED} }}", 'the text "hello" has no property name in front of it'),
    (f"text {{ text = ('é'):sub(1, 1), {TIMED} }}", "not valid UTF-8"),
    (f"picture {{ fileName = 'no.png', {TIMED} }}", 'the bundle has no file "no.png"'),
    (f"cross {{ report = 'startTim', {TIMED} }}", 'did you mean "startTime"?'),
    (f"cross {{ name = 'a', {TIMED} }}, circle {{ name = 'a', {TIMED} }}", 'are named "a"'),
    (f"cross {{ name = 'trial', {TIMED} }}", 'cannot be named "trial"'),
    (f"{{ {TIMED} }}", "has no element type in front of it"),
    (f"7, cross {{ {TIMED} }}", "item 1 is 7, not an element"),
    ("cross { start = 0, stop = { t = 1 } }", "start: 0 is no cue"),
    ("cross { start = { t = -1 }, stop = { t = 1 } }", "t must be a time of 0 or more"),
    ("cross { start = { t = 0 }, stop = { duraton = 1 } }", 'did you mean "duration"?'),
    ("cross { start = { duration = 1 }, stop = { t = 1 } }", "duration is a cue for stop"),
    ("cross { start = { t = 0 }, stop = { t = 1, duration = 2 } }", "write a list"),
    ("cross { start = { t = 0 }, stop = { endOf = 'cros' } }",
     'no element "cros" (did you mean "cross"?)'),
    ("cross { start = { t = 0 }, stop = { response = true } }", "nothing can set off its stop cue"),
    ("cross { start = { t = 0 }, stop = { responseBy = 'cross' } }", "gives no responses"),
    ("cross { start = { t = 0 }, stop = { trigger = true } }," + KEY % "", "can never end"),
    ("cross { start = { t = 0, when = print }, stop = { t = 1 } }", "when goes only with"),
    (KEY % "stop = { response = true, when = 'x' }", "when must be a function"),
    ("keyPress { start = { preTrial = true } }", "only visual elements"),
    ("cross { start = { t = 0 } }", "it has no stop cue, so the trial can never end"),
    (KEY % "maxNumResponses = inf", "can never end"),
    ("cross { start = { t = 0 }, stop = { duration = inf } }", "can never end"),
    ("cross { name = 'a', start = { t = 0 }, stop = { endOf = 'b' } },"
     "cross { name = 'b', start = { t = 0 }, stop = { endOf = 'a' } }", "can never end"),
    ("start = { t_sync = { 1, 2 } }, cross { start = { t = 0 } }", "can never end"),
    (f"start = {{ t = 1 }}, cross {{ {TIMED} }}", "start must be { t_sync ="),
    ("keyPress { start = { t = 0 }, listenKeyNames = 'lefft' }", 'did you mean "left"?'),
    ("keyPress { start = { t = 0 }, listenKeyNames = { 1, 2 } }", 'write the digit key as "1"'),
    (KEY % "maxNumResponses = 1.5", "a whole number of 1 or more or inf"),
    (KEY % "scoreResponse = true", "needs a correctResponse"),
    (KEY % "scoreResponse = true, correctResponse = 'b'", "that input is recorded as 2"),
    (KEY % "translateResponse = { 1, 'x' }", "a list of { raw, translated } rows"),
    (KEY % "autoResponse = 3", "never gives the raw response 3"),
    (KEY % "autoResponseLatency = { 2, 1 }", "{ min, max }"),
    (KEY % "syncExperiment = true", "needs registerTrigger"),
    (KEY % "registerTrigger = true, recordDefaultResponse = true", "it gives no responses"),
    (f"cross {{ vary = {{ depth = print }}, {TIMED} }}", "depth cannot change"),
    (f"cross {{ vary = {{ alpha = function(t) return 2 * t end }}, {TIMED} }}",
     "alpha must be a number from 0 to 1"),
    (f"info = {{ ['cross.x'] = 1 }}, cross {{ info = {{ x = 2 }}, {TIMED} }}",
     'two columns "cross.x"'),
    (f"info = {{ f = print }}, cross {{ {TIMED} }}", "cannot be recorded"),
    (f"info = {{ 1, a = 2 }}, cross {{ {TIMED} }}", "not both"),
    (f"preTrialIntervall = 1, cross {{ {TIMED} }}", 'did you mean "preTrialInterval"?'),
]


@pytest.mark.parametrize("body, message", ERRORS, ids=[message for _, message in ERRORS])
def test_a_mistake_in_a_trial_is_an_error_with_its_line(lab, body, message):
    lines = lab.check("\n\naddTrial { %s }" % body, status=2).stderr.splitlines()
    assert any(line.startswith("experiment.lua:3: ") and message in line for line in lines), lines


GOOD = "addTrial { %%s cross { %s } }\n" % TIMED


@pytest.mark.parametrize("script, message", [
    ("", "experiment.lua: there are no trials"),
    (GOOD % "" + "setTrialList { 2 }", "experiment.lua:2: setTrialList: no trial has the label 2"),
    (GOOD % "label = 'intro'," + "setTrialList { 'intr' }", 'did you mean "intro"?'),
    (GOOD % "label = 100," + "setTrialList { 100 }", "the group's trials start at 101"),
    (GOOD % "" + "setTrialList { 1, nil, 1 }", "an item is nil"),
    (GOOD % "" + "setTrialList {}", "the list is empty"),
    (2 * (GOOD % "label = 'a',"), 'the label "a" already belongs to the trial at experiment.lua:1'),
    (GOOD % "" + "randomOrder(px { 1, 2, 3 })", "px { ... } is one value"),
    (GOOD % "" + "randomOrderLimited(cm { 1, 2, 3 }, 1)", "cm { ... } is one value"),
    (GOOD % "" + "setTrialList(randomOrdr(1))", "(did you mean \"randomOrder\"?)"),
    ("experiment { backcolor = 0 }", 'experiment.lua:1: experiment: unknown property "backcolor"'),
    ("experiment {}\nexperiment {}", "experiment.lua:2: experiment was already called"),
    ("\nrep(1, -1)", "experiment.lua:2: rep: the count must be a whole number"),
    ("x = “a”", "use straight quotes"),
    ("x =\u00a01", "only plain ASCII letters and spaces"),
    ("local text = 'a'; text {}", "a variable of yours has taken the name of stimrig's text"),
    ("addTrial { cross {} circle {} }", "is a comma or a closing brace missing?"),
    ("error({})", "experiment.lua:1: the script gave up with a table"),
    ("local t = {}; t.t = t\n" + GOOD % "info = t,", "hold themselves"),
    (b"\n-- caf\xe9\n", "experiment.lua:2"),
])
def test_a_mistake_in_the_script_is_an_error(lab, script, message):
    assert message in lab.check(script, status=2).stderr


def test_all_mistakes_show_in_one_go_and_each_once(lab):
    run = lab.check("""
        local function mark(size)
          return cross { sise = size, start = { t = 0 }, stop = { t = 1 } }
        end
        for i = 1, 9 do addTrial { mark(i) } end
        addTrial { gabbor { name = "g" }, cross { start = { t = 0 }, stop = { endOf = "g" } } }
        addTrial { cross { color = 2, start = { t = 0 }, stop = { endOf = "x" } } }
        require "more"
        setTrialList { range(1, 12), 13 }""",
                    "--rig", lab.write("rig", "[screen]\nheigth_cm = 3"), status=2,
                    files={"more.lua": "addTrial { cross { start = { t = 0 } } }"})
    places = sorted(line.split(": ")[0].split("/")[-1] for line in run.stderr.splitlines())
    assert places == [f"experiment.lua:{n}" for n in (3, 6, 7, 7, 9)] + ["more.lua:1", "rig1:2"]


@pytest.mark.parametrize("body, message", [
    (f"cross {{}}, circle {{ {TIMED} }}", "it has no start cue"),
    ("cross { start = { t = 0 }, stop = { duration = 0.005 } }", "less than one refresh"),
    (f"preTrialInterval = 0, cross {{ start = {{ preTrial = true }} }}, circle {{ {TIMED} }}",
     "it will not show"),
    ("cross { start = { t = 0 }, stop = { { response = true }, { t = 1 } } }",
     "no response handler"),
    (KEY % "stop = { trigger = true }", "no element of this trial has registerTrigger"),
    ("cross { start = { t = 0.5 }, stop = { t = 0.1 } }", "stops before it starts"),
    (KEY % "stop = { t_sync = 1 }", "needs an element with syncExperiment"),
    (KEY % "scoreResponse = true, correctResponse = 3", "no response that it can give"),
    (KEY % "report = 'responseScore'", "will be empty without scoreResponse"),
    (f"start = {{ t_sync = {{ 1, 2 }} }}, cross {{ {TIMED} }}", "no sync is in force"),
    (KEY % "stop = { t = 5 }" + ", cross { start = { t = 0 }, stop = { response = true } }",
     "would wait for ever"),
])
def test_what_is_probably_a_mistake_is_a_warning(lab, body, message):
    run = lab.check("addTrial { %s }" % body)
    assert run.stderr.startswith("warning: experiment.lua:1: ") and message in run.stderr
    assert "1 warning" in run.stdout


def test_check_tries_what_happens_when_the_participant_does_not_answer(lab):
    run = lab.check("addTrial { %s }" % (KEY % """stop = { t = 5 }, recordDefaultResponse = true,
        scoreResponse = function(r) return ({ "x", "y" })[r]:upper() end"""), status=2)
    assert "scoreResponse: experiment.lua:2: attempt to index a nil value" in run.stderr


@pytest.mark.parametrize("command", ["run", "simulate"])
def test_a_bundle_with_a_mistake_makes_no_run(lab, command):
    out = lab.fresh("run")
    lab.command(command, lab.bundle("addTrial { cross { start = { t = 0 } } }"), "--out", out,
                status=2)
    assert not out.exists()


def test_variables_that_start_as_nil_are_no_mistake(lab):
    script = "local a = { first = later }; later = later or 1; if unset then error() end\n"
    assert lab.check(script + GOOD % "").stderr == ""


def varying(element, name, formula):
    return "addTrial { %s %s, vary = { %s = function(t) return %s end } } }" % (
        element, TIMED, name, formula)


@pytest.mark.parametrize("element, name, formula, message", [
    ("circle {", "alpha", "1.001 * math.sin(math.pi * t)", "vary at t = 0.492: alpha must be"),
    ("noise {", "numLevels", "t > 0.5 and 1 or 2", "2 or more (through vary at t = 0.508)"),
    ("noise { spectrum = 'pink', size = px(50),", "maxFrequency", "px(1)", "would repeat itself"),
    ("checkerboard {", "numChecks", "0.5", "through vary"),
    ("randomDots {", "numDots", "t > 0.5 and 20001 or 9", "room for 20000"),
    ("linearDotMask {", "dotSpeed", "{ 1, 2 * t }", "no more than c (through vary at t = 0.508)"),
    ("bmlWalker {", "scramble", "2 * t", "a number from 0 to 1"),
    ("bmlWalker { scramble = true,", "numScrambleDots", "20001", "room for 20000"),
    ("polygon { points = { { 0, 0 }, { 1, 0 }, { 0, 1 } },", "points",
     "{ { 0, 0 }, { 1, 1 }, { 1, 0 }, { 0, 1 } }", "cross")])
def test_check_tries_vary_on_every_frame_and_by_the_types_own_rules(lab, element, name, formula,
                                                                    message):
    assert message in lab.check(varying(element, name, formula), status=2).stderr


@pytest.mark.parametrize("script, message", [
    (varying("grating {", "frequency", "px(0.1 + t)"), "(through vary)"),
    ("local n = 0 local function count() n = n + 1 return n end "
     + varying("circle {", "size", "px(count())"), "different values for the same t")])
def test_a_doubtful_vary_is_one_warning(lab, script, message):
    run = lab.check(script)
    assert message in run.stderr and "1 warning" in run.stdout


@pytest.mark.parametrize("element, clips", [
    ("gabor { contrast = 50,", True), ("grating { meanIntensity = 0.3,", True),
    ("checkerboard { meanIntensity = 0.6, contrast = 0.7,", True),
    ("dartboard { vary = { contrast = function(t) return 2 * t end },", True),
    ("grating { addDisplay = true, amplitude = 1.1,", True),
    ("grating { addDisplay = true, amplitude = 1,", False),
    ("gabor { meanIntensity = 0.8, contrast = 0.25,", False),
    ("gabor { meanIntensity = 0.3, vary = { contrast = function(t) return t end },", False),
    ("gabor { meanIntensity = 0.3, vary = { amplitude = function() return 0.3 end },", False)])
def test_a_pattern_that_swings_past_0_or_1_is_a_warning(lab, element, clips):
    assert ("are clipped" in lab.check("addTrial { %s %s } }" % (element, TIMED)).stderr) == clips


def test_a_size_tag_in_a_sliders_label_is_in_the_unit_of_its_font_size(lab):
    script = "addTrial { slider { length = px(200), showPointer = false, autoResponse = NaN, " \
             "fontSize = px(%d), labels = { '%sH' }, tickLength = 0, %s } }"
    heights = [lab.snapshots(script % (size, tag, TIMED), "1@0.1", rig="[screen]\nmode=320x240@60")
               [0][125:].any(axis=(1, 2)).sum() for size, tag in [(40, ""), (10, "<size = 40>")]]
    assert heights[0] == heights[1] == pytest.approx(0.69 * 40, abs=1.5)


def test_check_tries_vary_with_a_slow_answer(lab):
    run = lab.check("""addTrial { %s, circle { start = { t = 0 }, stop = { response = true },
        vary = { alpha = function(t) return t / 20 end } } }""" % (KEY % ""), status=2)
    assert "vary at t = 20.008" in run.stderr and "if the answer is slow" in run.stderr


@pytest.mark.parametrize("response", [1, 2])
def test_check_tries_each_answer_of_a_trial_that_runs_once(lab, response):
    score = "scoreResponse = function(r) return r ~= %d or error('no') end" % response
    assert "scoreResponse" in lab.check("addTrial { %s }" % (KEY % score), status=2).stderr
