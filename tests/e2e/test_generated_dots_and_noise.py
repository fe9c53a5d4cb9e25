"""Random fields of dots and noise, measured from their pixels, against the manual's formulas."""

import numpy as np
import pytest
from scipy import ndimage, spatial, stats

from conftest import cases
from formulas import turn

pytestmark = [pytest.mark.generated, pytest.mark.slow]

SIDE, HZ, DOTS = 256, 50, 45
RIG = f"[screen]\nmode = {SIDE}x{SIDE}@{HZ}\n"
X, Y = np.meshgrid(*[np.arange(SIDE) + 0.5 - SIDE / 2] * 2)

# A right program fails one of these tests about once in this many.
RARE = 1e-6
SDS = stats.norm.isf(RARE / 2)


def film(lab, elements, frames, seed):
    """For each element, its red from 0 to 1 on each of its first refreshes."""
    script = "".join(f"addTrial {{ preTrialInterval = 0, {element}, start = {{ t = 0 }}, "
                     f"stop = {{ t = frames({frames}) }} }} }}\n" for element in elements)
    moments = [f"{trial + 1}@{frame / HZ}" for trial in range(len(elements))
               for frame in range(frames)]
    shots = lab.snapshots(script, *moments, rig=RIG, seed=seed)
    return np.reshape([shot[..., 0] / 255 for shot in shots], (len(elements), frames, SIDE, SIDE))


def find_dots(picture):
    """The centre of each patch of light, and whether that is one dot alone."""
    labels, count = ndimage.label(picture > 0, np.ones((3, 3)))
    lit = labels > 0
    mass, x, y = (np.bincount(labels[lit], (picture * factor)[lit], count + 1)[1:]
                  for factor in (1, X, Y))
    return np.column_stack([x / mass, y / mass]), abs(mass / np.median(mass) - 1) < 0.05


class Field:
    """The dots of a film, in the field's own axes. They step `longest` at most."""

    def __init__(self, pictures, sides, rotation, longest):
        self.frames = [(np.column_stack(turn(*centers.T, rotation)), is_alone)
                       for centers, is_alone in map(find_dots, pictures)]
        self.trees = [spatial.cKDTree(centers) for centers, _ in self.frames]
        self.sides, self.longest = np.array(sides), longest

    def starts(self, frame, count):
        """The dots that can be followed for so many steps: no edge or other dot is in reach."""
        centers, is_alone = self.frames[frame]
        reach = count * self.longest
        is_inside = np.hypot(*(centers / (self.sides / 2 - reach - 3)).T) < 1
        is_free = self.trees[frame].query(centers, 2)[0][:, 1] > 2 * reach + 5
        return centers[is_alone & is_inside & is_free]

    def steps(self, frame, count):
        """For each such dot, its next steps; NaN from where there is no dot within a step."""
        places = [self.starts(frame, count)]
        for tree in self.trees[frame + 1:frame + 1 + count]:
            distances, nearest = tree.query(np.nan_to_num(places[-1], nan=1e6))
            places.append(np.where(distances[:, None] < self.longest + 0.15, tree.data[nearest],
                                   np.nan))
        return np.diff(places, axis=0)


def angles_of(steps):
    return np.degrees(np.arctan2(steps[..., 1], steps[..., 0]))


def assert_share(hits, share, what, slack=0.02):
    """`slack` is for a new dot that happens to land within a step of where an old one was."""
    count, total = np.sum(hits), np.size(hits)
    assert total > 100, what
    chances = (stats.binom.cdf(count, total, max(share - slack, 0)),
               stats.binom.sf(count - 1, total, min(share + slack, 1)))
    assert min(chances) > RARE, (what, count / total, share)


def assert_uniform(values, low, high, what, slack=0.03):
    assert len(values) > 50, what
    distance = stats.kstest(values, stats.uniform(low, high - low).cdf).statistic
    assert distance < stats.kstwo.isf(RARE, len(values)) + slack, what


def random_field(rng, name):
    sides, rotation = rng.integers(130, 175, 2), round(rng.uniform(-180, 180), 1)
    return sides, rotation, (f"{name} {{ numDots = {DOTS}, dotSize = px(2.5), "
                             f"rotation = {rotation}, size = px {{ {sides[0]}, {sides[1]} }}")


