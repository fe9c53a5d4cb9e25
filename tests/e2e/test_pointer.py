"""The pointer, mouseClick, mouseTracker and slider."""

import math

import numpy as np
import pytest

from test_keys import trial

# 8 px to the cm, and 456 px from the eye.
RIG = "[screen]\nmode = 320x240@60\n"


def deg(px):
    return round(math.degrees(2 * math.atan(px / 2 / 456)), 4)


def corner(lit):
    """Of what is lit, in px from the centre."""
    rows, columns = np.nonzero(lit)
    return columns.min() - 160, rows.min() - 120


def test_a_click_records_its_button_and_where_it_was(lab):
    run = lab.simulate(trial("mouseClick { name = 'm', maxNumResponses = 2 }"), rig=RIG,
                       inputs=["1,0.1,point,3 -2", "1,0.2,click,3", "1,0.3,touch,-40 8 px"])
    records = run.records("m")
    assert (records["response"], records["responseButton"]) == ([3, 1], [3, 1])
    assert (records["responseX"], records["responseY"]) == ([3, deg(-40)], [-2, deg(8)])


def test_areas_take_their_right_and_bottom_edges_and_overlapping_ones_all_respond(lab):
    script = trial("""mouseClick { name = 'm', maxNumResponses = inf, position = px { 10, 0 },
        areaPositions = px { { 0, 0 }, { 15, 0 } }, areaSize = px(20), stop = { t = 1 } }""")
    moves = ["0 0", "1 -10", "0 20", "19 0", "1 0", "0 1"]
    run = lab.simulate(script, rig=RIG, inputs=[
        f"1,0.{i + 1},{row}" for i, move in enumerate(moves) for row in (f"move,{move}", "click,")])
    assert run.records("m")["response"] == [1, 1, 2, 2]
    assert run.records("m")["responseTime"] == [0.3, 0.4, 0.4, 0.5]


def test_a_touch_on_a_mirrored_screen_is_recorded_in_the_picture_s_terms(lab):
    run = lab.simulate("screen { flipHorz = true }" + trial("mouseClick { name = 'm' }"), rig=RIG,
                       inputs=["1,0.1,touch,80 0 px"])
    assert run.records("m")["responseX"] == deg(80)
    assert run.query("SELECT x FROM input WHERE kind = 'pointerTo'") == [(0.25,)]


def test_the_tracker_has_every_event_from_its_start_position_to_the_screen_s_edge(lab):
    script = trial("mouseTracker { name = 't', pointerStart = px { 0, 100 } }",
                   "cross { stop = { t = 1 } }")
    rows = [f"1,{0.001 * i:.3f},move,1 -0.5" for i in range(1, 201)]
    run = lab.simulate(script, rig=RIG, inputs=[*rows, "1,0.3,mouseDown,3", "1,0.4,move,-10 0"])
    records = run.records("t")
    assert records["sampleTimes"] == [round(0.001 * i, 3) for i in range(201)] + [0.3, 0.4]
    assert records["sampleX"] == [deg(min(i, 160)) for i in range(201)] + [deg(160), deg(150)]
    assert records["sampleY"][:201] == [deg(100 - i / 2) for i in range(201)]
    assert records["sampleButtons"][-3:] == [0, 4, 4]
    assert records["endTime"] == 1
    assert run.query("SELECT x, y, pointer_x, pointer_y FROM input LIMIT 1") == [(1, -0.5, 1, 99.5)]


def test_screen_to_desk_ratio_maps_centimetres_to_centimetres(lab):
    script = "experiment { screenToDeskRatio = { 2, 0.5 } }" + trial("mouseClick { name = 'm' }")
    rows = ["1,0.1,move,1200 1600", "1,0.2,click,"]
    run = lab.simulate(script, rig=RIG + "[mouse]\ncounts_per_cm = 400", inputs=rows)
    assert (run.records("m")["responseX"], run.records("m")["responseY"]) == \
        (deg(3 * 2 * 8), deg(4 * 0.5 * 8))
    assert "stimrig calibrate mouse" in lab.check(script).stderr


def test_the_pointer_shows_only_while_an_element_needs_it_and_starts_in_its_place(lab):
    script = """addTrial { keyPress { start = { t = 0 }, stop = { t = 1 } },
        mouseClick { pointerStart = px { -50, 20 }, start = { t = 0.2 } } }"""
    before, first, moved, after = lab.snapshots(
        script, "1@0.1", "1@0.2", "1@0.35", "1@0.6", rig=RIG,
        inputs=["1,0.05,move,70 70", "1,0.3,move,30 -40", "1,0.5,click,"])
    assert not before.any() and not after.any()
    assert corner(first[..., 0]) == pytest.approx((-50, 20), abs=1)
    assert np.array_equal(np.roll(first, (-40, 30), (0, 1)), moved)


