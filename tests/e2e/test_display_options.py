"""The core options of visual elements, and the options of the whole screen."""

import io
import itertools

import numpy as np
import pytest
from PIL import Image

from formulas import (BLENDED, GROUND, HEIGHT, RIG, T, WIDTH, X, Y, assert_all_show, assert_shows,
                      grey, placed, script, shots, swing, turn, where, within)

pytestmark = pytest.mark.slow

TEXELS = np.random.default_rng(1).integers(0, 256, (41, 60, 3), dtype=np.uint8)
INSIDE = within(X, Y, 60, 41)
PICTURE = "picture { fileName = 'a.png', height = px(41)"
GRATING = "grating { size = px { 60, 41 }, frequency = px(0.09), orientation = 20, phase = 0.1"


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


FILES = {"a.png": png(TEXELS), "ramp.png": png(np.uint8([np.arange(256)[::-1]])),
         "square.glsl": """vec4 shade(vec2 p) {
             vec4 c = source(p);
             return vec4(c.rgb * c.rgb, c.a);
         }""",
         "helper.glsl": "uniform vec2 shifts[2];\nvec2 shift() { return shifts[0] + shifts[1]; }",
         "table.glsl": """uniform sampler2D table; uniform float gain; uniform bool on;
             vec4 shade(vec2 p) {
                 vec4 c = source(p + shift());
                 float red = texture(table, vec2((c.r * 255.0 + 0.5) / 256.0, 0.5)).r;
                 return vec4(red, on ? gain * c.g : 0.0, elementTime, c.a);
             }"""}


def on_screen(texels, ground=GROUND):
    screen = np.zeros((HEIGHT, WIDTH, 3)) + ground
    screen[INSIDE] = np.reshape(texels, (-1, 3))
    return screen


def grating(x, y):
    return swing(np.sin(2 * np.pi * (0.09 * turn(x, y, 20)[0] + 0.1)))


# Three ways of drawing, each filling the same rectangle.
SUBJECTS = {PICTURE: TEXELS / 255, GRATING: grating(X, Y)[INSIDE].reshape(41, 60, 3),
            "rectangle { size = px { 60, 41 }, color = { 0.07, 0.5, 0.9 }":
                np.zeros((41, 60, 3)) + (0.07, 0.5, 0.9)}