def two_steps(lab, element, sides, rotation, longest, seed):
    """Each of many trials has dots of its own, so their steps are independent."""
    return np.concatenate([Field(pictures, sides, rotation, longest).steps(0, 2)
                           for pictures in film(lab, [element] * 40, 3, seed)], axis=1)


@pytest.mark.parametrize("seed", range(cases(3)))
def test_random_dots_follow_their_rules(lab, seed):
    rng = np.random.default_rng([seed, 2])
    sides, rotation, element = random_field(rng, "randomDots")
    coherence, direction, step = rng.uniform((0.2, -180, 1), (0.7, 180, 1.6)).round(2)
    life, is_same = rng.choice([3, 4.5, 8, np.inf]), rng.random() < 0.5
    noise = ["direction", "walk", "position"][seed % 3]
    element += (f", coherence = {coherence}, direction = {direction}, speed = px({step * HZ}), "
                f"lifetime = frames({life}), signalRule = '{'same' if is_same else 'different'}', "
                f"noiseRule = '{noise}', aperture = '{rng.choice(['circle', 'rectangle'])}'")
    steps = two_steps(lab, element, sides, rotation, step, seed)
    share = round(coherence * DOTS) / DOTS
    signal = step * np.array([np.cos(np.radians(direction)), np.sin(np.radians(direction))])
    moves = abs(np.linalg.norm(steps, axis=2) - step) < 0.1
    is_signal = np.linalg.norm(steps - signal, axis=2) < 0.1
    # Of the noise dots that step, so many happen to go with the signal.
    mimics = 0 if noise == "position" else 0.1 / (np.pi * step)
    for count in 1, 2:
        alive = 1 - count / life
        chosen = share if is_same else share**count
        assert_share(moves[:count].all(axis=0), alive * (chosen if noise == "position" else 1),
                     f"{count} steps of {element}")
        assert_share(is_signal[:count].all(axis=0), alive * chosen,
                     f"{count} signal steps of {element}", slack=0.02 + mimics)
    if noise != "position":
        is_noise = moves & ~is_signal
        assert_uniform((angles_of(steps[0, is_noise[0]]) - direction) % 360, 0, 360, element)
        turns = np.linalg.norm(np.diff(steps[:, is_noise.all(axis=0)], axis=0), axis=2) > 0.2
        assert np.mean(turns) > 0.7 if noise == "walk" else np.mean(turns) < 0.1, element


@pytest.mark.parametrize("seed", range(cases(2)))
def test_a_mask_draws_directions_speeds_and_lifetimes_evenly_from_their_ranges(lab, seed):
    rng = np.random.default_rng([seed, 3])
    sides, rotation, element = random_field(rng, "linearDotMask")
    direction, fan, step, spread, life, play = rng.uniform((-180, 30, 1.3, 0.4, 3, 0),
                                                           (180, 170, 1.6, 0.7, 6, 1)).round(2)
    element += (f", dotDirection = {{ {direction}, {fan} }}, "
                f"dotSpeed = px {{ {step * HZ}, {spread * HZ} }}, "
                f"dotLifetime = frames {{ {life}, {play} }}")
    steps = two_steps(lab, element, sides, rotation, step + spread, seed)
    keeps_on = np.linalg.norm(steps[1] - steps[0], axis=1) < 0.15
    first = steps[0, keeps_on]
    assert_uniform((angles_of(first) - direction + 180) % 360 - 180, -fan, fan, element)
    assert_uniform(np.hypot(*first.T), step - spread, step + spread, element)
    # A first age is a random share of the dot's own lifetime.
    assert_share(keeps_on, np.mean(1 - 2 / np.linspace(life - play, life + play, 99)), element)


