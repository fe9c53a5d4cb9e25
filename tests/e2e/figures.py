"""Films elements on a small black screen, and finds their dots."""

import numpy as np
from scipy import ndimage

from test_shapes import DISTANCE_CM, HEIGHT, HEIGHT_CM, WIDTH, X, Y

PERIOD = 0.02
RIG = (f"[screen]\nmode = {WIDTH}x{HEIGHT}@50\n"
       f"height_cm = {HEIGHT_CM}\ndistance_cm = {DISTANCE_CM}\n")


def script(elements, stop):
    """A trial for each element, such as "dots { size = 1 }"."""
    return 'experiment { name = "figures", backColor = 0 }\n' + "".join(
        "addTrial { preTrialInterval = 0, %s }\n"
        % element.replace("{", f"{{ name = 'it', start = {{ t = 0 }}, {stop}", 1)
        for element in elements)


def film(lab, elements, frames=(0,), color=False, **options):
    """For each element, its picture from 0 to 1 on each of `frames`, counted from 0."""
    moments = [f"{trial + 1}@{(frame + 0.25) * PERIOD:.3f}"
               for trial in range(len(elements)) for frame in frames]
    stop = f"stop = {{ duration = frames({max(frames) + 1}) }},"
    shots = np.array(lab.snapshots(script(elements, stop), *moments, rig=RIG, **options)) / 255
    shots = shots.reshape(len(elements), len(frames), HEIGHT, WIDTH, 3)
    return shots if color else shots[..., 0]


def durations(lab, elements, **options):
    """How long each element lasts when nothing stops it."""
    run = lab.simulate(script(elements, ""), rig=RIG, **options)
    records = (run.records("it", trial + 1) for trial in range(len(elements)))
    return [record["endTime"] - record["startTime"] for record in records]


def assert_refused(lab, cases, files=None):
    """`cases` gives, for each element, a part of the message that must be on its line."""
    said = lab.check(script(cases, "stop = { t = 1 },"), "--rig", lab.write("rig", RIG),
                     files=files, status=2).stderr.splitlines()
    for line, (element, message) in enumerate(cases.items(), 2):
        assert any(f"experiment.lua:{line}:" in text and message in text for text in said), \
            (element, said)


def time_of(frame):
    return (frame + 0.5) * PERIOD


def centers(picture):
    """The centre of each patch of light, as rows of x, y."""
    labels, count = ndimage.label(picture > 0, np.ones((3, 3)))
    lit = labels > 0
    mass, x, y = (np.bincount(labels[lit], (picture * factor)[lit], count + 1)[1:]
                  for factor in (1, X, Y))
    return np.column_stack([x / mass, y / mass])


def discs(points, diameter):
    """Merged dots. A pixel whose centre is d px inside an edge is covered by d + 0.5."""
    picture = np.zeros((HEIGHT, WIDTH))
    for x, y in points:
        near = np.ix_(abs(Y[:, 0] - y) < diameter + 1, abs(X[0] - x) < diameter + 1)
        cover = np.clip(diameter / 2 - np.hypot(X[near] - x, Y[near] - y) + 0.5, 0, 1)
        picture[near] = np.maximum(picture[near], cover)
    return picture


def distance_to_segment(a, b, x=X, y=Y):
    dx, dy = b[0] - a[0], b[1] - a[1]
    along = np.clip(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy), 0, 1)
    return np.hypot(x - a[0] - along * dx, y - a[1] - along * dy)


def strokes(segments, width, x=X, y=Y):
    """Merged segments with round ends."""
    nearest = np.min([distance_to_segment(a, b, x, y) for a, b in segments], axis=0)
    return np.clip(width / 2 - nearest + 0.5, 0, 1)


def turned(points, degrees, x=0, y=0):
    """Clockwise on the screen, and then moved."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(points) @ [[cos, sin], [-sin, cos]] + [x, y]


def lua(nested):
    return str(np.asarray(nested).tolist()).replace("[", "{").replace("]", "}")


def assert_shows(picture, expected, tolerance=0.02):
    assert abs(picture - expected).max() <= tolerance
