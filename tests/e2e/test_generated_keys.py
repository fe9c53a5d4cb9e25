"""Every key, in every handler and on several layouts, against libxkbcommon's own answer."""

import json
import re

import pytest

from xkb import Layout

pytestmark = pytest.mark.generated

LAYOUTS = ["us", "de", "fr", "gb", "ch", "cz", "tr", "ru", "gr", "ir", "us dvorak", "us intl"]
SHIFT, ALT_GR = 42, 100
MODIFIERS = {"leftshift": SHIFT, "rightalt": ALT_GR}
OFFSET = 9

# The keys that type something, with their codes from linux/input-event-codes.h.
ROWS = {2: "1234567890-=", 16: "qwertyuiop[]", 30: "asdfghjkl;'`", 43: "\\zxcvbnm,./"}
MARKED = {name: first + i for first, row in ROWS.items() for i, name in enumerate(row)}
KEYS = {**MARKED, "space": 57, "102nd": 86, "kp*": 55, "kp/": 98, "kp=": 117, "kp,": 121,
        **{"kp" + name: 71 + i for i, name in enumerate("789-456+1230.")}}

TYPE = {"types/logger.lua": """return { records = { log = "" },
    open = function(this) this.log = {} end,
    onInput = function(this, event)
      if event.kind == "keyDown" then table.insert(this.log, { event.key, event.text or "" }) end
    end }"""}
HANDLERS = """addTrial { preTrialInterval = 0, stop = { t = 3 }, logger { start = { t = 0 } },
    keyPress { start = { t = 0 }, maxNumResponses = inf }, textInput { start = { t = 0 } } }"""


@pytest.fixture(params=LAYOUTS)
def keyboard(request):
    """The layout, and a rig file that has it."""
    name, _, variant = request.param.partition(" ")
    return Layout(name, variant), f"[keyboard]\nlayout = {name}\nvariant = {variant}\n"


def lua(names):
    return "{ %s }" % ", ".join(json.dumps(name, ensure_ascii=False) for name in names)


def test_a_scripted_key_types_what_xkb_says_in_each_handler(lab, keyboard):
    layout, rig = keyboard
    helds = [[], ["leftshift"], ["rightalt"], ["leftshift", "rightalt"]]
    rows, expected = [], []
    for trial, held in enumerate(helds, 1):
        codes = [MODIFIERS[name] for name in held]
        presses = [(name, "") for name in held]
        for name, key in KEYS.items():
            presses.append((name, layout.press(codes, key)))
            # A dead key waits for the next; one that is pressed twice types its accent.
            if not presses[-1][1]:
                again = layout.press(codes, key, key)
                presses[-1:] = [(name, ""), (name, again)] if again else []
        rows += [f'{trial},{0.01 * i},{"keyDown" if name in held else "key"},"{name}"'
                 for i, (name, _) in enumerate(presses, 1)]
        rows += [f"{trial},2.9,keyUp,{name}" for name in held]
        expected.append(presses)
    run = lab.simulate("for i = 1, 4 do %s end" % HANDLERS, files=TYPE, rig=rig, inputs=rows)
    for trial, presses in enumerate(expected, 1):
        found = run.records("keyPress", trial)
        assert run.records("logger", trial)["log"] == [list(press) for press in presses]
        characters = [text or "" for text in found["responseCharacter"]]
        assert list(zip(found["responseKey"], characters)) == presses
        assert run.records("textInput", trial)["typedText"] == "".join(t for _, t in presses)


def test_the_simulated_participant_and_typed_text_follow_the_layout(lab, keyboard):
    layout, rig = keyboard
    run = lab.simulate("""for _, name in ipairs %s do addTrial { preTrialInterval = 0,
        keyPress { start = { t = 0 }, autoResponse = name, autoResponseLatency = 0.01,
                   report = "responseCharacter" } } end""" % lua(KEYS), rig=rig)
    assert [run.records("keyPress", n).get("responseCharacter") or "" for n in
            range(1, len(KEYS) + 1)] == [layout.press([], key) for key in KEYS.values()]

    text = "".join(layout.press(held, key) for held in ([], [SHIFT]) for key in MARKED.values())
    answering = HANDLERS.replace("keyPress {", "keyPress { autoResponse = NaN,").replace(
        "textInput {", "textInput { autoResponse = %s," % lua([text]))
    for inputs in None, ['1,0.1,type,"%s"' % text.replace('"', '""')]:
        run = lab.simulate(answering, files=TYPE, rig=rig, inputs=inputs)
        log = [press for press in run.records("logger")["log"] if press[0] != "enter"]
        assert "".join(typed for _, typed in log) == text
        for name, typed in log:
            assert typed in [layout.press(held, KEYS[name]) for held in ([], [SHIFT])]


def test_each_named_key_with_another_label_is_warned_of(lab, keyboard):
    layout, rig = keyboard
    said = lab.check("""local keys, now = %s, { t = 0 }
        for _, key in ipairs(keys) do addTrial { stop = { t = 0.1 },
          keyPress { start = now, listenKeyNames = key },
          keyPress { start = now, listenKeyNames = { 30, 53, "space" }, name = "numbered" },
          keyPress { start = now, listenKeyNames = key, registerTrigger = true, name = "scanner" },
          slider { start = now, increaseKeyName = key }, own { start = now, key = key },
          keyAdjuster { start = now, adjust = { what = "slider.rotation" },
                        deltas = { { { "leftshift", key }, 1 } } } } end""" % lua(MARKED),
                     "--rig", lab.write("rig", rig), files={"types/own.lua": """
        return { properties = { key = { kind = "key" } } }"""}).stderr
    moved = {name for name, key in MARKED.items()
             if name not in (layout.press([], key), layout.press([SHIFT], key))}
    found = re.findall(r'"(\w+)": \w+: "(.)" is a place.*write (\d+) for that place'
                       r'(?:, or (\d+))?', said)
    assert {(element, name) for element, name, *_ in found} == {
        (element, name) for element in ("keyPress", "slider", "own", "keyAdjuster")
        for name in moved}
    for _, name, place, other in found:
        assert int(place) - OFFSET == MARKED[name]
        assert not other or name in [layout.press(held, int(other) - OFFSET)
                                     for held in ([], [SHIFT], [ALT_GR], [SHIFT, ALT_GR])]
