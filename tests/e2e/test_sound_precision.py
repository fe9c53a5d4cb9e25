"""Sound to the sample and below it, and the warnings where it differs from what a script says."""

import numpy
import pytest

from test_sound import RATE, alone, encode, onsets, play

pytestmark = pytest.mark.slow

STEP = "function(t) return t < 0.5 and 0.125 or 1 end"


def warnings(lab, elements, files=None, rig=""):
    stderr = lab.check(f"addTrial {{ {elements} }}", "--rig", lab.write("rig", rig),
                       files=files).stderr
    return [line for line in stderr.splitlines() if "is resampled" not in line]


@pytest.mark.parametrize("start, latency_ms", [(0, 0), (0.105, 0), (0.1, 50)])
def test_a_step_of_volume_begins_at_its_time(lab, start, latency_ms):
    heard = play(lab, f"""addTrial {{ sound {{ data = {{ 1 }}, maxNumLoops = 48000,
        start = {{ t = {start} }}, vary = {{ volume = {STEP} }} }} }}""",
                 rig=f"[sound]\nlatency_ms = {latency_ms}\n").audio[:, 0]
    heard = heard[onsets(heard)[0]:]
    assert (heard[:RATE // 2] == 0.125).all() and heard[RATE // 2] > 0.125
    assert (heard[RATE // 2 + 240:RATE] == 1).all()


@pytest.mark.parametrize("stop", ["duration = 1", "t = 1"])
def test_a_fade_is_not_asked_for_a_volume_after_its_end(lab, stop):
    heard = alone(lab, f"""data = {{ 1 }}, maxNumLoops = inf, stop = {{ {stop} }},
                           vary = {{ volume = function(t) return 1 - t end }}""")
    assert heard[400:RATE:800] == pytest.approx(1 - (numpy.arange(60) + 0.5) / 60)


def test_an_adjusted_volume_changes_on_the_refresh_after_its_key(lab):
    heard = play(lab, """addTrial { stop = { t = 1 },
        sound { data = { 1 }, maxNumLoops = inf, volume = 0.25, start = { t = 0 } },
        keyAdjuster { start = { t = 0 }, adjust = { what = "sound.volume" },
                      deltas = { { "up", 0.25 } } } }""",
                 inputs=["1,0.49,key,up"]).audio[:, 0]
    assert numpy.flatnonzero(heard > 0.25)[0] == RATE // 2 and heard[30000] == 0.5


@pytest.mark.parametrize("phase_s, more", [(10e-6, ""), (-10e-6, ""), (0.01234, ""), (-0.3, ""),
                                           (10e-6, "breakInterval = 0.5")])
def test_a_tone_leads_by_its_phase_also_below_a_sample(lab, phase_s, more):
    heard = alone(lab, f"""beepFrequency = 1000 / 3, phase = {phase_s}, stop = {{ t = 0.5 }},
                           {more}""")
    times = numpy.arange(RATE // 2) / RATE + phase_s
    assert heard[:RATE // 2] == pytest.approx(0.75 * numpy.sin(2 * numpy.pi * 1000 / 3 * times),
                                              abs=1e-6)


@pytest.mark.parametrize("rate, properties, first, step, frames", [
    (44100, "maxNumLoops = 10", 0, 1, 40000), (96000, "maxNumLoops = 10", 0, 1, 40000),
    (8000, "maxNumLoops = 2.5, speed = -1", -1, -1, 10000),
    (44100, "maxNumLoops = 30, times = { 10 / 44100, 90 / 44100 }", 10, 1, 2400),
    (44100, "phase = 100.5 / 44100", 100.5, 1, 4000)])
def test_a_resampled_loop_has_no_seam_and_no_drift(lab, rate, properties, first, step, frames):
    wav = encode(lab, "wav", "-af", "atrim=end_sample=4000", "-c:a", "pcm_f32le",
                 source=f"aevalsrc=0.5*cos(2*PI*n/40):s={rate}")
    heard = alone(lab, f'fileName = "a.wav", {properties}', files={"a.wav": wav})
    count = round(frames * RATE / rate)
    places = first + step * numpy.arange(count) * rate / RATE
    assert heard[:count] == pytest.approx(0.5 * numpy.cos(2 * numpy.pi * places / 40), abs=1e-4)
    assert not heard[count:].any()


def test_a_resampled_loop_leaves_out_what_the_card_cannot_play(lab):
    heard = alone(lab, "data = { 0.5, -0.25, -0.25 }, sampleRate = 96000, maxNumLoops = 1000")
    assert abs(heard).max() < 1e-4, "32 kHz would fold down to 16"


EARS = """rectangle { start = { t = 0.105 }, stop = { duration = 0.1 } },
    sound { name = "L", data = { 1 }, channels = 1, start = { t = %s } },
    sound { name = "R", data = { 1 }, channels = 2, start = { %s } }"""


def test_a_sound_that_a_picture_pulls_from_another_is_warned_of_and_recorded(lab):
    ears = EARS % (0.105, "t = 0.1055")
    warning, = warnings(lab, ears)
    assert 'experiment.lua:3: sound "R": its time from "L" will not be as written' in warning
    run = play(lab, f"addTrial {{ {ears} }}")
    assert (run.records("L")["startShift"], run.records("R")["startShift"]) == (-0.005, 0)
    assert 'began 5500.0 us after "L", and not 500.0 us' in run.stderr


def test_a_sound_that_is_timed_from_a_pulled_one_keeps_its_distance(lab):
    ears = EARS % (0.105, 'startOf = "L", timeFrom = 0.0005')
    run = play(lab, f"addTrial {{ {ears} }}")
    assert [onsets(run.audio[:, c])[0] for c in (0, 1)] == [4800, 4824]
    assert warnings(lab, ears) == [] and "warning" not in run.stderr


def test_a_staircase_below_a_sample_is_warned_of_and_what_was_played_is_recorded(lab):
    script = """upDownStaircase { startVal = 80, stepSizes = 6, nDown = 1, nTrials = 5,
                                  maxNumTrials = 5 }
        addTrial { sound { name = "L", data = { 1 }, channels = 1, start = { t = 0.1 } },
          sound { name = "R", data = { 1 }, channels = 2, start = { t = 0.1 },
            staircase = { what = "start.t", setExpr = function(us) return 0.1 + us / 1e6 end } },
          keyPress { listenKeyNames = { "f", "j" }, scoreResponse = true, correctResponse = 1,
                     autoCorrect = 1, start = { t = 0.3 } } }
        setTrialList(rep(1, 5))"""
    assert ':4: sound "R": its time from "L" is rounded to whole samples of 20.8 us' in \
        lab.check(script).stderr
    run = play(lab, script)
    assert list(onsets(run.audio[:, 1]) - onsets(run.audio[:, 0])) == [4, 2, 1, 0, 0]
    assert run.records("R", 4)["startShift"] == pytest.approx(-10e-6, abs=1e-6)
    assert 'trial 4: "R": its sound began 0.0 us after "L", and not 10.1 us' in run.stderr


TONE = "sound { start = { t = %s }, stop = { duration = 0.2 }, %s }"


@pytest.mark.parametrize("elements, clips", [
    ([(0, ""), (0, "noise = 'white'")], True),
    ([(0.1, "channels = 2"), (0, "beepFrequency = 700")], True),
    ([(0, "data = { { 0.6, 0.6 } }, channels = { 1, 1 }")], True),
    ([(0, "volume = 0.66"), (0, "noise = 'white', volume = 0.66")], False),
    ([(0, "channels = 1"), (0, "noise = 'white', channels = 2")], False),
    ([(0, ""), (0.2, "")], False),
    ([(0, "beepFrequency = 500"), (0, "beepFrequency = 500, phase = 0.001")], False),
    ([(0, "ramp = 0.05"), (0.15, "ramp = 0.05, beepFrequency = 700")], False)])
def test_check_warns_of_a_mix_if_and_only_if_it_clips(lab, elements, clips):
    sounds = ", ".join(TONE % element for element in elements)
    assert ("were clipped" in lab.simulate(f"addTrial {{ {sounds} }}").stderr) == clips
    assert ["will clip; lower each volume" in line for line in warnings(lab, sounds)] == \
        [True] * clips


@pytest.mark.parametrize("element, words", [
    (TONE % (0, "ramp = 1e-5"), "ramp is rounded to whole samples of 20.8 us"),
    (TONE % (0, "breakInterval = 1e-5"), "breakInterval is rounded"),
    (TONE % (0, "data = { 0, 1 }, phase = 1e-5"), "phase is rounded"),
    (TONE % (0, "noise = 'pink', phase = 0.1"), "phase has no effect on noise"),
    (TONE % (0, "data = { 0, 1 }, times = { 0, 2 }"), "times goes to 2 s, but data ends at"),
    ("sound { start = { t = 0 }, stop = { duration = 1e-6 } }", "duration is under one sample"),
    ("""cross { start = { t = 0.105 }, stop = { t = 1 } },
        sound { start = { t = 0.105 }, stop = { t = 0.108 } }""", "which changes its length")])
def test_a_setting_that_is_rounded_or_cannot_be_met_is_warned_of(lab, element, words):
    warning, = warnings(lab, element)
    assert words in warning and "experiment.lua:" in warning


@pytest.mark.parametrize("source, words", [
    ("aevalsrc=0:s=48000:d=0.1", "a.wav has only silence"),
    ("aevalsrc=1.25:s=48000:d=0.1", "beyond full scale, and will clip; set volume = 0.8"),
    ("aevalsrc=(sin(2*PI*1000*t)+sin(2*PI*30000*t))/4:s=96000:d=0.5", "50% of the power of a.wav")])
def test_a_file_that_will_not_be_heard_as_it_is_is_warned_of(lab, source, words):
    warning, = warnings(lab, 'sound { fileName = "a.wav", start = { t = 0 } }',
                        {"a.wav": encode(lab, "wav", "-c:a", "pcm_f32le", source=source)})
    assert words in warning


@pytest.mark.parametrize("extension, outputs", [("wav", "1, 2, 5, 6, 3, 4"),
                                                ("flac", "1, 2, 5, 6, 3, 4"),
                                                ("ogg", "1, 5, 2, 3, 4, 6")])
def test_a_surround_file_is_told_the_channels_that_reach_its_loudspeakers(lab, extension, outputs):
    files = {"a": encode(lab, extension, "-af", "pan=5.1|FC=c0", source="sine=r=48000:d=0.2")}
    sound, rig = 'sound { fileName = "a", start = { t = 0 }, %s }', "[sound]\nchannels = 6\n"
    advice = f"channels = {{ {outputs} }}"
    warning, = warnings(lab, sound % "", files, rig)
    assert warning.endswith(advice) and warnings(lab, sound % advice, files, rig) == []
    audio = play(lab, f"addTrial {{ {sound % advice} }}", files=files, rig=rig).audio
    assert list(abs(audio).max(axis=0) > 0.01) == [False] * 4 + [True, False]
