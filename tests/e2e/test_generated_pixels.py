"""Random scenes, against the manual's formulas and against themselves in another order."""

import io

import numpy as np
import pytest
from PIL import Image

from conftest import cases
from model_figures import HEIGHT, SAMPLES, TEXELS, WIDTH, color, lua, number, pick, random_figure
from model_scenes import SHADER, Element, random_options, screen_picture

pytestmark = [pytest.mark.generated, pytest.mark.slow]

SCENES = 40
STEREO = ["sideBySide", "crossed", "topBottom", "bottomTop", "redGreen", "greenRed"]


def files():
    picture = io.BytesIO()
    Image.fromarray(TEXELS).save(picture, "PNG")
    return {"texels.png": picture.getvalue(), "shade.glsl": SHADER, "path.csv": "0,0\n1,2\n3,1\n"}


def script(scenes, screen):
    """Each scene is a background and Lua for its elements, and shows for one refresh."""
    return f"screen {lua(screen)}\n" + "".join(
        f"addTrial {{ preTrialInterval = 0, stop = {{ t = frames(1) }}, "
        f"backColor = {lua(background[:3])},\n  " + ",\n  ".join(elements) + " }\n"
        for background, elements in scenes)


def rig(bits=8):
    return f"[screen]\nmode = {WIDTH}x{HEIGHT}@60\nbits = {bits}\n"


def moments(count):
    return [f"{trial + 1}@0" for trial in range(count)]


def shots(lab, scenes, screen, bits=8):
    return lab.snapshots(script(scenes, screen), *moments(len(scenes)), files=files(), draw=True,
                         rig=rig(bits))


def random_screen(rng, index):
    """The first of every three is plain."""
    choices = {"flipHorz": True, "flipVert": True, "dither": True,
               "stereo": repr(pick(rng, *STEREO))}
    return {name: value for name, value in choices.items() if index % 3 and rng.random() < 0.45}


def random_scenes(rng, samples, screen):
    """Each differs in part from the one before, so that only a part of it is drawn."""
    background, elements = color(rng), []
    for _ in range(SCENES):
        if rng.random() < 0.15:
            background = np.round(255 * color(rng)) / 255
        elements = [Element(old.figure, random_options(rng, old.figure, "stereo" in screen))
                    if rng.random() < 0.2 else old for old in elements if rng.random() < 0.6]
        for _ in range(pick(rng, 1, 1, 2)):
            figure = random_figure(rng, samples)
            elements.insert(rng.integers(len(elements) + 1),
                            Element(figure, random_options(rng, figure, "stereo" in screen)))
        yield background, elements


@pytest.mark.parametrize("seed", range(cases(2)))
def test_a_scene_follows_the_manual(lab, seed):
    rng = np.random.default_rng(seed)
    plain = [((0, 0, 0), [sample + ", start = { t = 0 } }"]) for sample in SAMPLES]
    samples = shots(lab, plain, {})
    screen, bits = random_screen(rng, seed), 10 if seed % 4 == 1 else 8
    scenes = list(random_scenes(rng, samples, screen))
    written = [(background, [element.lua for element in elements])
               for background, elements in scenes]
    pictures, wrong, judged = shots(lab, written, screen, bits), [], []
    for shot, (background, elements), text in zip(pictures, scenes, written):
        picture, levels = screen_picture(elements, background, screen)
        # Dithering may round the other way, and PIL cuts 16 bits down to 8.
        rounding = 1.1 if "dither" in screen or bits > 8 else 0.6
        excess = abs(shot - 255 * picture) - levels - rounding
        judged.append(np.mean(levels < 8))
        if excess.max() > 0:
            worst = np.unravel_index(excess.argmax(), excess.shape)
            wrong.append(f"{excess.max():.1f} levels too far off at {worst}:\n"
                         + script([text], screen))
    assert len(wrong) == 0, min(wrong, key=len)
    assert np.mean(judged) > 0.75


def with_unmodelled_options(rng, element):
    choices = {"filterResolutionMult": number(rng, 0.2, 0.9), "rotation": number(rng, -180, 180),
               "channelResolution": 16 if "addDisplay" in element.options else 8}
    if element.figure.layer < 0:
        del choices["rotation"]
    return Element(element.figure, element.options | {
        name: value for name, value in choices.items() if rng.random() < 0.1})


@pytest.mark.parametrize("seed", range(cases(2)))
def test_a_scene_has_the_same_pixels_whatever_came_before(lab, seed):
    rng = np.random.default_rng([seed, 1])
    screen = random_screen(rng, seed)
    scenes = [(background, [with_unmodelled_options(rng, element).lua for element in elements])
              for background, elements in random_scenes(rng, None, screen)]
    order = [*range(SCENES), *rng.permutation(SCENES), *rng.permutation(SCENES)]

    def taken(stem):
        return [f"--snapshot={at}={stem}{at}.png" for at in moments(len(order))]

    def read(stem, place):
        return (lab.folder / f"{stem}{place + 1}@0.png").read_bytes()

    # A run draws only what has changed, and a replay draws every frame whole.
    run = lab.simulate(script([scenes[index] for index in order], screen), *taken("run"),
                       files=files(), rig=rig(), draw=True)
    lab.command("replay", run.folder, *taken("replay"))
    for place, index in enumerate(order):
        assert read("run", place) == read("replay", place) == read("run", index), \
            script([scenes[order[place - 1]], scenes[index]], screen)
    # In a run of its own, nothing has been kept from another scene.
    alone, = shots(lab, scenes[-1:], screen)
    assert (alone == np.asarray(Image.open(lab.folder / f"run{SCENES}@0.png"))).all()
