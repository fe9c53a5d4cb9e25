"""Each property of each element type does something, and the same however it is set.

The properties come from the program's own tables, and the units from docs/bundles.md.
"""

import json
import math
import re
import zlib
from collections import defaultdict
from dataclasses import replace

import numpy
import pytest

from conftest import cases
from property_cases import BASES, BESIDE, CASES, INPUTS
from property_tables import read_properties
from property_trials import AREA, DISTANCE_CM, HEIGHT, HEIGHT_CM, RIG, WIDTH, Trial
from property_trials import bundle_files, run_trials, script_of

pytestmark = [pytest.mark.generated, pytest.mark.slow]

PX_PER_CM = HEIGHT / HEIGHT_CM
PX_PER_UNIT = {"px": 1, "cm": PX_PER_CM, "mm": PX_PER_CM / 10, "ww": WIDTH, "wh": HEIGHT,
               "degLinear": DISTANCE_CM * PX_PER_CM * math.pi / 180}

# It keeps each trial going to its stop cue, and gives a staircase a handler to step on.
KEEPER = """keyPress { name = 'keeper', start = { t = 0 }, listenKeyNames = 'f12',
                       autoResponse = NaN, %s }"""
SCORES = "scoreResponse = true, correctResponse = 1, scoreResponseForStaircase = true"

STAIRCASE = "fixedStepStaircase { name = 'stairs', val1 = 1, stepSizes = { -1, 1 } }\n"

# `check` prints only so many messages.
MOST_CHECKED = 40

# What these cases need only makes their effect show here.
MAY_BE_IDLE = {"addDisplay", "borderWidth", "breakInterval", "clickAreaSize",
               "elementExpr", "minSilence", "portName", "preload", "repeatRate",
               "recordDefaultResponse", "scoreResponseForStaircase", "showWedges",
               "textInput.lineSpacing",
               "correctResponse"}  # which a script's own functions can read

# The ways of setting the others.
WAYS = {"vary", "staircase"}

# The cases of these shared properties suit one type.
ONLY_ON = {
    "startBuffer": "cross", "endBuffer": "cross", "preload": "picture", "recordLists": "keyPress",
    "translateResponse": "keyPress", "correctResponse": "keyPress", "autoResponse": "keyPress",
    "autoCorrect": "keyPress", "autoResponseLatency": "keyPress", "flipHorz": "picture",
    "flipVert": "picture", "filterGrayscale": "picture", "channelResolution": "picture",
    "filterResolutionMult": "picture", "filterGamma": "picture", "nn_eyes": "picture",
    "scoreResponseForStaircase": "keyPress",
}

NO_EFFECT = {
    # These end at once, and only give triggers.
    "portSender.stop", "screenRecorder.stop",
    *(f"{type}.{name}" for type in ("portSender", "portReceiver")
      for name in ("scoreResponse", "recordDefaultResponse", "registerTrigger")),
    # These fill their rectangles, and the first with one colour.
    "backColor.convolution",
    *(f"{type}.backColor" for type in ("backColor", "checkerboard", "gabor", "grating", "movie",
                                       "noise", "picture", "textInput")),
}


def lua(value):
    if isinstance(value, numpy.ndarray):
        value = value.tolist()
    return "{ %s }" % ", ".join(map(lua, value)) if isinstance(value, list) else str(value)


def units_of(property, case):
    """Those that it can be written in, besides bare numbers."""
    if isinstance(case.value, str):
        return []
    is_pair = numpy.shape(case.value)[-1:] in ((2,), (4,)) and "{" in property.takes
    is_point = numpy.shape(case.value) == (2,) and property.takes.startswith("{ x, y }")
    if "distance" in property.takes or str(property) == "polygon.points":
        return ["deg", *PX_PER_UNIT, *["wwh"] * is_pair, *["pa"] * is_point]
    if "frequency" in property.takes:
        return ["deg", *PX_PER_UNIT]
    return ["frames"] * ("a time" in property.takes)


