"""Sound output in simulation: what `--audio` holds, and that the record agrees with it."""

import subprocess

import numpy
import pytest
from scipy.io import wavfile
from scipy.signal import welch

RATE = 48000
NTSC = "[screen]\nmode = 64x48@59.94\n"

# libsndfile pads its header with a chunk that SciPy remarks on.
pytestmark = [pytest.mark.filterwarnings("ignore:Chunk"), pytest.mark.slow]


def play(lab, script, *arguments, **options):
    path = lab.fresh("audio").with_suffix(".wav")
    run = lab.simulate(script, "--audio", path, *arguments, **options)
    run.rate, run.audio = wavfile.read(path)
    return run


def alone(lab, properties, **options):
    """The left channel of one sound that starts with its trial."""
    return play(lab, f"addTrial {{ sound {{ start = {{ t = 0 }}, {properties} }} }}",
                **options).audio[:, 0]


def onsets(channel):
    loud = numpy.abs(channel) > 1e-6
    return numpy.flatnonzero(loud & ~numpy.concatenate([[False], loud[:-1]]))


def encode(lab, extension, *arguments, source="sine=1000:d=1"):
    path = lab.fresh("media").with_suffix("." + extension)
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", source, *arguments, path],
                   check=True)
    return path.read_bytes()


def test_a_click_is_within_a_sample_of_its_flash_in_1000_trials(lab):
    run = play(lab, """
        for i = 1, 1000 do
          local cue = { t = i % 7 * 0.013 }
          addTrial { preTrialInterval = i % 3 * 0.02,
            rectangle { name = "flash", start = cue, stop = { duration = 0.03 },
                        report = "startTime" },
            sound { data = { 1, 1 }, start = cue, report = "startTime" } }
        end""", rig=NTSC)
    flashes = numpy.array([float(row["flash.startTime"]) for row in run.results])
    recorded = numpy.array([float(row["sound.startTime"]) for row in run.results])
    clicks = onsets(run.audio[:, 0])
    assert (run.rate, run.audio.dtype, run.audio.shape[1], len(clicks)) == (RATE, "f4", 2, 1000)
    assert numpy.abs(clicks - flashes * RATE).max() <= 1
    assert numpy.abs(clicks / RATE - recorded).max() <= 1e-6
    # Its cues fall between refreshes on purpose, so some of them come to the same one.
    assert all("two conditions become one" in line for line in run.stderr.splitlines()
               if "warning" in line)


def test_a_sound_alone_starts_between_refreshes_and_lasts_exactly(lab):
    run = play(lab, """addTrial { sound { data = { 0.5 }, maxNumLoops = inf, start = { t = 0.105 },
                                         stop = { duration = 0.003 } } }""")
    assert list(numpy.flatnonzero(run.audio[:, 1])) == list(range(5040, 5040 + 144))
    records = run.records("sound")
    assert (records["startTime"], records["endTime"], records["startDelay"]) == (0.105, 0.108, 0)
    assert "warning" not in run.stderr


def test_sounds_that_follow_each_other_have_no_gap(lab):
    run = play(lab, """
        local trial = { sound { name = "s0", data = { 0.1 }, maxNumLoops = 100,
                                start = { t = 0.004 } } }
        for i = 1, 5 do
          trial[i + 1] = sound { name = "s" .. i, data = { 0.1 + i / 10 }, maxNumLoops = 100,
                                 start = { endOf = "s" .. i - 1 } }
        end
        addTrial(trial)""")
    expected = numpy.repeat(numpy.arange(1, 7) / 10, 100)
    assert run.audio[192:792, 0] == pytest.approx(expected)
    assert not run.audio[792:].any() and not run.audio[:192].any()


def test_a_sound_that_starts_with_a_picture_starts_on_its_refresh(lab):
    run = play(lab, """addTrial { cross { start = { t = 0.105 }, stop = { duration = 0.1 } },
                                  sound { data = { 1 }, start = { startOf = "cross" } } }""")
    assert list(onsets(run.audio[:, 0])) == [4800]


def test_a_response_stops_one_sound_and_starts_another_at_its_own_time(lab):
    run = play(lab, """addTrial { keyPress { start = { t = 0 } },
        sound { data = { 0.25 }, maxNumLoops = inf, start = { t = 0 }, stop = { response = true } },
        sound { data = { 1 }, start = { response = true, timeFrom = 0.05 } } }""",
               inputs=["1,0.2105,key,a"])
    assert list(numpy.flatnonzero(run.audio[:, 0])) == [*range(10104), 12504]


