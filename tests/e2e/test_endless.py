"""Sizes of inf."""

import numpy as np
import pytest

from formulas import (GROUND, HEIGHT, WIDTH, X, Y, assert_all_show, grey, placed, shots, sq, swing,
                      where)

pytestmark = pytest.mark.slow

RED = np.array([1.0, 0, 0])
BAND = where(abs(Y) < 10.5, RED)


def test_an_endless_shape_covers_the_screen_wherever_it_is(lab):
    away = "color = 'red', position = px { 900, -70 }, rotation = 33"
    assert_all_show(lab, {
        f"rectangle {{ size = inf, borderWidth = px(5), {away} }}": RED,
        f"circle {{ size = inf, borderWidth = px(5), {away} }}": RED,
        f"gaussian {{ sigma = inf, {away} }}": RED,
        f"mask {{ size = inf, {away} }}": GROUND,
        f"mask {{ size = inf, shape = 'circle', {away} }}": GROUND,
        f"mask {{ sigma = inf, shape = 'gaussian', {away} }}": GROUND,
        f"rectangle {{ vary = {{ size = function() return inf end }}, {away} }}": RED,
        "photodiodePatch { size = inf, color = 'red', start = { t = 0 } }": RED,
        "text { text = ' ', boxSize = inf, boxColor = 'red', alignment = 'l' }": RED,
    })


def test_one_endless_side_makes_a_band(lab):
    def bars(x, y):
        return where((abs(x) < 1.5) | (abs(y) < 1.5), RED)

    fall = grey(np.exp(-Y**2 / 200))
    assert_all_show(lab, {
        "rectangle { size = px { inf, 21 }, color = 'red' }": BAND,
        "rectangle { size = px { inf, 21 }, color = 'red', borderWidth = px(2) }":
            where(abs(Y) < 8.5, RED, where(abs(Y) < 10.5, 1.0)),
        "circle { size = px { inf, 21 }, color = 'red' }": BAND,
        "cross { size = inf, lineWidth = px(3), color = 'red', rotation = 20 }":
            placed(bars, rotation=20),
        "mask { size = px { inf, 21 }, color = 'red' }": where(abs(Y) < 10.5, GROUND, RED),
        "gaussian { sigma = px { inf, 10 }, size = inf, color = 'red' }":
            GROUND + fall * (RED - GROUND),
        "gabor { size = inf, sigma = px { inf, 10 }, frequency = px(0.1) }":
            swing(np.sin(0.2 * np.pi * X) * fall[..., 0]),
        "gabor { size = inf, sigma = px { 10, inf }, frequency = px(0.1) }":
            swing(np.sin(0.2 * np.pi * X) * np.exp(-X**2 / 200)),
    })


def test_an_endless_board_has_the_smallest_whole_checks_that_cover_the_screen(lab):
    def rings(x, y):
        # Half the diagonal is 100.3 px.
        return swing(sq(np.hypot(x, y) / 26 / 2) * sq(np.arctan2(y, x) / np.pi))

    assert_all_show(lab, {
        "checkerboard { size = inf, numChecks = { 7, 4 } }":
            lambda x, y: swing(sq(x / 23 / 2) * sq(y / 31 / 2)),
        """dartboard { diameter = inf, centerDiameter = 0, numRadialChecks = 4,
                       numAngularChecks = 4 }""": rings})


@pytest.mark.parametrize("field", ["randomDots { aperture = 'rectangle',", "linearDotMask {"])
def test_an_endless_field_of_dots_has_the_size_of_the_screen(lab, field):
    given = f"{field} seed = 1, dotSize = px(3), start = {{ t = 0 }}, size = "
    endless, sized = shots(lab, [given + "inf }", given + f"px {{ {WIDTH}, {HEIGHT} }} }}"])
    assert (endless == sized).all() and (sized == 255).any()
