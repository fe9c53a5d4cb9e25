"""Pictures worked out from formulas, to compare with what stimrig draws."""

import numpy as np

WIDTH, HEIGHT = 160, 121
RIG = f"[screen]\nmode={WIDTH}x{HEIGHT}@60\n"
X, Y = np.meshgrid(np.arange(WIDTH) + 0.5 - WIDTH / 2, np.arange(HEIGHT) + 0.5 - HEIGHT / 2)
GROUND = np.array([0.2, 0.4, 0.6])

# Blending rounds twice, so a translucent pixel is within one level of the level nearest its value.
BLENDED = 1.49

# A snapshot at 0.25 s shows the sixteenth frame.
T = 15.5 / 60


def script(cases, screen="", ground="{ 0.2, 0.4, 0.6 }", length=0.3):
    """A trial for each case, which is Lua for its elements."""
    trials = "".join(f"show {{ {case} }}\n" for case in cases)
    return f"""experiment {{ backColor = {ground} }} {screen}
        for _, name in ipairs {{ "backColor", "checkerboard", "checkerboardRetinotopy", "circle",
            "cross", "dartboard", "dartboardRetinotopy", "dots", "gabor", "gaussian", "grating",
            "mask", "noise", "picture", "rectangle", "text" }} do
          local make = _ENV[name]
          _ENV[name] = function(given)
            given.start = {{ t = 0 }}
            return make(given)
          end
        end
        local function show(trial)
          trial.preTrialInterval, trial.stop = 0, {{ t = {length} }}
          addTrial(trial)
        end
        {trials}"""


def shots(lab, cases, screen="", ground="{ 0.2, 0.4, 0.6 }", at=0.25, rig=RIG, **options):
    moments = [f"{number + 1}@{at}" for number in range(len(cases))]
    return lab.snapshots(script(cases, screen, ground, at + 0.05), *moments, rig=rig, **options)


def turn(x, y, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return x * cos + y * sin, y * cos - x * sin


def sq(cycles):
    return np.where(cycles % 1 < 0.5, 1.0, -1.0)


def grey(values, color=(1, 1, 1)):
    return np.asarray(values)[..., None] * np.array(color)


def swing(s, mean=0.5, amplitude=0.5, color=(1, 1, 1)):
    return grey(np.clip(mean + amplitude * s, 0, 1), color)


def where(condition, inside, outside=GROUND):
    return np.where(condition[..., None], inside, outside)


def within(x, y, width, height):
    return (abs(x) < width / 2) & (abs(y) < height / 2)


def placed(formula, position=(0, 0), rotation=0):
    return lambda x, y: formula(*turn(x - position[0], y - position[1], rotation))


def assert_shows(shot, formula, name="", levels=1.0):
    """`formula` is a picture, or a function of x and y. A pixel whose centre is within 0.01 px of
    a hard edge may then be on either side."""
    if not callable(formula):
        error = abs(shot - 255 * np.clip(formula, 0, 1))
        assert error.max() <= levels + 0.01, (error.max(), name)
        return
    middle = 255 * np.clip(formula(X, Y), 0, 1)
    error = abs(shot - middle).max(axis=-1)
    for dx, dy in (-1, -1), (-1, 1), (1, -1), (1, 1):
        beside = 255 * np.clip(formula(X + dx / 100, Y + dy / 100), 0, 1)
        is_across = abs(beside - middle).max(axis=-1) > 1.5
        error = np.where(is_across, np.minimum(error, abs(shot - beside).max(axis=-1)), error)
    assert error.max() <= levels + 0.01, (error.max(), name)


def assert_all_show(lab, cases, levels=1.0, **options):
    """`cases` maps Lua to formulas."""
    for shot, (case, formula) in zip(shots(lab, list(cases), **options), cases.items()):
        assert_shows(shot, formula, case, levels)