def test_the_latency_offset_sends_sound_early_and_is_recorded(lab):
    run = play(lab, """addTrial { preTrialInterval = 0, cross { start = { t = 0 },
        stop = { t = 0.2 } } }
        addTrial { preTrialInterval = 0, sound { data = { 1 }, start = { t = 0 } } }""",
               rig="[sound]\nlatency_ms = 50\n")
    assert list(onsets(run.audio[:, 0])) == [7200]
    assert run.records("sound", 2)["startTime"] == 0.2
    assert run.summary["hardware"]["sound"]["latencyMs"] == 50


def test_with_too_little_notice_the_record_has_the_true_time_and_the_sound_is_whole(lab):
    run = play(lab, """addTrial { keyPress { start = { t = 0 } },
        sound { data = { 1 }, maxNumLoops = 4800, start = { response = true } },
        cross { start = { endOf = "sound" }, stop = { duration = 0.1 } } }""",
               rig="[sound]\nlatency_ms = 50\n", inputs=["1,0.205,key,a"])
    heard = numpy.flatnonzero(run.audio[:, 0]) + 2400
    records = run.records("sound")
    assert len(heard) == 4800 and records["startTime"] == pytest.approx(heard[0] / RATE, abs=1e-6)
    assert records["startDelay"] == pytest.approx(records["startTime"] - 0.205, abs=2e-6)
    assert records["startDelay"] > 0.04
    assert run.records("cross")["startTime"] == pytest.approx(records["endTime"], abs=1 / 120)


def test_a_sound_that_an_input_calls_off_too_late_is_recorded(lab):
    run = play(lab, """addTrial { stop = { response = true }, keyPress { start = { t = 0 } },
                                  beep { start = { t = 0.5 } } }""",
               rig="[sound]\nlatency_ms = 80\n", inputs=["1,0.46,key,a"])
    assert run.audio.any() and run.records("beep")["startTime"] == 0.5
    assert "had begun when an input called it off" in run.stderr


def test_a_tone_starts_at_phase_0_and_has_no_seam(lab):
    heard = alone(lab, "beepFrequency = 440.5, volume = 0.5, stop = { duration = 1.5 }")
    expected = 0.375 * numpy.sin(2 * numpy.pi * 440.5 * numpy.arange(72000) / RATE)
    assert heard[:72000] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("stop", ["duration = 0.1", "t = 0.1"])
def test_ramps_lie_inside_the_sound(lab, stop):
    heard = alone(lab, f"data = {{ 1 }}, maxNumLoops = inf, ramp = 0.04, stop = {{ {stop} }}")
    rise = 0.5 - 0.5 * numpy.cos(numpy.pi * numpy.arange(1920) / 1920)
    assert heard[:4800] == pytest.approx([*rise, *[1] * 960, *rise[::-1]], abs=1e-6)


def test_a_beep_lasts_a_tenth_of_a_second(lab):
    assert lab.simulate("addTrial { beep { start = { t = 0 } } }").records("beep")["duration"] == \
        0.1


@pytest.mark.parametrize("properties, expected", [
    ("maxNumLoops = 1.5", [1, 2, 3, 4, 1, 2]),
    ("speed = -1", [4, 3, 2, 1]),
    ("times = { 1 / 48000, 3 / 48000 }, maxNumLoops = 2", [2, 3, 2, 3]),
    ("breakInterval = 1 / 48000, maxNumLoops = 2", [1, 2, 3, 4, 0, 1, 2, 3, 4]),
    ("breakInterval = 1 / 48000, phase = 2 / 48000", [3, 4, 0, 1, 2]),
])
def test_loops_ranges_and_direction(lab, properties, expected):
    heard = alone(lab, "data = { 0.1, 0.2, 0.3, 0.4 }, " + properties)
    assert numpy.trim_zeros(heard, "b") * 10 == pytest.approx(expected)


@pytest.mark.parametrize("properties, expected", [
    ("data = { 0.5 }", [0.5] * 4),
    ("data = { 0.5 }, channels = { 2, 4 }", [0, 0.5, 0, 0.5]),
    ("data = { { 0.25, 0.5 } }", [0.25, 0.5, 0, 0]),
    ("data = { { 0.25, 0.5 } }, channels = { 3, 1 }", [0.5, 0, 0.25, 0]),
])
def test_channels_go_where_they_are_sent(lab, properties, expected):
    run = play(lab, f"addTrial {{ sound {{ start = {{ t = 0 }}, {properties} }} }}",
               rig="[sound]\nchannels = 4\nrate = 44100\n")
    assert run.rate == 44100 and list(run.audio[0]) == expected


@pytest.mark.parametrize("color, slope", [("white", 0), ("pink", -1)])
def test_noise_has_its_spectrum(lab, color, slope):
    heard = alone(lab, f'noise = "{color}", stop = {{ duration = 4 }}')
    hertz, power = welch(heard, RATE, nperseg=4096)
    band = (hertz > 50) & (hertz < 10000)
    assert numpy.polyfit(numpy.log(hertz[band]), numpy.log(power[band]), 1)[0] == \
        pytest.approx(slope, abs=0.12)
    assert 0.3 < numpy.abs(heard).max() <= 0.75


