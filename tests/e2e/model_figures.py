"""Random visual elements, each as Lua and as the formula that the manual gives for its pixels."""

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy import ndimage

from formulas import grey, sq, turn, within

WIDTH, HEIGHT = 80, 64
T = 0.5 / 60
TEXELS = np.random.default_rng(1).integers(0, 256, (14, 20, 4), dtype=np.uint8)
TEXELS[:8, :, 3] = 255


@dataclass
class Figure:
    """`paint(x, y, behind)` gives premultiplied RGBA in the element's own axes. `behind` has its
    `ground` colour and whether it `adds`. A pixel that the manual leaves open is NaN."""
    lua: str  # without its closing brace
    paint: Callable
    box: tuple = None  # left, top, right and bottom of the element's rectangle, if that is known
    snaps: bool = False  # it is modelled only on whole pixels and at quarter turns
    levels: float = 1  # how far off it may be
    layer: int = 0  # -1 is behind all others, and 1 in front


def lua(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {lua(item)}" for name, item in value.items()) + " }"
    if isinstance(value, (list, tuple, np.ndarray)):
        return "{ " + ", ".join(map(lua, value)) + " }"
    return value if isinstance(value, str) else str(value).lower()


def px(value):
    return f"px({lua(value)})"


def call(name, **properties):
    return f"{name} {lua(properties)[:-2]}"


def number(rng, low, high, shape=None):
    return np.round(rng.uniform(low, high, shape), 3)


def pick(rng, *options):
    return options[rng.integers(len(options))]


def color(rng, translucent=False):
    return np.append(number(rng, 0, 1, 3), pick(rng, 1, 1, 0.6) if translucent else 1)


def size(rng, endless=True):
    return np.where(rng.random(2) < 0.15 * endless, np.inf, number(rng, 6, 50, 2))


def box_of(sizes, centers=((0, 0),)):
    return (*np.min(centers - np.divide(sizes, 2), axis=0),
            *np.max(centers + np.divide(sizes, 2), axis=0))


def ink(rgba, coverage):
    return grey(coverage * rgba[3], (*rgba[:3], 1))


def over(top, bottom):
    return top + (1 - top[..., 3:]) * bottom


def stacked(layers):
    """The first is on top."""
    return layers[0] if len(layers) == 1 else over(layers[0], stacked(layers[1:]))


def soft(depth):
    """Of a pixel whose centre is this far inside an antialiased edge."""
    return np.clip(depth + 0.5, 0, 1)


def soft_box(x, y, width, height):
    return soft(width / 2 - abs(x)) * soft(height / 2 - abs(y))


def soft_ellipse(x, y, width, height):
    if width == height:
        return soft(width / 2 - np.hypot(x, y))
    inner, outer = (np.hypot(x / (width / 2 + by), y / (height / 2 + by)) < 1 for by in (-1, 1))
    return np.where(inner == outer, inner, np.nan)


def from_segment(x, y, a, b):
    """The distance along it from its middle, the distance across it, and its length."""
    (dx, dy), (mx, my) = b - a, (a + b) / 2
    return *turn(x - mx, y - my, np.degrees(np.arctan2(dy, dx))), np.hypot(dx, dy)


def marks(colors, coverages):
    """Those of one colour merge."""
    if len(colors) == 1:
        return ink(colors[0], np.max(coverages, axis=0))
    return stacked([ink(*pair) for pair in zip(colors, coverages)])


def shapes(rng):
    name, cover = pick(rng, ("rectangle", soft_box), ("circle", soft_ellipse))
    centers = number(rng, -12, 12, (rng.integers(1, 4), 2))
    sizes = [pick(rng, size(rng), number(rng, 8, 40).repeat(2)) + 4 for _ in centers]
    fills, edge, border = [color(rng, True) for _ in centers], color(rng, True), pick(rng, 0, 2.4)

    def one(x, y, extent, fill):
        outer, inner = cover(x, y, *extent), cover(x, y, *(extent - 2 * border))
        return ink(fill, inner) + grey(outer - inner, over(ink(edge, 1.0), ink(fill, 1.0)))

    return Figure(call(name, positions=px(centers), size=px(sizes), color=fills,
                       borderWidth=px(border), borderColor=edge),
                  lambda x, y, _: stacked([one(x - cx, y - cy, *item)
                                           for (cx, cy), *item in zip(centers, sizes, fills)]),
                  box_of(sizes, centers), levels=len(centers))


def cross(rng):
    length, width, tint = size(rng)[0], number(rng, 1, 5), color(rng)
    return Figure(call("cross", size=px(length), lineWidth=px(width), color=tint[:3]),
                  lambda x, y, _: ink(tint, within(x, y, length, width)
                                      | within(x, y, width, length)),
                  box_of([(length, length)]))