def lives(pictures):
    """For how many refreshes each still dot shows, of those born in the film's first third."""
    frames = [find_dots(picture) for picture in pictures]
    trees = [spatial.cKDTree(centers) for centers, _ in frames]
    for birth in range(1, len(frames) // 3):
        centers, is_alone = frames[birth]
        gaps = np.array([tree.query(centers[is_alone])[0] for tree in trees[birth - 1:]]).T
        for before, *after in gaps:
            count = np.argmax(np.greater(after, 0.05))
            # A dot that another touches is left out.
            if before > 6 and after[count] > 6:
                yield count


def test_a_dot_shows_for_its_lifetime(lab):
    rng = np.random.default_rng(5)
    lifetimes = [*range(2, 9), *rng.uniform(2, 8, cases(3)).round(2)]
    still = "numDots = 30, dotSize = px(2.5), size = px(250)"
    random, mask = (film(lab, [f"{start} = frames({life}), {still}" for life in lifetimes], 15, 5)
                    for start in ("randomDots { speed = 0, lifetime",
                                  "linearDotMask { dotSpeed = 0, dotLifetime"))
    for life, random_film, mask_film in zip(lifetimes, random, mask):
        counts = list(lives(random_film))
        assert counts and set(counts) <= {np.floor(life), np.ceil(life)}, life
        assert stats.binomtest(int(np.sum(np.greater(counts, life))), len(counts),
                               life % 1).pvalue > RARE, life
        assert set(lives(mask_film)) == {np.ceil(life)}, life


def random_noise(rng):
    """Lua, the width of a cell, and amplitude as a function of cycles per px."""
    cell, exponent, octaves = rng.choice([1, 2]), *rng.uniform((0, 0.7), (1.2, 3)).round(2)
    peak = round(rng.uniform(0.06, 0.3) / cell, 3)
    given, amplitude = [
        ("'white'", np.ones_like),
        (f"'pink', exponent = {exponent}", lambda f: f**-exponent),
        (f"'bandPass', frequency = px({peak}), bandwidth = {octaves}",
         lambda f: 0.5**(2 * np.log2(f / peak) / octaves)**2)][rng.choice([0, 1, 1, 2, 2])]
    sides = rng.choice([SIDE // 2, SIDE], 2)
    element = (f"noise {{ spectrum = {given}, maxFrequency = px({0.5 / cell}), sigma = 0.1, "
               f"size = px {{ {sides[0]}, {sides[1]} }}, temporalFrequency = inf")
    return element, cell, sides, amplitude


def test_noise_has_its_spectrum_in_every_direction_and_each_image_is_new(lab):
    rng = np.random.default_rng(4)
    patches = [random_noise(rng) for _ in range(cases(10))]
    for (element, cell, (width, height), amplitude), pictures in zip(
            patches, film(lab, [patch[0] for patch in patches], 2, seed=4)):
        cells = pictures[:, (SIDE - height) // 2:(SIDE + height) // 2:cell,
                         (SIDE - width) // 2:(SIDE + width) // 2:cell]
        fx, fy = np.meshgrid(*(np.fft.fftfreq(count, cell) for count in cells.shape[:0:-1]))
        f = np.hypot(fx, fy)
        wanted = np.where(f > 0, amplitude(np.maximum(f, 1e-9)), 0)**2
        # Rounding to 8 bits adds white noise.
        wanted = 0.1**2 * wanted / wanted.sum() + 1 / 255**2 / 12 / f.size
        waves = np.fft.fft2(cells - 0.5) / f.size / np.sqrt(wanted)
        # Each wave is then a complex normal number of variance 1, and has a twin at -f.
        octave, sector = np.floor(np.log2(np.maximum(f, 1e-9))), np.arctan2(fy, fx) // (np.pi / 4)
        for part in {*zip(octave[fy > 0], sector[fy > 0])}:
            powers = abs(waves[:, (octave == part[0]) & (sector == part[1]) & (fy > 0)])**2
            low, high = stats.gamma.ppf([RARE, 1 - RARE], powers.size) / powers.size
            assert 0.98 * low < powers.mean() < 1.02 * high, (element, part)
        halves = waves[:, fy > 0]
        assert abs(np.mean(halves[0] * halves[1].conj())) < SDS / np.sqrt(halves[0].size), element
        assert_uniform(np.angle(halves).ravel(), -np.pi, np.pi, element, slack=0)