def test_volume_can_vary_from_the_first_sample(lab):
    heard = alone(lab, """data = { 1 }, maxNumLoops = 48000,
                          vary = { volume = function(t) return math.min(t, 1) end }""")
    assert numpy.abs(heard[:RATE] - numpy.arange(RATE) / RATE).max() < 2 / 60


def test_clipping_is_recorded(lab):
    run = play(lab, """addTrial { sound { data = { 0.7, 0.7, 0.1 }, start = { t = 0 } },
                                  sound { data = { 0.7, 0.7, 0.1 }, start = { t = 0 } } }""")
    assert run.audio[:3, 0] == pytest.approx([1, 1, 0.2])
    assert run.records("sound2")["numClipped"] == 2 and "2 samples were clipped" in run.stderr


@pytest.mark.parametrize("extension, rate", [("wav", 8000), ("wav", 192000), ("flac", 96000),
                                             ("ogg", 44100), ("mp3", 22050), ("aiff", 48000)])
def test_files_play_at_their_pitch_and_length_and_are_refused_if_cut(lab, extension, rate):
    whole = encode(lab, extension, "-ar", str(rate), source="sine=1000:d=3")
    script = f'addTrial {{ sound {{ fileName = "a.{extension}", start = {{ t = 0 }} }} }}'
    run = play(lab, script, files={f"a.{extension}": whole})
    expected = numpy.sin(2 * numpy.pi * 1000 * numpy.arange(3 * RATE) / RATE) / 8
    assert run.records("sound")["duration"] == pytest.approx(3, abs=0.001)
    assert run.audio[4800:RATE, 1] == pytest.approx(expected[4800:RATE], abs=0.02)
    assert (f"a.{extension} is resampled from {rate} to 48000 Hz" in run.stderr) == (rate != RATE)
    for damaged in whole[:len(whole) * 3 // 4], whole[:30], b"", b"no sound":
        assert f"a.{extension}: it " in lab.check(script, files={f"a.{extension}": damaged},
                                                  status=2).stderr
    assert f"a.{extension}" in lab.check(script, status=2).stderr


@pytest.mark.parametrize("extension", ["wav", "mp3", "flac"])
def test_a_file_that_was_written_to_a_pipe_is_whole(lab, extension):
    piped = subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "sine=d=1", "-f",
                            extension, "-"], check=True, capture_output=True).stdout
    run = lab.simulate('addTrial { sound { fileName = "a", start = { t = 0 } } }',
                       files={"a": piped})
    assert run.records("sound")["duration"] == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("properties, message", [
    ("data = { 2 }", "item 1 is not 1 number from -1 to 1"),
    ("data = { { 0, 0 }, 0 }", "item 2 is not 2 numbers"),
    ("data = { { 0, 0, 0 } }", "it has 3 channels, and the rig's [sound] has 2"),
    ("data = { 0 }, channels = 3", "has only 2"),
    ("data = { 0 }, noise = 'pink'", "only one of"),
    ("data = { 0 }, times = { 1, 2 }", "times must be"),
    ("data = { 0 }, speed = 2", "speed must be 1 or -1"),
    ("beepFrequency = 24000, stop = { t = 1 }", "below 24000 Hz"),
    ("maxNumLoops = 2", "maxNumLoops goes with fileName or data"),
    ("beepFrequency = 500", "can never end"),
])
def test_mistakes_show_at_check(lab, properties, message):
    script = f"addTrial {{ sound {{ start = {{ t = 0 }}, {properties} }} }}"
    assert message in lab.check(script, status=2).stderr


def test_an_experiment_with_sound_refuses_to_start_without_a_device(lab):
    bundle = lab.bundle("addTrial { beep { start = { t = 0 } } }")
    assert "names no [sound] device" in lab.command("run", bundle, status=2).stderr
    rig = lab.write("rig", "[sound]\ndevice = hw:CARD=Absent\n")
    assert "hw:CARD=Absent cannot be used" in lab.command("run", bundle, "--rig", rig,
                                                          status=1).stderr
    assert not (lab.folder / "results").exists()


@pytest.mark.threads
def test_long_ramps_do_not_hold_up_short_trials(lab):
    run = lab.simulate("""for _ = 1, 40 do addTrial { preTrialInterval = 0,
        stop = { response = true }, keyPress { start = { t = 0 }, autoResponseLatency = 0.01 },
        sound { ramp = 2, start = { t = 0 }, report = "endTime" } } end""")
    assert len(run.results) == 40 and all(row["sound.endTime"] for row in run.results)