def dots(rng):
    centers, is_square = number(rng, -15, 15, (4, 2)), pick(rng, True, False)
    sizes = pick(rng, number(rng, 1.5, 14, 4), number(rng, 40, 70, 4))
    colors = [color(rng, True) for _ in range(pick(rng, 1, 4))]
    cover = soft_box if is_square else soft_ellipse
    return Figure(call("dots", positions=px(centers), size=px(sizes), color=colors,
                       type=1 if is_square else 2),
                  lambda x, y, _: marks(colors, [cover(x - cx, y - cy, side, side)
                                                 for (cx, cy), side in zip(centers, sizes)]),
                  box_of(sizes[:, None].repeat(2, 1), centers), levels=len(colors))


def line(rng):
    ends, width = number(rng, -30, 30, (3, 2, 2)), number(rng, 1, 7)
    colors = [color(rng) for _ in range(pick(rng, 1, 3))]
    return Figure(call("line", points=px(ends.reshape(3, 4)), width=px(width),
                       color=[tint[:3] for tint in colors]),
                  lambda x, y, _: marks(colors, [soft_box(*from_segment(x, y, *pair), width)
                                                 for pair in ends]), levels=len(colors))


def polygon(rng):
    count = rng.integers(3, 8)
    angles = (np.arange(count) + rng.uniform(0, 0.4, count)) * 2 * np.pi / count
    corners = np.round(number(rng, 6, 28, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)], 3)
    sides = list(zip(corners, np.roll(corners, 1, axis=0)))
    fill, edge, border = color(rng, True), color(rng, True), pick(rng, 0, 3.3)

    def paint(x, y, _):
        crossings = sum(((a[1] > y) != (b[1] > y))
                        & (x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])) for a, b in sides)
        distances = [np.hypot(np.maximum(abs(along) - length / 2, 0), across)
                     for along, across, length in (from_segment(x, y, *side) for side in sides)]
        return over(ink(edge, soft(border / 2 - np.min(distances, axis=0)) * (border > 0)),
                    ink(fill, crossings % 2))

    return Figure(call("polygon", points=px(corners), color=fill, borderWidth=px(border),
                       borderColor=edge), paint, levels=2)


def fixation_grid(rng):
    first, step, width, tint = *number(rng, (3, 9, 1), (9, 20, 3)), color(rng)

    def paint(x, y, _):
        rings = np.maximum(np.round((np.hypot(x, y) - first) / step), 0)
        distance = np.minimum(abs(np.hypot(x, y) - first - rings * step),
                              abs(abs(x) - abs(y)) / np.sqrt(2))
        return ink(tint, soft(width / 2 - distance))

    return Figure(call("fixationGrid", innerRadius=px(first), radiusIncrement=px(step),
                       lineWidth=px(width), color=tint[:3]), paint)


def bell(x, y, sigma):
    return np.exp(-x**2 / (2 * sigma[0]**2) - y**2 / (2 * sigma[1]**2))


def gaussian(rng):
    extent, sigma, tint = size(rng), size(rng) / 3, color(rng)
    return Figure(call("gaussian", size=px(extent), sigma=px(sigma), color=tint[:3]),
                  lambda x, y, _: ink(tint, bell(x, y, sigma) * within(x, y, *extent)),
                  box_of([extent]))


def mask(rng):
    shape, window = pick(rng, "rectangle", "oval", "gaussian"), size(rng)
    sheet, tint = size(rng) + 30, pick(rng, None, color(rng))
    given = {"sigma" if shape == "gaussian" else "size": px(window)}

    def paint(x, y, behind):
        opening = (bell(x, y, window) if shape == "gaussian" else within(x, y, *window)
                   if shape == "rectangle" else np.hypot(x / window[0], y / window[1]) < 0.5)
        return ink(behind.ground if tint is None else tint, (1 - opening) * within(x, y, *sheet))

    return Figure(call("mask", shape=repr(shape), backSize=px(sheet), **given,
                       **({} if tint is None else {"color": tint[:3]})),
                  paint, box_of([sheet]), layer=1)


def back_color(rng):
    tint = color(rng)
    return Figure(call("backColor", color=tint[:3]), lambda x, y, _: ink(tint, np.ones_like(x)),
                  layer=-1)


def pattern(rng, name, extent, swing, **given):
    """`swing(x, y)` is from -1 to 1, or NaN in a hole."""
    mean, amplitude, tint = number(rng, 0.2, 0.8), number(rng, 0.05, 0.6), color(rng)

    def paint(x, y, behind):
        s = swing(x, y)
        value = amplitude * s if behind.adds else np.clip(mean + amplitude * s, 0, 1)
        rgb = np.where(np.isnan(s)[..., None], behind.ground[:3], grey(value, tint[:3]))
        return np.dstack([rgb, np.ones_like(x)]) * within(x, y, *extent)[..., None]

    return Figure(call(name, meanIntensity=mean, amplitude=amplitude, color=tint[:3], **given),
                  paint, box_of([extent]))


