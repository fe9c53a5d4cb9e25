"""Random display options, and the screen that the "Order" of docs/visual.md makes of them."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy import ndimage

from formulas import grey, turn
from model_figures import HEIGHT, WIDTH, Figure, color, ink, lua, number, over, pick

LUMA = (0.299, 0.587, 0.114)
STAGES = ["intensity", "contrastMult", "convolution", "shader"]
CHANGES = {*STAGES, "alpha", "colorMask", "filterGrayscale", "addDisplay", "nn_eyes"}
SHADER = """vec4 shade(vec2 p) {
    vec4 c = source(p);
    return vec4(c.g, c.b * (0.75 + 0.25 * sin(p.x / 9.0 + p.y / 5.0)), c.r, c.a);
}"""

# Beyond the screen, as far as a kernel reaches.
MARGIN = 4

# A GPU may put a hard edge this far from its place.
DOUBT_PX = 0.01


def blur_line(sigma, width):
    weights = np.exp(-(np.arange(width) - width // 2)**2 / (2 * sigma**2))
    return weights / weights.sum()


BLURS = {"{ type = 'average', size = px(3) }": np.ones((3, 3)) / 9,
         "{ type = 'gaussian', sigma = px(1.5) }": np.outer(blur_line(1.5, 7), blur_line(1.5, 7)),
         "{ kernel = { x = { 0.7, 0.3, 0 }, y = { 0.1, 0, 0, 0.4, 0.5 } } }":
             np.outer([0.1, 0, 0, 0.4, 0.5], [0.7, 0.3, 0])}
KERNELS = {**BLURS, "{ kernel = { { 0, -0.3, 0 }, { 0.2, 1.2, 0 }, { 0, 0, -0.2 } } }":
           np.array([[0, -0.3, 0], [0.2, 1.2, 0], [0, 0, -0.2]])}


@dataclass
class Element:
    figure: Figure
    options: dict

    @property
    def lua(self):
        given = {name: f"px({lua(value)})" if name == "position" else value
                 for name, value in self.options.items()}
        return f"{self.figure.lua}, {lua({**given, 'start': {'t': 0}})[2:]}"


def random_options(rng, figure, is_stereo):
    has_box = figure.box is not None
    choices = {
        "position": (0.8, rng.integers(-35, 36, 2) if figure.snaps else number(rng, -35, 35, 2)),
        "rotation": (0.5, pick(rng, 90, 180, -90) if figure.snaps or rng.random() < 0.3
                     else number(rng, -180, 180)),
        "depth": (0.2, pick(rng, -1, 1)),
        "alpha": (0.3, number(rng, 0.1, 0.9)),
        "flipHorz": (0.2, True),
        "flipVert": (0.2, True),
        "colorMask": (0.2, color(rng)[:3]),
        "intensity": (0.25, number(rng, 0.3, 2)),
        "contrastMult": (0.25, number(rng, (0.2, 0.2), (1.8, 0.8))[:pick(rng, 1, 2)]),
        "convolution": (0.25, pick(rng, *(KERNELS if has_box else BLURS))),
        "shader": (0.1, "{ fileName = 'shade.glsl' }"),
        "filterOrder": (0.3, [repr(str(name)) for name in rng.permutation(STAGES)[:2]]),
        "filterGrayscale": (0.1, True),
        "filterGamma": (0.15, 2.2),
        "channelResolution": (0.1, pick(rng, 16, 32)),
        "backColor": (0.2 * has_box, pick(rng, "'opaque'", color(rng)[:3])),
        "addDisplay": (0.2, True),
        "nn_eyes": (0.4 * is_stereo, pick(rng, 1, 2)),
    }
    placing = ("position", "rotation", "depth") if figure.layer < 0 else ()
    return {name: value for name, (chance, value) in choices.items()
            if rng.random() < chance and name not in placing}


def power(rgba, exponent):
    alpha = rgba[..., 3:]
    rgb = rgba[..., :3] / np.maximum(alpha, 1e-12)
    return np.dstack([np.sign(rgb) * abs(rgb)**exponent * alpha, alpha])


def greyed(rgba):
    return np.dstack([grey(rgba[..., :3] @ LUMA), rgba[..., 3]])


def run_stage(name, options, rgba, x, y):
    rgb, alpha = rgba[..., :3], rgba[..., 3:]
    if name == "convolution":
        mixed = ndimage.correlate(rgba, KERNELS[options[name]][..., None], mode="nearest")
        return mixed if options[name] in BLURS else np.dstack([mixed[..., :3], alpha])
    if name == "intensity":
        rgb = rgb * options[name]
    elif name == "contrastMult":
        gain, mean, *_ = *options[name], 0 if "addDisplay" in options else 0.5
        rgb = (rgb - mean * alpha) * gain + mean * alpha
    else:
        rgb = np.dstack([rgb[..., 1], rgb[..., 2] * (0.75 + 0.25 * np.sin(x / 9 + y / 5)),
                         rgb[..., 0]])
    return np.dstack([rgb, alpha])


def filtered(options, rgba, x, y, background):
    """Steps 2 to 4. `x` and `y` are from the element's position, in the screen's axes."""
    first = [name.strip("'") for name in options.get("filterOrder", [])]
    stages = [name for name in dict.fromkeys(first + STAGES) if name in options]
    gamma, must_grey = options.get("filterGamma", 1), "filterGrayscale" in options
    rgba = power(rgba, gamma)
    for name in stages:
        if must_grey and name != "shader":
            rgba, must_grey = greyed(rgba), False
        rgba = run_stage(name, options, rgba, x, y)
    if must_grey and not stages:
        rgba = greyed(rgba)
    if gamma != 1 and "convolution" in options and "addDisplay" in options:
        rgba = np.dstack([rgba[..., :3], np.ones_like(x)])
    elif gamma != 1 and "convolution" in options:
        # Its edges mix with the background as light does. No other element is modelled there.
        mixed = power(over(rgba, power(ink(background, np.ones_like(x)), gamma)), 1 / gamma)
        alpha = rgba[..., 3:]
        rgba = np.clip(mixed, 0, 1) - (1 - alpha) * background
        return rgba, (alpha[..., 0] > 0) & (alpha[..., 0] < 0.9999)
    rgba = power(rgba, 1 / gamma)
    if "addDisplay" not in options:
        rgba = np.clip(rgba, 0, rgba[..., 3:])
    return rgba, np.zeros(x.shape, bool)


def own_axes(element, x, y):
    x, y = turn(x, y, element.options.get("rotation", 0))
    return (-x if "flipHorz" in element.options else x, -y if "flipVert" in element.options else y)


def render(element, x, y, background):
    """Its RGBA after step 4, how many levels each pixel may be off, and where that holds only if
    nothing but the background is behind it."""
    options, figure = element.options, element.figure
    x, y = x - options.get("position", (0, 0))[0], y - options.get("position", (0, 0))[1]
    adds, given = "addDisplay" in options, options.get("backColor")
    ground = np.append(given, 1) if isinstance(given, np.ndarray) else \
        np.array([0, 0, 0, 1]) if adds else background
    behind = SimpleNamespace(ground=ground, adds=adds)
    u, v = own_axes(element, x, y)
    rgba, *beside = (figure.paint(u + dx, v + dy, behind) for dx, dy in DOUBT_PX * np.array(
        [(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)]))
    is_open = ~(abs(np.array(beside) - rgba).max(axis=(0, 3)) < 0.03)
    is_open |= ((np.array(beside)[..., 3] > 0) != (rgba[..., 3] > 0)).any(axis=0)
    rgba = np.nan_to_num(rgba)
    kernel = KERNELS.get(options.get("convolution"), np.ones((1, 1)))
    is_open = ndimage.maximum_filter(is_open, kernel.shape)
    depth = np.inf
    if given is not None or kernel.min() < 0:
        left, top, right, bottom = figure.box
        depth = np.min([u - left, right - u, v - top, bottom - v], axis=0)
        # The rectangle takes in the pixels that a soft edge touches.
        is_open |= (depth > -0.75) & (depth < DOUBT_PX)
        rgba = over(rgba, ground)
    result, needs_background = filtered(options, rgba, x, y, background)
    # The filters carry the error of what they are given.
    off = rgba[..., 3:] * np.array([1, 1, 1, 0]) * 0.7 * figure.levels / 255
    carried = np.max([abs(filtered(options, rgba + by, x, y, background)[0] - result)
                      for by in (off, -off)], axis=(0, 3))
    result = result * grey(np.greater(depth, 0), 1)
    levels = np.where(result.any(axis=2), figure.levels + 255 * carried, 0)
    return result, np.where(is_open, np.inf, levels), needs_background


def eye_picture(elements, background, width, eye):
    """RGB, and how many levels each pixel may be off."""
    x, y = np.meshgrid(*(np.arange(-MARGIN, side + MARGIN) + 0.5 - side / 2
                         for side in (width, HEIGHT)))
    screen, levels = ink(background, np.ones_like(x)), np.zeros_like(x)

    def back_to_front(element):
        layer = element.figure.layer
        return layer >= 0, -element.options.get("depth", -np.inf if layer > 0 else 0)

    for element in sorted(elements, key=back_to_front):
        options = element.options
        if options.get("nn_eyes", eye) != eye:
            continue
        if element.figure.layer < 0 and not options.keys() & CHANGES:
            background = element.figure.paint(x, y, None)[0, 0]
            screen, levels = ink(background, np.ones_like(x)), np.zeros_like(x)
            continue
        rgba, off, needs_background = render(element, x, y, background)
        levels = np.where(needs_background & (levels > 0), np.inf, levels + off)
        rgba = rgba * (*options.get("colorMask", (1, 1, 1)), 1) * options.get("alpha", 1)
        if "colorMask" in options:
            levels[needs_background] = np.inf
        screen = screen + rgba * (1, 1, 1, 0) if "addDisplay" in options else over(rgba, screen)
    inside = np.s_[MARGIN:-MARGIN, MARGIN:-MARGIN]
    return np.clip(screen[inside][..., :3], 0, 1), grey(levels[inside])


def screen_picture(elements, background, screen):
    """The same of the whole screen, whose options are in the dict `screen`."""
    stereo = screen.get("stereo", "'off'").strip("'")
    width = WIDTH // 2 if stereo in ("sideBySide", "crossed") else WIDTH
    eyes = [eye_picture(elements, background, width, eye) for eye in (1, 2)[:1 + (stereo != "off")]]

    def joined(left, right=None):
        if stereo in ("crossed", "bottomTop", "greenRed"):
            left, right = right, left
        if stereo in ("sideBySide", "crossed"):
            left = np.hstack([left, right])
        elif stereo in ("topBottom", "bottomTop"):
            left = np.vstack([(eye[::2] + eye[1::2]) / 2 for eye in (left, right)])
        elif stereo != "off":
            left = np.dstack([left @ LUMA, right @ LUMA, np.zeros(left.shape[:2])])
        return left[::-1 if "flipVert" in screen else 1, ::-1 if "flipHorz" in screen else 1]

    return (joined(*parts) for parts in zip(*eyes))
