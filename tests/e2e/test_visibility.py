"""What `check` says of visual elements that a participant would not see as they are written."""

import io
import re
import subprocess

import pytest
from PIL import Image

RIG = "[screen]\nmode = 800x600@%s\nheight_cm = 30\ndistance_cm = 60\n"


def png(mode, color):
    file = io.BytesIO()
    Image.new(mode, (200, 100), color).save(file, "PNG")
    return file.getvalue()


FILES = {"solid.png": png("RGB", "red"), "clear.png": png("RGBA", (255, 0, 0, 128)),
         "path.csv": "0,0\n1,2\n3,1\n"}
TYPES = ["rectangle {", "circle {", "cross {", "dots {", "line {", "gaussian {", "gabor {",
         "grating {", "checkerboard {", "dartboard {", "noise { size = 5,", "randomDots {",
         "polygon { points = { { 0, 0 }, { 1, 0 }, { 0, 1 } },", "fixationGrid { size = 9,",
         "linearDotMask {", "dotPath { fileName = 'path.csv',", "text { text = 'Hi',",
         "bmlWalker { height = 3,", "picture { fileName = 'solid.png',"]
FLAT = [kind for kind in TYPES
        if kind.split()[0] not in "gabor grating checkerboard dartboard noise picture"]
PATTERNS = ["gabor", "grating", "checkerboard", "dartboard"]
SOLID = "picture { fileName = 'solid.png',"
KEY = "keyPress { start = { t = 0 } }"


def with_starts(lua):
    """Passes the properties of each visual element through the script's `starting`."""
    names = [kind.split()[0] for kind in TYPES] + "backColor mask movie photodiodePatch".split()
    braces = "[^{}]*"
    for _ in range(4):
        braces = rf"(?:[^{{}}]|{{{braces}}})*"
    return re.sub(rf"\b({'|'.join(names)}) ({{{braces}}})", r"\1(starting \2)", lua)


def warnings_of(lab, cases, before="", hz=60, rig="", files=FILES):
    """For each case, which is Lua for a trial, the warnings that name its line. An element starts
    with the trial unless it says otherwise."""
    prelude = f"""local function starting(given)
        given.start = given.start == nil and {{ t = 0 }} or given.start or nil
        return given
      end {before}""".replace("\n", " ")
    lines = [f"addTrial {{ stop = {{ t = 9 }}, {with_starts(' '.join(case.split()))} }}"
             for case in cases]
    stderr = lab.check("\n".join([prelude, *lines]), "--rig", lab.write("rig", RIG % hz + rig),
                       files=files).stderr
    return {case: " ".join(re.findall(rf"experiment.lua:{line}: (.*)", stderr))
            for line, case in enumerate(cases, 2)}


def assert_warns(lab, message, cases, **options):
    assert {case: text for case, text in warnings_of(lab, cases, **options).items()
            if message not in text} == {}


def assert_quiet(lab, cases, **options):
    assert {case: text for case, text in warnings_of(lab, cases, **options).items() if text} == {}


def test_an_element_wholly_off_the_screen(lab):
    assert_warns(lab, "it lies wholly off the screen; change its position", [
        *(f"{kind} position = {{ 100, 0 }} }}" for kind in TYPES),
        "rectangle { size = px(20), position = px { 0, -310 } }",
        "circle { positions = px { 0, 390 }, vary = { color = function() return 1 end } }",
        "dots { positions = px { 390, 0 }, rotation = 90 }"])
    assert_warns(lab, "wholly off", ["cross { position = px { 300, 0 } }"],
                 before="screen { stereo = 'sideBySide' }")


def test_text_and_pictures_that_the_edge_cuts(lab):
    assert_warns(lab, "the picture is cut off by the screen's edge", [
        f"{SOLID} height = px(401) }}", f"{SOLID} position = px {{ 0, 251 }} }}",
        f"{SOLID} position = px {{ 0, 220 }}, rotations = 90 }}",
        f"{SOLID} positions = px {{ {{ 0, 0 }}, {{ 900, 0 }} }} }}"])
    assert_warns(lab, "the text runs off the screen", [
        "text { text = ('wide '):rep(30) }", "text { text = 'Hi', position = px { 399, 0 } }",
        """text { text = 'Hi', boxSize = px { 400, 99 }, alignment = 'l', flipHorz = true,
                  position = px { 225, 0 } }"""])