def px(degrees):
    return 2 * DISTANCE_CM * PX_PER_CM * numpy.tan(numpy.radians(degrees) / 2)


def in_unit(property, value, unit):
    """The numbers that mean in this unit what `value` does in degrees or seconds."""
    if unit in (None, "deg"):
        return value
    value = numpy.array(value, float)
    if unit == "frames":
        return value * 60
    if unit == "pa":
        return px(value) / PX_PER_UNIT["degLinear"] * [1, -1] + numpy.divide(AREA, 2)
    per_unit = numpy.resize([WIDTH, HEIGHT], value.shape) if unit == "wwh" else PX_PER_UNIT[unit]
    return per_unit / px(1 / value) if "frequency" in property.takes else px(value) / per_unit


def written(property, value, unit):
    text = lua(in_unit(property, value, unit))
    return f"{unit}({text})" if unit else text


def trial(property, case, setting, helper="", inputs=""):
    own_inputs = INPUTS.get(property.type, "") if case.inputs is None else case.inputs
    length = 0.3 if property.type in INPUTS else 0.1
    element = f"""{property.type}(merge({{ name = 'it', start = {{ t = 0 }} }},
        {{ {BASES.get(property.type, "")} }}, {{ {case.needs} }}, {{ {setting} }}))"""
    parts = [f"preTrialInterval = 0.05, stop = {{ t = {length} }}", element,
             KEEPER % (SCORES * ("staircase" in setting)), BESIDE.get(property.type, ""),
             case.beside, helper]
    return Trial("merge(%s)" % ", ".join(f"{{ {part} }}" for part in parts if part),
                 "; ".join(filter(None, [inputs, own_inputs])),
                 (0.04, 0.09, 0.29) if length > 0.1 else (0.04, 0.09))


def staircased(property, case, start, value):
    return trial(property, case, f"""{property.name} = {start}, staircase = {{
        what = '{property.name}', setExpr = function() return {value} end }}""")


def varied(property, case, start, expression):
    return trial(property, case, f"""{property.name} = {start},
        vary = {{ {property.name} = function(t) return {expression} end }}""")


def adjusted(property, case, start, step):
    """By a key in its first refresh."""
    return trial(property, case, f"{property.name} = {start}", f"""keyAdjuster {{ name = 'helper',
        start = {{ t = 0 }}, adjust = {{ what = 'it.{property.name}' }}, responseKeyName = 'f12',
        deltas = {{ {{ 'f11', {lua(numpy.ravel(step))} }} }} }}""", "0.001 key f11")


def default_of(property, case):
    """As numbers, if it has as many as the case."""
    if not re.fullmatch(r"[-\d., {}]+", property.default):
        return None
    default = json.loads(property.default.translate(str.maketrans("{}", "[]")))
    return default if numpy.shape(default) == numpy.shape(case.value) else None


def ways_of_setting(property, case):
    """Each is a description, a trial, and any other value that it has in its first refresh."""
    is_required = property.default == "required"
    units = units_of(property, case)
    # With no start, the element leaves the property to its default.
    starts = [(unit, case.start) for unit in [None, *sample(units, 2, str(property))]]
    for unit, start in starts + [(None, None)] * (case.start is not None and not is_required):
        how = f"in {unit or 'bare numbers'}, from {start}"
        value = written(property, case.value, unit)
        given = "NONE" if start is None else written(property, start, unit)
        if unit:
            yield f"set {how}", trial(property, case, f"{property.name} = {value}"), None
        if property.table != "element" and "Staircase" not in property.name and not case.is_random:
            bare = value if start is None else lua(in_unit(property, case.value, unit))
            yield f"staircased {how}", staircased(property, case, given, bare), None
        if not property.is_adjustable:
            continue
        yield f"varied {how}", varied(property, case, given, value), None
        if not isinstance(case.value, str):
            first = default_of(property, case) if start is None else start
            if first is not None:
                step = numpy.subtract(*(in_unit(property, x, unit) for x in (case.value, first)))
                yield f"adjusted {how}", adjusted(property, case, given, step), first