def wave(rng):
    extent, frequency, angle, phase, drift = size(rng), *number(
        rng, (0.01, -180, -2, -20), (0.2, 180, 2, 20))
    sigma, is_square = pick(rng, (size(rng) / 3, False), (None, False), (None, True))

    def swing(x, y):
        u, v = turn(x, y, angle)
        cycles = u * frequency + phase - drift * T
        return sq(cycles) if is_square else \
            np.sin(2 * np.pi * cycles) * (1 if sigma is None else bell(u, v, sigma))

    own = {"shape": "'rectangle'" if is_square else "'sine'"} if sigma is None else \
        {"sigma": px(sigma)}
    return pattern(rng, "grating" if sigma is None else "gabor", extent, swing, size=px(extent),
                   frequency=px(frequency), orientation=angle, phase=phase,
                   temporalFrequency=drift, **own)


def checkerboard(rng):
    counts, check, phase = rng.integers(3, 7, 2), rng.integers(4, 12, 2), pick(rng, 0, 1)
    has_bar, drift = pick(rng, False, True), number(rng, -9, 9)
    angle = 0 if has_bar else number(rng, -90, 90)

    def swing(x, y):
        u, v = turn(x, y, angle)
        s = (2 * phase - 1) * sq(u / check[0] / 2 - drift * T) * sq(v / check[1] / 2)
        return np.where(has_bar & (x / check[0] > 2 - counts[0] / 2), np.nan, s)

    return pattern(rng, "checkerboardRetinotopy" if has_bar else "checkerboard", counts * check,
                   swing, size=px(counts * (check + 0.3)), numChecks=counts, orientation=angle,
                   phase=phase, temporalFrequency=(drift, 0),
                   **({"showBars": True} if has_bar else {}))


def dartboard(rng):
    sectors, rings, ring = 2 * rng.integers(2, 6), *rng.integers((2, 3), (5, 8))
    hole, has_wedge, spin = pick(rng, 0, 5.3), pick(rng, False, True), number(rng, -9, 9)
    diameter = hole + 2 * rings * ring

    def swing(x, y):
        a = np.arctan2(y, x) / (2 * np.pi) % 1 * sectors
        b = (np.hypot(x, y) - hole / 2) / ring
        shows = (b > 0) & (b < rings) & ((a < 2) | (not has_wedge))
        return np.where(shows, sq(a / 2 - spin * T) * sq(b / 2), np.nan)

    return pattern(rng, "dartboardRetinotopy" if has_wedge else "dartboard", (diameter, diameter),
                   swing, diameter=px(diameter), centerDiameter=px(hole), numAngularChecks=sectors,
                   numRadialChecks=rings, angularTemporalFrequency=spin,
                   **({"showWedges": True} if has_wedge else {}))


def picture(rng):
    zoom = pick(rng, 1, number(rng, 1.2, 4))
    extent = np.array(TEXELS.shape[1::-1]) * zoom
    texels = TEXELS / 255
    texels[..., :3] *= texels[..., 3:]

    def paint(x, y, _):
        places = [(y + extent[1] / 2) / zoom - 0.5, (x + extent[0] / 2) / zoom - 0.5]
        return np.dstack([ndimage.map_coordinates(texels[..., channel], places, order=1,
                                                  mode="nearest") * soft_box(x, y, *extent)
                          for channel in range(4)])

    return Figure(call("picture", fileName="'texels.png'", height=px(extent[1])), paint,
                  box_of([extent]), snaps=zoom == 1, levels=1 if zoom == 1 else 3)


# What no formula gives is taken from a plain picture of it, in the middle of a black screen.
SAMPLES = [
    "text { text = { '<b>Ag<r>y', '<u>zT' }, fontSize = px(17)",
    "randomDots { size = px(40), numDots = 30, dotSize = px(3.5), seed = 1",
    "linearDotMask { size = px(40), numDots = 30, dotSize = px(2.5), seed = 2",
    "bmlWalker { height = px(44), dotSize = px(3)",
    "dotPath { fileName = 'path.csv', height = px(20), dotSize = px(7)",
    "noise { size = px { 40, 30 }, maxFrequency = px(1 / 4), sigma = 0.08, seed = 3",
    "noise { size = px { 40, 30 }, maxFrequency = px(1 / 2), sigma = 0.08, seed = 4, "
    "spectrum = 'pink'"]


def sampled(rng, samples):
    """`samples` has the plain picture of each of SAMPLES."""
    index, tint = rng.integers(len(SAMPLES)), color(rng)
    is_noise = SAMPLES[index].startswith("noise")

    def paint(x, y, behind):
        value = ndimage.map_coordinates(samples[index][..., 0] / 255, order=0, coordinates=[
            y + HEIGHT / 2 - 0.5, x + WIDTH / 2 - 0.5])
        if not is_noise:
            return ink(tint, value)
        return np.dstack([grey(value - 0.5 * behind.adds, tint[:3]), np.ones_like(x)]) \
            * within(x, y, 40, 30)[..., None]

    return Figure(f"{SAMPLES[index]}, color = {lua(tint[:3])}", paint,
                  box_of([(40, 30)]) if is_noise else None, snaps=True, levels=1.5)


def random_figure(rng, samples):
    make = pick(rng, shapes, shapes, cross, dots, line, polygon, fixation_grid, gaussian, mask,
                back_color, wave, wave, checkerboard, dartboard, picture, None, None, None)
    return make(rng) if make else sampled(rng, samples)