def test_a_movie_is_judged_as_a_picture_is(lab):
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "color=red:200x100:d=0.2",
                    lab.folder / "a.mp4"], check=True)
    movie = "movie { fileName = 'a.mp4',"
    cut, off, hidden, fine = warnings_of(
        lab, [f"{movie} height = px(401) }}", f"{movie} position = {{ 100, 0 }} }}",
              f"cross {{}}, {movie} maxNumLoops = inf }}", f"{movie} height = 'fill' }}"],
        files={"a.mp4": (lab.folder / "a.mp4").read_bytes()}).values()
    assert "the movie is cut off" in cut and "wholly off" in off and "never seen" in hidden
    assert "screen" not in fine


def test_sizes_and_widths_under_half_a_pixel(lab):
    assert_warns(lab, "a size or a line width of 0.2 px", [
        *(f"{kind} {{ size = px(0.2) }}" for kind in "rectangle circle dots grating noise".split()),
        "line { width = px(0.2) }", "fixationGrid { lineWidth = px(0.2) }",
        "circle { borderWidth = px(0.2) }", "randomDots { dotSize = px(0.2) }",
        "polygon { points = { { 0, 0 }, { 1, 0 }, { 0, 1 } }, borderWidth = px(0.2) }",
        f"{SOLID} height = px(0.2) }}"])
    assert_warns(lab, "px on this screen", ["text { text = 'Hi', fontSize = 0.05 }",
                                            "gabor { sigma = 0.01 }", "gaussian { sigma = 0.001 }"])


def test_a_contrast_under_one_level(lab):
    faint = [*(f"{kind} {{ contrast = {contrast} }}" for kind in PATTERNS
               for contrast in (0.002, 0.005)),
             "grating { contrast = 0.1, alpha = 0.05 }", "grating { contrastMult = 0.005 }",
             "grating { amplitude = 0.003, addDisplay = true }", "noise { sigma = 0.002 }",
             "backColor = 0.4, circle { color = 0.401 }", "circle { alpha = 0.001 }"]
    assert_warns(lab, "screen { dither = true }", faint)
    assert_quiet(lab, faint, before="screen { dither = true }")
    assert_quiet(lab, ["gabor { contrast = 0.002 }"], rig="bits = 10\n")


def test_flicker_and_noise_that_do_not_fit_the_refreshes(lab):
    assert_warns(lab, "now 1 and now 2 refreshes on this screen; the nearest rates that fit are 36 "
                 "and 72 Hz", [f"{kind} {{ flickerFrequency = 48 }}" for kind in PATTERNS], hz=144)
    assert_warns(lab, "14.4 and 18 Hz", ["checkerboard { flickerFrequency = 16 }",
                                         "checkerboard { flickerFrequency = 15 }"], hz=144)
    assert_warns(lab, "20 and 30 Hz", ["noise { temporalFrequency = 25 }"])
    assert_quiet(lab, [*(f"grating {{ flickerFrequency = {hz} }}" for hz in (0.7, 7.5, 10, 15)),
                       "noise { temporalFrequency = inf }"], hz=59.94)


def test_what_is_transparent(lab):
    assert_warns(lab, "never seen, because alpha is 0",
                 [f"{kind} alpha = 0 }}" for kind in TYPES])
    assert_warns(lab, "never seen, because its colour is transparent",
                 [f"{kind} {{ color = {{ 1, 1, 1, 0 }} }}" for kind in ("rectangle", "dots")])


def test_what_has_the_colour_behind_it(lab):
    assert_warns(lab, "never seen, because it has the colour of the background", [
        *(f"backColor = 'red', {kind} color = 'red' }}" for kind in FLAT),
        "circle { intensity = 0 }",
        "preTrialBackColor = 1, cross { start = { preTrial = true } }, circle {}",
        "cross { stop = { t = 1 } }, circle { color = 0, start = { t = 1 } }",
        f"""cross {{ stop = {{ response = true }} }}, {KEY},
            circle {{ color = 0, start = {{ endOf = 'cross' }} }}""",
        "cross { position = { 9, 0 } }, circle { color = 0 }",
        """cross { start = false }, circle { color = 0, start = false },
           sequence { elementExprs = { 'cross', 'circle' }, start = { t = 0 } }"""])
    assert_warns(lab, 'it has the colour of "under" behind it', [
        "backColor { name = 'under', color = 1 }, text { text = 'Hi' }",
        "circle { name = 'under' }, cross { start = { t = 1 } }"])
    assert_warns(lab, "the colour of its box",
                 ["text { text = 'Hi', boxSize = 'f', boxColor = 1 }"])