def correlate(screen, kernel):
    kernel = np.atleast_2d(kernel)
    height, width = kernel.shape
    padded = np.pad(screen, ((height // 2,) * 2, (width // 2,) * 2, (0, 0)), "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, kernel.shape, (0, 1))
    return np.einsum("yxcij,ij->yxc", windows, kernel)


def gaussian(sigma, width):
    line = np.exp(-(np.arange(width) - width // 2)**2 / (2 * sigma**2))
    return np.outer(line, line) / line.sum()**2


def disk(width):
    fine = (np.arange(100 * width) + 0.5) / 100 - width / 2
    shares = (np.hypot(*np.meshgrid(fine, fine)) < width / 2).reshape(width, 100, width, 100)
    return shares.sum(axis=(1, 3)) / shares.sum()


def assert_options_work(lab, options, subjects=SUBJECTS, levels=1.0):
    """`options` maps Lua to a function from the element's pixels to the screen's."""
    assert_all_show(lab, {f"{subject}, {option} }}": formula(texels)
                          for subject, texels in subjects.items()
                          for option, formula in options.items()}, levels, files=FILES)


def test_options_that_act_on_each_pixel(lab):
    assert_options_work(lab, {
        "flipHorz = true": lambda c: on_screen(c[:, ::-1]),
        "flipVert = true": lambda c: on_screen(c[::-1]),
        "flipHorz = true, flipVert = true, rotation = 180": on_screen,
        "colorMask = { 1, 0.5, 0 }": lambda c: on_screen(c * (1, 0.5, 0)),
        "intensity = 3, colorMask = 0.5": lambda c: on_screen(np.minimum(3 * c, 1) / 2),
        "contrastMult = 0.3": lambda c: on_screen((c - 0.5) * 0.3 + 0.5),
        "contrastMult = { 2, 0.2 }, intensity = 0.5": lambda c: on_screen((c / 2 - 0.2) * 2 + 0.2),
        "contrastMult = { 2, 0.2 }, intensity = 0.5, filterOrder = 'contrastMult'":
            lambda c: on_screen(((c - 0.2) * 2 + 0.2) / 2),
        "intensity = 0.5, filterGamma = 2": lambda c: on_screen(c * 0.5**0.5),
        "intensity = 1, filterGrayscale = true":
            lambda c: on_screen(grey(c @ (0.299, 0.587, 0.114))),
        "alpha = 0.4, intensity = 0.5": lambda c: on_screen(0.2 * c + 0.6 * GROUND),
        """vary = { intensity = function(t) return 2 * t end, flipVert = function() return true end,
                    contrastMult = function(t) return { t, 0.3 } end,
                    colorMask = function(t) return { 1, 1, t } end }""":
            lambda c: on_screen(((2 * T * c[::-1] - 0.3) * T + 0.3) * (1, 1, T)),
    })


def test_a_flip_comes_before_the_rotation(lab):
    def flipped(x, y):
        return where(within(x, y, 60, 41), grating(-x, y))

    assert_all_show(lab, {f"{GRATING}, flipHorz = true, rotation = 30, position = px {{ 9, 4 }} }}":
                          placed(flipped, (9, 4), 30)})


def test_the_backdrop_takes_the_options_too(lab):
    assert_all_show(lab, {"backColor { color = 0.8, intensity = 0.5, colorMask = 'yellow' }":
                          np.array([0.4, 0.4, 0]),
                          "backColor { color = 0.2, addDisplay = true }": GROUND + 0.2})


def test_channel_resolution_decides_how_fine_the_steps_before_a_filter_are(lab):
    faint = f"{GRATING}, meanIntensity = 0.02, amplitude = 0.02, intensity = 25"
    coarse, *fine = shots(lab, [f"{faint}, channelResolution = 8 }}", f"{faint} }}",
                                f"{faint}, channelResolution = 16, filterGrayscale = true }}",
                                f"{faint}, channelResolution = 32, filterGrayscale = true }}"])
    assert set(coarse[INSIDE].ravel()) == set(range(0, 251, 25))
    for shot in fine:
        assert_shows(shot, on_screen(SUBJECTS[GRATING]))


def test_convolutions(lab):
    def blurred(kernel):
        return lambda c: correlate(on_screen(c), kernel)

    edges = [[0, 1, 0, 0, 0.5], [0, -1, 0, 0, 0], [0, 0, 0.25, 0, 0]]
    assert_options_work(lab, {
        "convolution = { type = 'average', size = px(4) }": blurred(np.ones((5, 5)) / 25),
        "convolution = { type = 'disk', size = px(7) }": blurred(disk(7)),
        "convolution = { type = 'gaussian', sigma = px(2.5) }": blurred(gaussian(2.5, 11)),
        "convolution = { type = 'gaussian', size = px(6) }": blurred(gaussian(1.5, 7)),
        "convolution = { kernel = { x = { 0.7, 0.3, 0 }, y = { 0.1, 0, 0, 0.4, 0.5 } } }":
            blurred(np.outer([0.1, 0, 0, 0.4, 0.5], [0.7, 0.3, 0])),
        """convolution = { kernel = { { 0, 1, 0, 0, 0.5 }, { 0, -1, 0, 0, 0 },
                                      { 0, 0, 0.25, 0, 0 } } }""":
            lambda c: where(INSIDE, correlate(on_screen(c), edges)),
        "convolution = { type = 'average', size = px(5) }, backColor = 'red'":
            lambda c: where(INSIDE, correlate(on_screen(c, (1, 0, 0)), np.ones((5, 5)) / 25)),
        "convolution = { type = 'average', size = px(3) }, alpha = 0.4, colorMask = 'yellow'":
            lambda c: correlate(on_screen(0.4 * c * (1, 1, 0) + 0.6 * GROUND), np.ones((3, 3)) / 9),
        "convolution = { type = 'average', size = px(5) }, filterGamma = 2.2":
            lambda c: correlate(on_screen(c)**2.2, np.ones((5, 5)) / 25)**(1 / 2.2),
        "convolution = { type = 'average', size = px(3) }, filterGamma = { 0, 0.2, 1 }":
            lambda c: np.interp(correlate(np.interp(on_screen(c), [0, 0.5, 1], [0, 0.2, 1]),
                                          np.ones((3, 3)) / 9), [0, 0.2, 1], [0, 0.5, 1]),
    }, levels=BLENDED)


def test_a_blur_of_luminance_is_transparent_where_nothing_is_drawn(lab):
    shot, = shots(lab, ["""rectangle { size = px(150), color = 'lime' },
        rectangle { size = px { 20, 41 }, positions = px { { -30, 0 }, { 30, 0 } },
                    convolution = { type = 'average', size = px(5) }, filterGamma = 2.2 }"""])
    assert (shot[within(X, Y, 36, 100)] == (0, 255, 0)).all()
    assert (shot[within(X - 30, Y, 16, 37)] == 255).all()


def test_what_is_added_is_clipped_last(lab):
    wave = np.sin(2 * np.pi * X / 20)
    loud = "grating { size = inf, frequency = px(1 / 20), addDisplay = true"
    patch = "rectangle { size = inf, color = 0.8, intensity = 2, addDisplay = true"
    assert_all_show(lab, {
        f"{patch}, alpha = 0.25 }}": GROUND + 0.4,
        f"{patch}, colorMask = 0.25 }}": GROUND + 0.4,
        f"{patch}, alpha = 0.25, convolution = {{ kernel = {{ 1 }} }} }}": GROUND + 0.4,
        f"{patch}, alpha = 0.25, backColor = 'black' }}": GROUND + 0.4,
        f"{loud}, amplitude = 3, alpha = 0.1 }}": GROUND + grey(0.3 * wave),
        f"{loud}, amplitude = 3, intensity = 0.1, alpha = 0.5, backColor = 'black' }}":
            GROUND + grey(0.15 * wave),
        f"{loud}, amplitude = 2 }}, {loud}, amplitude = 1.9, phase = 0.5 }}":
            GROUND + grey(0.1 * wave),
        "checkerboard { size = inf, numChecks = 2, amplitude = 2, color = 0.1, addDisplay = true }":
            GROUND + grey(0.2 * np.sign(X * (Y + 0.1))),
    }, levels=BLENDED)


def test_added_noise_has_as_many_levels_as_it_asks_for(lab):
    shot, = shots(lab, ["noise { sigma = 0.5, numLevels = 2, color = 0.4, addDisplay = true }"])
    assert set(shot[..., 1].ravel()) == {51, 153}


def test_filter_grayscale_is_not_for_shaders(lab):
    given = "filterGrayscale = true, shader = { fileName = 'square.glsl' }"
    weights = (0.299, 0.587, 0.114)
    assert_options_work(lab, {
        given: lambda c: on_screen(c * c),
        f"{given}, intensity = 0.5": lambda c: on_screen(grey(c @ weights / 2)**2),
        f"{given}, intensity = 0.5, filterOrder = 'shader'":
            lambda c: on_screen(grey(c * c @ weights / 2)),
    }, {PICTURE: SUBJECTS[PICTURE]})
    assert "filterGrayscale has no effect on a shader" in \
        lab.check(script([f"cross {{ {given} }}"]), files=FILES).stderr


@pytest.mark.parametrize("option", ["convolution = { kernel = { 0, 1, 0 } }", "addDisplay = true"])
def test_an_element_in_a_buffer_is_upright_after_its_like_on_the_screen(lab, option):
    wave = "grating { size = inf, frequency = px(1 / 300), orientation = 70, amplitude = 0.2"
    s = np.sin(2 * np.pi * turn(X, Y, 70)[0] / 300)
    assert_all_show(lab, {f"{wave} }}": swing(s, 0.5, 0.2),
                          f"{wave}, {option} }}":
                              GROUND + grey(0.2 * s) if "add" in option else swing(s, 0.5, 0.2)})


def test_a_blur_takes_in_what_lies_beyond_the_screen(lab):
    gain = gaussian(2, 9).sum(axis=0) @ np.cos(2 * np.pi * (np.arange(9) - 4) / 14)
    assert_all_show(lab, {"""grating { size = inf, frequency = px(1 / 14),
                                       convolution = { type = 'gaussian', sigma = px(2) } }""":
                          swing(gain * np.sin(2 * np.pi * X / 14))})


def test_a_lower_resolution_scales_a_generated_kernel_but_not_a_custom_one(lab):
    wave = "grating { size = inf, frequency = px(1 / 80), filterResolutionMult = 0.5, convolution"
    gain = gaussian(3, 13).sum(axis=0) @ np.cos(2 * np.pi * (np.arange(13) - 6) / 40)
    # Pairs of pixels are averaged, and the result is interpolated.
    resampled = np.cos(np.pi / 80) * (0.75 * np.cos(np.pi / 80) + 0.25 * np.cos(3 * np.pi / 80))
    assert_all_show(lab, {
        f"{wave} = {{ type = 'gaussian', sigma = px(6) }} }}":
            swing(resampled * gain * np.sin(2 * np.pi * X / 80)),
        f"{wave} = {{ kernel = {{ 0, 0, 0, 0, 1 }} }} }}":
            swing(resampled * np.sin(2 * np.pi * (X + 4) / 80))})


def test_filters_run_in_their_order(lab):
    def blur(c):
        return correlate(c, np.ones((1, 3)) / 3)

    steps = {"intensity": lambda c: c * 0.8, "contrastMult": lambda c: (c - 0.5) * 0.7 + 0.5,
             "convolution": blur, "shader": lambda c: c * c}
    given = """intensity = 0.8, contrastMult = 0.7, shader = { fileName = 'square.glsl' },
               convolution = { kernel = { 1 / 3, 1 / 3, 1 / 3 } }, backColor = 'opaque'"""

    def in_order(names):
        def formula(texels):
            screen = on_screen(texels)
            for name in names:
                screen = steps[name](screen)
            return where(INSIDE, screen)
        return formula

    orders = {f"{given}, filterOrder = {{ {str(list(names))[1:-1]} }}": in_order(names)
              for names in itertools.permutations(steps)}
    orders[given] = in_order(steps)
    orders[f"{given}, filterOrder = 'shader(1)'"] = in_order(["shader", *list(steps)[:3]])
    assert_options_work(lab, orders, {PICTURE: SUBJECTS[PICTURE]})


def test_a_shader_gets_its_uniforms_textures_and_time(lab):
    def expected(texels):
        moved = np.roll(on_screen(texels), (1, -2), (0, 1))
        color = np.dstack([1 - moved[..., 0], 0.5 * moved[..., 1], T + 0 * X])
        return where(INSIDE & np.roll(INSIDE, (1, -2), (0, 1)), color**2)

    assert_options_work(lab, {"""shader = {
        { fileName = { 'helper.glsl', 'table.glsl' }, textures = { table = 'ramp.png' },
          uniforms = { gain = 0.5, on = true, shifts = { px { 2, 0 }, { 0, -1 } } } },
        { fileName = 'square.glsl' } }""": expected}, {PICTURE: SUBJECTS[PICTURE]})


def test_back_color_fills_the_turned_rectangle_and_fades_with_it(lab):
    def blob(alpha):
        def formula(x, y):
            color = grey(np.exp(-(x**2 + y**2) / 200), (0, 1, 1)) + (1, 0, 0)
            return where(within(x, y, 51, 30), alpha * color + (1 - alpha) * GROUND)
        return placed(formula, (5, 6), 25)

    given = """gaussian { sigma = px(10), size = px { 51, 30 }, backColor = 'red', rotation = 25,
                          position = px { 5, 6 }"""
    assert_all_show(lab, {f"{given} }}": blob(1), f"{given}, alpha = 0.6 }}": blob(0.6)})


def test_more_overlapping_filtered_elements_than_are_kept_all_show(lab):
    elements, screen = [], np.zeros((HEIGHT, WIDTH, 3)) + GROUND
    for i in range(7):
        elements.append(f"""rectangle {{ size = px {{ {100 - 12 * i}, 41 }}, color = {i % 2},
                                convolution = {{ kernel = {{ 0.25, 0.5, 0.25 }} }} }}""")
        alpha = correlate(grey(within(X, Y, 100 - 12 * i, 41)), [0.25, 0.5, 0.25])
        screen += alpha * (i % 2 - screen)
    assert_all_show(lab, {", ".join(elements): screen})


MISTAKES = {
    "nn_eyes = 3": "nn_eyes must be 1, 2 or { 1, 2 }",
    "nn_eyes = 1": "the screen has no stereo mode",
    "contrastMult = { 1, 2, 3 }": "contrastMult must be a number, or { mult, mean }",
    "convolution = { typ = 'disk' }": 'unknown field "typ" (did you mean "type"?)',
    "convolution = { type = 'disk' }": "convolution: set size",
    "convolution = { type = 'disk', size = px(300) }": "the kernel is 301 px across",
    "convolution = { kernel = { 1, 1 } }": "width and height must be odd",
    "convolution = { kernel = { { 1 }, { 1, 2 }, { 1 } } }": "rows differ in length",
    "shader = { fileName = 'none.glsl' }": "none.glsl",
    "filterOrder = 'shader(2)'": 'filterOrder: "shader(2)" is not',
    "intensity = 2, filterGamma = { 0, 0.5, 0.4 }": "row 3 does not",
    "filterResolutionMult = 0": "filterResolutionMult must be from 0.01 to 1",
    "channelResolution = 12": "must be 8, 16 or 32",
    "channelResolution = 8, addDisplay = true": "addDisplay needs negative values",
    "backColor = 'opaq'": "backColor",
}


def test_mistakes_in_options_are_all_found_at_load(lab):
    stderr = lab.check(script(f"cross {{ {given} }}" for given in MISTAKES), status=2).stderr
    assert [message for message in MISTAKES.values() if message not in stderr] == []


BOTH = "fileName = { 'helper.glsl', 'table.glsl' }, textures = { table = 'ramp.png' }"


@pytest.mark.parametrize("shader, message", [
    ("fileName = { 'helper.glsl', 'broken.glsl' }", "broken.glsl:3: error"),
    ("fileName = 'helper.glsl'", "It must define vec4 shade(vec2 point)"),
    ("fileName = 'square.glsl', uniforms = { gian = 1 }", "uses no uniform named gian"),
    (f"{BOTH}, uniforms = {{ on = true, shifts = {{ 1, 2, 3, 4 }} }}", "gain, so set it"),
    (f"{BOTH}, uniforms = {{ on = true, gain = 1, shifts = 1 }}", "shifts takes 4 numbers"),
])
def test_a_mistake_in_a_shader_is_found_before_the_run(lab, shader, message):
    bundle = lab.bundle(script([f"cross {{ shader = {{ {shader} }} }}"]),
                        {**FILES, "broken.glsl": "vec4 shade(vec2 p)\n{\n\treturn colour;\n}\n"})
    run = lab.simulate(bundle, rig=RIG, status=2)
    assert message in run.stderr and not run.folder.exists()
    assert message in lab.check(bundle, "--rig", lab.write("rig", RIG), status=2).stderr


SCENE = f"""{PICTURE}, position = px {{ 6, -20 }}, nn_eyes = 1 }},
    {GRATING}, position = px {{ -8, 25 }}, vary = {{ nn_eyes = function() return 2 end }} }},
    rectangle {{ size = px {{ 10, 5 }}, position = px {{ 30, 50 }}, color = 'red',
                 convolution = {{ kernel = {{ 0, 0, 1 }} }} }}"""


def eyes():
    left = np.roll(on_screen(SUBJECTS[PICTURE]), (-20, 6), (0, 1))
    right = np.roll(on_screen(SUBJECTS[GRATING]), (25, -8), (0, 1))
    return [where(within(X - 29, Y - 50, 10, 5), (1, 0, 0), eye) for eye in (left, right)]


def stereo_pictures():
    def stacked(top, bottom):
        halves = [(eye[:-1:2] + eye[1::2]) / 2 for eye in (top, bottom)]
        return np.vstack([halves[0], np.zeros((1, WIDTH, 3)), halves[1]])

    left, right = eyes()
    greys = [eye @ (0.299, 0.587, 0.114) for eye in (left, right)]
    return {"sideBySide": np.hstack([left[:, 40:120], right[:, 40:120]]),
            "crossed": np.hstack([right[:, 40:120], left[:, 40:120]]),
            "topBottom": stacked(np.roll(left, -1, 0), np.roll(right, -1, 0)),
            "bottomTop": stacked(np.roll(right, -1, 0), np.roll(left, -1, 0)),
            "redGreen": np.dstack([greys[0], greys[1], 0 * X]),
            "greenRed": np.dstack([greys[1], greys[0], 0 * X]),
            "redBlue": np.dstack([greys[0], 0 * X, greys[1]]),
            "blueRed": np.dstack([greys[1], 0 * X, greys[0]])}


@pytest.mark.parametrize("mode", stereo_pictures())
def test_each_eye_gets_its_own_elements(lab, mode):
    assert_all_show(lab, {SCENE: stereo_pictures()[mode]}, files=FILES,
                    screen=f"screen {{ stereo = '{mode}' }}")


def test_in_sequential_stereo_the_left_eye_has_the_even_refreshes_even_after_a_miss(lab):
    lua, moments = script([SCENE], "screen { stereo = 1 }"), [2, 3, 6, 7]
    options = {"files": FILES, "rig": RIG, "inputs": ["1,0.067,miss,1"]}
    first = next(row for row in lab.simulate(lua, **options).frames if row["frame"] == "1")
    pictures = lab.snapshots(lua, *(f"1@{moment / 60 + 0.001}" for moment in moments), **options)
    for moment, shot in zip(moments, pictures):
        assert_shows(shot, eyes()[(int(first["sequence"]) + moment) % 2])


@pytest.mark.parametrize("other", ["", "stereo = 'sideBySide'", "stereo = 'redBlue'"])
def test_the_whole_display_is_mirrored(lab, other):
    scene = SCENE + """, cross { size = px(21), lineWidth = px(3), position = px { 20, 3 } },
        checkerboard { size = px(21), numChecks = 3, position = px { -20, -40 } },
        dots { positions = px { { 3, 3 }, { 5, 4 } }, size = px(6) }"""
    plain, across, down = (shots(lab, [scene], f"screen {{ {flip} {other} }}", files=FILES)[0]
                           for flip in ("", "flipHorz = true,", "flipVert = true,"))
    assert (across == plain[:, ::-1]).all() and (down == plain[::-1]).all()


def test_dithering_shows_a_contrast_far_below_one_level(lab):
    x = np.arange(320) + 0.5 - 160
    faint = ["grating { size = inf, frequency = px(1 / 32), contrast = 0.001 }",
             "rectangle { size = px(999), color = 100.25 / 255 }", "cross { color = 1 }"]
    options = {"rig": "[screen]\nmode=320x480@60", "screen": "screen { dither = true }"}
    wave, flat, exact = shots(lab, faint, **options)
    # The standard error of each of these is 0.002 levels or less.
    assert 2 * ((wave - 127.5) * grey(np.sin(2 * np.pi * x / 32))).mean() == \
        pytest.approx(0.001 * 127.5, abs=0.007)
    assert [wave.mean(), flat.mean()] == pytest.approx([127.5, 100.25], abs=0.005)
    assert set(wave.ravel()) == {127, 128} and (exact[:100] == 255 * GROUND).all()
    assert (shots(lab, faint[:1], **options)[0] == wave).all()