def test_the_screen_can_show_the_pointer_always(lab):
    shot, = lab.snapshots("screen { showMouseCursor = true }" + trial("cross { alpha = 0, "
                          "stop = { t = 1 } }"), "1@0.5", rig=RIG, inputs=["1,0.1,move,9 5"])
    assert corner(shot[..., 0]) == pytest.approx((9, 5), abs=1)


def test_the_simulated_participant_moves_to_the_area_that_it_clicks(lab):
    run = lab.simulate(trial("""mouseClick { name = 'm', areaPositions = { { -5, 0 }, { 5, 2 } },
        areaSize = 2, autoResponse = 2, autoResponseLatency = 0.55 }""", "mouseTracker {}"))
    records = run.records("m")
    assert [records[name] for name in ("response", "responseX", "responseY", "responseLatency")] \
        == [2, 5, 2, 0.55]
    assert run.records("mouseTracker")["sampleX"][:11] == pytest.approx(np.linspace(0, 5, 11),
                                                                        abs=0.01)


def slider(properties):
    return trial("slider { name = 's', length = px(200), markerSize = px(10), markerColor = 'red', "
                 "%s }" % properties)


@pytest.mark.parametrize("properties, rows, response", [
    ("range = { 1, 7 }, step = 1", ["touch,0 30 px", "touch,40 5 px"], 5),
    ("", ["point,-50 0 px", "mouseDown,", "move,25 90", "mouseUp,"], 37.5),
    ("", ["point,0 0 px", "mouseDown,", "move,500 0", "mouseUp,"], 100),
    ("rotation = -90, position = px { 20, 10 }", ["touch,20 -40 px"], 75),
    ("flipHorz = true", ["touch,50 0 px"], 25),
    ("respondOnRelease = false", ["click,-100 0 px", "click,20 0 px", "key,enter"], 60),
    ("range = { 0, 1 }, step = 0.1", ["key,enter", "key,left", "key,left", "key,left", "key,enter"],
     0.3),
    ("useKeys = false", ["key,left", "key,enter", "touch,50 0 px"], 75),
    ("startValue = 99", ["key,right", "key,right", "key,left", "key,enter"], 98)])
def test_a_slider_is_set_by_mouse_touch_or_keys(lab, properties, rows, response):
    run = lab.simulate(slider(properties), rig=RIG,
                       inputs=[f"1,0.{i + 1},{row}" for i, row in enumerate(rows)])
    assert run.records("s")["response"] == run.records("s")["sliderValue"] == response


def test_a_slider_draws_its_ticks_labels_and_marker_where_their_values_are(lab):
    blank, marked = lab.snapshots(
        slider("range = { 1, 5 }, step = 1, showPointer = false, respondOnRelease = false, "
               "labels = { 'H', 'H' }, fontSize = px(14), lineWidth = px(2), tickLength = px(10), "
               "stop = { t = 1 }"), "1@0.1", "1@0.3", rig=RIG, inputs=["1,0.2,touch,45 0 px"])
    assert list(np.nonzero(blank[116, :, 1])[0]) == [x + dx for x in range(60, 261, 50)
                                                     for dx in (-1, 0)]
    ink = np.nonzero(blank[128:, :, 1].any(axis=0))[0]
    assert (ink[ink < 160].mean(), ink[ink > 160].mean()) == pytest.approx((59.5, 259.5), abs=1)
    assert not (blank[..., 0] > blank[..., 1]).any()
    assert np.argwhere(marked[..., 0] > marked[..., 1]).mean(axis=0) == \
        pytest.approx((119.5, 209.5))


@pytest.mark.parametrize("properties", ["", "respondOnRelease = false, rotation = 30"])
def test_the_simulated_participant_gives_a_rating(lab, properties):
    run = lab.simulate(slider("autoResponse = 12.34, " + properties), rig=RIG)
    assert run.records("s")["response"] == 12.34


@pytest.mark.parametrize("element, message", [
    ("mouseClick { areaPositions = { 0, 0 } }", "set both or neither"),
    ("mouseClick { areaPositions = { 0, 0 }, areaSize = { 1, 2, 3 } }", "3 sizes for 1 areas"),
    ("mouseClick { areaPositions = { 0, 0 }, areaSize = 1, autoResponse = 2 }", "never gives"),
    ("slider { range = { 5, 1 } }", "range must be"),
    ("slider { step = 3 }", "not a whole number of steps"),
    ("slider { startValue = 101 }", "outside range"),
    ("slider { ticks = { 0, 200 } }", "ticks must rise"),
    ("slider { step = 10, autoResponse = 15 }", "never gives"),
    ("slider { labels = 'a', fontName = 'Nonesuch' }", "Nonesuch")])
def test_mistakes_are_found_by_check(lab, element, message):
    assert message in lab.check(trial(element), status=2).stderr


def test_a_label_with_a_malformed_tag_is_a_warning(lab):
    stderr = lab.check(trial("slider { labels = { '<b>no</b>', 'yes' } }")).stderr
    assert "</b> is not a valid tag" in stderr
