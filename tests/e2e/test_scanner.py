"""Trials timed from a scanner's trigger. The first two are PsychBench's worked examples."""

import pytest
from pytest import approx

SYNC = """addTrial { label = "sync", keyPress { name = "syncer", registerTrigger = true,
                                              %s = true, start = { t = 0 }, %s } }"""
PICTURE = """cross { start = { t = 0 }, stop = { response = true } },
             keyPress { start = { t = 0 } }"""


def sync(extra="", name="syncExperiment"):
    return SYNC % (name, extra)


def starts(run, numbers, sync_trial=1):
    zero = run.records("syncer", sync_trial)["syncTime"]
    return [run.records("trial", number)["startTime"] - zero for number in numbers]


@pytest.mark.parametrize("sync_name, start_name", [
    ("syncExperiment", "t_sync"), ("startTrialsFromTrigger", "timeFromTrigger")])
def test_each_block_starts_its_trials_at_equal_steps_from_its_own_trigger(
        lab, sync_name, start_name):
    run = lab.simulate(sync(name=sync_name) + """
        for n = 1, 20 do addTrial { start = { %s = { 0.75, 10 } }, %s } end
        setTrialList { "sync", randomOrder(range(1, 20)), "sync", randomOrder(range(1, 20)) }
        """ % (start_name, PICTURE))
    expected = approx([0.75 + 10 * k for k in range(20)], abs=1 / 120 + 1e-6)
    assert starts(run, range(2, 22)) == expected
    assert starts(run, range(23, 43), sync_trial=22) == expected


def test_jittered_steps_add_up(lab):
    run = lab.simulate(sync() + """
        for _, jitter in ipairs(randomOrder(rep({ 0, 1, 2, 3 }, 3))) do
          addTrial { start = { t_sync = { 0.75 + jitter, 5 + jitter } }, info = { j = jitter }, %s }
        end""" % PICTURE)
    jitters = [int(row["j"]) for row in run.results]
    expected = [0.75 + 5 * k + sum(jitters[:k + 1]) for k in range(12)]
    assert expected[-1] == 73.75
    assert starts(run, range(2, 14)) == approx(expected, abs=1 / 120 + 1e-6)


def test_a_thousand_trials_at_59_94_hz_each_start_within_half_a_refresh(lab):
    run = lab.simulate(sync() + """
        addTrial { start = { t_sync = { 1, 1.3 } }, report = { "startTime", "targetTime" }, %s }
        setTrialList { "sync", rep(1, 1000) }""" % PICTURE, rig="[screen]\nmode=1920x1080@59.94")
    zero = run.records("syncer")["syncTime"]
    targets = [zero + 1 + 1.3 * k for k in range(1000)]
    assert [float(row["trial.targetTime"]) for row in run.results] == approx(targets, abs=2e-6)
    assert [float(row["trial.startTime"]) for row in run.results] == \
        approx(targets, abs=0.5 / 59.94 + 1e-6)


def test_a_trial_with_no_response_is_cut_off_and_so_is_the_last(lab):
    run = lab.simulate(sync() + """
        addTrial { start = { t_sync = { 0.75, 5 } }, %s }
        setTrialList { "sync", 1, 1, 1 }""" % PICTURE, inputs=["1,1,key,5", "3,0.99,key,a"])
    assert starts(run, [2, 3, 4]) == approx([0.75, 5.75, 10.75])
    assert [run.records("cross", number)["duration"] for number in (2, 3, 4)] == [4.25, 1, 4.25]


def test_the_cut_off_lets_a_trial_have_no_end_of_its_own(lab):
    run = lab.simulate(sync() + """
        addTrial { preTrialInterval = 0, start = { t_sync = { 1, 2 } },
                   cross { start = { t = 0 } } }
        setTrialList { "sync", 1, 1 }""", inputs=["1,1,key,5"])
    assert [(run.records("cross", n)["startTime"], run.records("cross", n)["endTime"])
            for n in (2, 3)] == [(2, 4), (4, 6)]


def test_a_trial_without_t_sync_ends_the_series_and_the_record_says_so(lab):
    run = lab.simulate(sync() + """
        local mark = cross { start = { t = 0 }, stop = { t = 1 } }
        addTrial { start = { t_sync = { 1, 10 } }, mark }
        addTrial { mark }
        setTrialList { "sync", 1, 2, 1 }""", inputs=["1,1,key,5"])
    assert starts(run, [2, 3, 4]) == approx([1, 2.75, 4.5])
    assert "targetTime" not in run.records("trial", 4)
    assert "trial 4: it has t_sync, but no sync was in force" in run.stderr
    assert (4,) in run.query("SELECT trial FROM warning")


def test_the_last_of_a_counted_run_of_pulses_is_the_sync(lab):
    run = lab.simulate(sync("maxNumResponses = 3") + """
        addTrial { start = { t_sync = { 1, 5 } }, cross { start = { t = 0 }, stop = { t = 1 } } }
        """, inputs=["1,1,key,5", "1,3,key,5", "1,5,key,5"])
    assert run.records("syncer")["triggerTime"] == [1, 3, 5]
    assert run.records("syncer")["syncTime"] == 5
    assert run.records("trial", 2)["startTime"] == 6


def test_elements_can_count_from_a_sync_in_their_own_trial(lab):
    run = lab.simulate("""addTrial { getTemplate("keySyncer"),
        cross { start = { t_sync = 0.75 }, stop = { t_sync = 2.75 } },
        circle { start = { triggerBy = "syncer", timeFrom = 1 }, stop = { duration = 1 } } }""",
                       inputs=["1,2,key,5"])
    assert (run.records("cross")["startTime"], run.records("cross")["endTime"]) == (2.75, 4.75)
    assert run.records("circle")["startTime"] == 3
    assert run.results[0]["syncer.syncTime"] == "2.000000"


def test_a_trial_that_cannot_start_on_time_is_marked(lab):
    run = lab.simulate(sync() + """
        addTrial { start = { t_sync = { 0, 1 } }, cross { start = { t = 0 }, stop = { t = 0.1 } } }
        """, inputs=["1,1.001,key,5"])
    assert run.records("trial", 2)["preTrialHeadroom"] == approx(1.001 - 61 / 60, abs=1e-6)
    assert "trial 2: it was ready 15.7 ms after it was due to start" in run.stderr
