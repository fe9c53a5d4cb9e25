"""Sequences: whose turn it is on each refresh, and what sleeps in between."""

import pytest
from pytest import approx

SMALL = "[screen]\nmode = 64x64@%s\n"
COLORS = """backColor { name = "r", color = "red" }, backColor { name = "b", color = "blue" }"""


def frames_of(times, hz=60):
    return [round(time * hz) for time in (times if isinstance(times, list) else [times])]


def test_members_take_turns_with_gaps_and_end_with_the_sequence(lab):
    script = """addTrial { %s, sequence { elementExprs = { "r", "", "b", "r" }, maxNumLoops = 1.5,
        interval = frames { 2, 1, 3, 2 }, start = { t = frames(1) } } }""" % COLORS
    shots = lab.snapshots(script, *(f"1@{n / 60}" for n in range(14)), rig=SMALL % 60)
    names = {(255, 0, 0): "r", (0, 0, 255): "b", (0, 0, 0): "."}
    assert "".join(names[tuple(shot[0, 0])] for shot in shots) == ".rr.bbbrrrr.b."
    run = lab.simulate(script)
    red, blue = run.records("r"), run.records("b")
    assert (frames_of(red["wakeTimes"]), frames_of(red["sleepTimes"])) == ([1, 7], [3, 11])
    assert (frames_of(blue["wakeTimes"]), frames_of(blue["sleepTimes"])) == ([4, 12], [7, 13])
    assert frames_of([blue["startTime"], red["endTime"], blue["endTime"]]) == [4, 13, 13]


def test_no_error_builds_up_at_59_94_hz(lab):
    run = lab.simulate("""addTrial { %s, sequence { elementExprs = { "r", "b" }, interval = 0.1,
        maxNumLoops = 500, start = { t = 0 } } }""" % COLORS, rig=SMALL % 59.94)
    assert run.records("b")["wakeTimes"] == \
        approx([0.1 + 0.2 * k for k in range(500)], abs=0.5 / 59.94 + 1e-6)
    assert run.records("r")["sleepTimes"] == run.records("b")["wakeTimes"]


def test_a_missed_refresh_delays_one_turn_and_not_the_next(lab):
    run = lab.simulate("""addTrial { %s, sequence { elementExprs = { "r", "b" }, interval = 0.1,
        maxNumLoops = 2, start = { t = 0 } } }""" % COLORS, inputs=["1,0.1,miss,2"])
    assert frames_of(run.records("b")["wakeTimes"]) == [8, 18]


def test_a_sequence_in_a_sequence_sleeps_with_its_members(lab):
    run = lab.simulate("""addTrial { %s,
        sequence { name = "inner", elementExprs = { "r", "b" }, interval = frames(1) },
        sequence { elementExprs = { "inner", "" }, interval = frames(3), maxNumLoops = 2,
                   start = { t = 0 } } }""" % COLORS)
    assert frames_of(run.records("r")["wakeTimes"]) == [0, 2, 6, 8]
    assert frames_of(run.records("b")["wakeTimes"]) == [1, 7]


ASKING = """addTrial { keyPress { name = "key" },
    sequence { elementExprs = { "key", "" }, interval = { 0.1, 1 }, start = { t = 0 },
               stop = { response = true } } }"""


def test_a_sleeping_handler_does_not_listen(lab):
    run = lab.simulate(ASKING, inputs=["1,0.1,key,a", "1,1.09,key,a", "1,1.1,key,b"])
    assert (run.records("key")["responseKey"], run.records("key")["responseTime"]) == ("b", 1.1)


def test_the_simulated_participant_waits_for_its_turn_but_no_run_waits_for_ever(lab):
    assert lab.simulate(ASKING).records("key")["responseTime"] == 1.1
    assert "would wait for ever" in lab.simulate(ASKING, inputs=[], status=1).stderr


@pytest.mark.parametrize("body, message", [
    ('elementExprs = { "red" }, maxNumLoops = 1', 'no other element "red"'),
    ('elementExprs = { "r", "b" }', "can never end"),
    ('elementExprs = { "r", "b" }, interval = { 1, 2, 3 }', "3 intervals for 2"),
    ('elementExprs = { "own" }, maxNumLoops = 1', "must have no start cue")])
def test_a_mistake_in_a_sequence_is_an_error(lab, body, message):
    script = """addTrial { %s, cross { name = "own", start = { t = 0 }, stop = { t = 1 } },
        sequence { start = { t = 0 }, %s } }""" % (COLORS, body)
    assert message in lab.check(script, status=2).stderr