def test_what_is_behind_something_opaque(lab):
    cover = "name = 'over', color = 0.5"
    assert_warns(lab, 'never seen, because "over" is opaque and in front of it', [
        *(f"{kind} }}, rectangle {{ {cover}, size = 25 }}" for kind in TYPES),
        f"bmlWalker {{ translationVelocity = 9 }}, rectangle {{ {cover}, size = inf }}",
        f"backColor {{}}, backColor {{ {cover} }}",
        f"circle {{ {cover}, depth = -1 }}, cross {{}}",
        "gabor {}, noise { name = 'over', size = 5 }",
        f"cross {{}}, {SOLID} name = 'over' }}",
        f"cross {{}}, gaussian {{ {cover}, backColor = 'opaque' }}",
        f"""cross {{ start = {{ t = 1 }}, stop = {{ duration = 1 }} }},
            grating {{ {cover}, stop = {{ t = 2 }} }}""",
        f"""cross {{ stop = {{ response = true }} }}, {KEY},
            grating {{ {cover}, stop = {{ response = true }} }}"""])


@pytest.mark.parametrize("cases", [
    pytest.param([f"{kind} }}" for kind in TYPES] + [
        "text { text = ' ' }", "grating { contrast = 0 }", "grating { contrast = 0.01 }",
        "backColor {}", "photodiodePatch { color = 0 }", "mask {}", f"{SOLID} height = 'fill' }}",
        f"{SOLID} height = 'fit' }}", "rectangle { position = px { 430, 0 } }",
        "rectangle { color = { 0, 0, 0, 0 }, borderWidth = 0.1 }",
        "circle { color = 0, borderWidth = 0.1 }",
        "text { text = '<color = red>Hi', color = 0 }",
        "text { text = 'Hi', color = 0, boxSize = 'f' }",
        "text { text = 'Hi', color = 0, backColor = 1 }",
        "backColor = 1, cross { start = { preTrial = true } }, circle { color = 0 }, "
        "preTrialBackColor = 0"], id="plain"),
    pytest.param([
        "cross { position = { 100, 0 }, vary = { position = function(t) return { t, 0 } end } }",
        f"{SOLID} height = 50, vary = {{ height = function() return 5 end }} }}",
        "cross { alpha = 0, vary = { alpha = function(t) return t / 9 end } }",
        "cross { color = 0, vary = { color = function(t) return t / 9 end } }",
        "circle { color = { 0, 0, 0, 0 }, vary = { color = function() return 1 end } }",
        "circle { size = px(0.1), vary = { size = function(t) return 1 + t end } }",
        "gabor { contrast = 0.001, vary = { contrast = function(t) return t / 9 end } }",
        "cross { vary = { position = function(t) return { t, 0 } end } }, circle { color = 0.5 }",
        "cross {}, circle { color = 0.5, vary = { alpha = function(t) return t / 9 end } }",
        *(f"""{element}, keyAdjuster {{ adjust = {{ what = '{what}', min = 0, max = 1 }},
              deltas = {{ {{ 'up', 0.1 }} }}, start = {{ t = 0 }} }}""" for element, what in [
                  ("gabor { contrast = 0.001 }", "gabor.contrast"),
                  ("cross { alpha = 0 }", "cross.alpha")])], id="changing"),
    pytest.param([
        "circle {}, cross { color = 0 }", f"{SOLID} }}, cross {{ color = 0 }}",
        "backColor { color = 1, start = { t = 1 } }, cross { color = 0 }",
        "circle { stop = { t = 1 } }, cross {}",
        f"""circle {{ stop = {{ response = true }} }}, {KEY},
            cross {{ color = 0, start = {{ t = 1 }} }}""",
        "cross {}, picture { fileName = 'clear.png' }", "cross {}, grating { alpha = 0.9 }",
        "gabor {}, noise { addDisplay = true }", "cross {}, grating { start = { t = 1 } }",
        "cross {}, grating { stop = { t = 1 } }", "rectangle {}, circle { color = 0.5 }",
        f"cross {{ stop = {{ t = 1 }} }}, grating {{ stop = {{ response = true }} }}, {KEY}",
        "cross { start = { preTrial = true } }, grating {}",
        """cross {}, grating { start = false },
           sequence { elementExprs = { 'grating', '' }, start = { t = 0 } }"""], id="together")])
def test_no_false_alarms(lab, cases):
    assert_quiet(lab, cases)


def test_what_hides_it_from_one_eye_does_not_hide_it(lab):
    assert_quiet(lab, ["cross { nn_eyes = 1 }, grating { nn_eyes = 2 }"],
                 before="screen { stereo = 'sideBySide' }")