def comparisons(property, case):
    """Each is a description, two trials, and whether they should come out the same."""
    direct = trial(property, case, f"{property.name} = {lua(case.value)}")
    yield "set", direct, trial(property, case, ", ".join(filter(None, [
        case.instead, case.start is not None and f"{property.name} = {lua(case.start)}"]))), False
    for way, other, first in ways_of_setting(property, case):
        if first is not None and case.has_history:
            steps = f"t < 1 / 60 and {lua(first)} or {lua(case.value)}"
            yield way, other, varied(property, case, lua(first), steps), True
        else:
            yield way, other, direct, True


def case_of(property):
    return CASES.get(str(property), CASES.get(property.name))


def test_every_property_has_a_case_and_every_case_a_property():
    properties = [property for property in read_properties() if property.name not in WAYS]
    assert len(properties) > 1000
    assert sorted({p.name for p in properties if not case_of(p)}) == []
    assert set(CASES) - {name for p in properties for name in (p.name, str(p))} == set()


def sample(items, count, subject):
    """The same each time. With a large enough $STIMRIG_CASES, it is all of them."""
    rng = numpy.random.default_rng(zlib.crc32(subject.encode()))
    return [items[n] for n in rng.permutation(len(items))[:cases(count)]]


def chosen_properties():
    """All of each type's own, and each of a shared table on a few of the types that have it."""
    groups = defaultdict(list)
    for p in read_properties():
        if case_of(p) and ONLY_ON.get(p.name, p.type) == p.type and str(p) not in NO_EFFECT:
            groups[p.table, p.name].append(p)
    return [p for (_, name), group in groups.items() for p in sample(group, 2, name)]


def run_all(lab, planned):
    """Trials share a run unless they need another screen, participant or microphone."""
    files, runs, outcomes = bundle_files(lab), defaultdict(list), {}
    for p, _, first, second, _ in planned:
        runs[p.name == "nn_eyes", case_of(p).inputs == "", p.type == "voiceKey"] += first, second
    for (is_stereo, _, _), trials in runs.items():
        outcomes |= run_trials(lab, trials, files,
                               STAIRCASE + "screen { stereo = 'redGreen' }\n" * is_stereo)
    return outcomes


def assert_as_planned(lab, planned):
    outcomes, wrong = run_all(lab, planned), []
    for p, way, first, second, is_same in planned:
        differences = outcomes[first].differences(outcomes[second])
        if is_same == bool(differences):
            wrong.append(f"{p}, {way}: {differences or 'nothing changes'}")
    assert not wrong, "\n".join(wrong)


def test_each_property_has_an_effect_and_the_same_one_however_it_is_set(lab):
    assert_as_planned(lab, [(p, *compared) for p in chosen_properties()
                            for compared in comparisons(p, case_of(p))])


def without_message(lab, planned):
    script = script_of([one for _, _, *pair, _ in planned for one in pair], STAIRCASE)
    stderr = lab.check(script, "--rig", lab.write("rig", RIG), files=bundle_files(lab),
                       status=None).stderr
    first = script.count("\n") - 2 * len(planned) + 1
    return [plan for n, plan in enumerate(planned)
            if not re.search(f"lua:({first + 2 * n}|{first + 2 * n + 1}): {plan[0].type}", stderr)]


def test_a_property_that_lacks_what_it_needs_has_an_effect_or_a_message(lab):
    planned = []
    for p in chosen_properties():
        case = replace(case_of(p), needs="", instead="")
        if case_of(p).needs and str(p) not in MAY_BE_IDLE and p.name not in MAY_BE_IDLE:
            planned.append((p, "alone", trial(p, case, f"{p.name} = {lua(case.value)}"),
                            trial(p, case, ""), False))
    silent = [plan for at in range(0, len(planned), MOST_CHECKED)
              for plan in without_message(lab, planned[at:at + MOST_CHECKED])]
    assert 0 < len(silent) < len(planned)
    assert_as_planned(lab, silent)
