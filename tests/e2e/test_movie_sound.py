"""A movie's sound, in the WAV of a simulated run, against its pictures."""

import os
import struct
import subprocess

import numpy
import pytest
from PIL import Image

from conftest import PROGRAM
from movies import H264, RIG, ffmpeg, number_on, numbered, trial
from test_frame_thread import allocations, watch  # noqa: F401

pytestmark = pytest.mark.slow


def clicks(times, seconds, rate):
    """Smooth enough for a codec to keep each peak where it is."""
    samples = numpy.zeros(round(seconds * rate), "f4")
    for time in times:
        samples[round(time * rate) - 20:][:41] = 0.8 * numpy.hanning(41)
    return rate, samples


def read_wav(path):
    data = path.read_bytes()
    channels = struct.unpack_from("<H", data, data.index(b"fmt ") + 10)[0]
    return numpy.frombuffer(data, "<f4", offset=data.index(b"data") + 8).reshape(-1, channels)


def peaks(samples, rate=48000):
    loud = numpy.nonzero(samples > 0.4)[0]
    return [(group[0] + samples[group[0]:group[-1] + 1].argmax()) / rate
            for group in numpy.split(loud, numpy.nonzero(numpy.diff(loud) > 200)[0] + 1)]


def hear(lab, script, files, hz=60, **options):
    path = lab.fresh("sound").with_suffix(".wav")
    run = lab.simulate(script, "--audio", path, files=files, rig=RIG % hz, **options)
    return run, read_wav(path)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """4 s, with a click on every 30th picture from the 15th."""
    return numbered(tmp_path_factory.mktemp("clip") / "m.mp4", 120,
                    sound=clicks([0.5, 1.5, 2.5, 3.5], 4, 48000))


@pytest.mark.threads
@pytest.mark.parametrize("draw", [False, True])
def test_its_sound_starts_on_its_first_refresh(lab, clip, draw):
    run, sound = hear(lab, trial("", more="stop = { t = 4.5 },").replace("t = 0", "t = 0.21"), clip,
                      59.94, draw=draw)
    start = 13 / 59.94
    assert peaks(sound[:, 0]) == pytest.approx([start + 0.5 + n for n in range(4)], abs=1e-4)
    assert (sound[:, 0] == sound[:, 1]).all()
    assert run.records("movie")["soundStartTime"] == pytest.approx(start, abs=1 / 48000)
    assert "warning" not in run.stderr


@pytest.mark.parametrize("properties, times", [
    ("times = { 2.25, 3.75 }, maxNumLoops = 1.5", [0.25, 1.25, 1.75]),
    ("times = { 0, 2 }, phase = 1.25, maxNumLoops = 2", [0.25, 1.25, 2.25, 3.25]),
    ("speed = 2", [0.25, 0.75, 1.25, 1.75]), ("speed = 0.7, times = { 1, 3 }", [5 / 7, 15 / 7])])
def test_its_sound_follows_range_loops_and_speed(lab, clip, properties, times):
    assert peaks(hear(lab, trial(properties), clip)[1][:, 0]) == pytest.approx(times, abs=1e-4)


@pytest.mark.parametrize("name, options", [
    ("m.mp4", H264 + " -output_ts_offset 3"), ("m.mkv", H264 + " -c:a flac"), ("m.ts", H264),
    ("m.ogv", ""), ("m.avi", H264 + " -c:a pcm_s16le")])
def test_another_rate_is_resampled_with_a_notice_in_any_format(lab, name, options):
    files = numbered(lab.folder / name, 90, options=options, sound=clicks([0.5, 2.5], 3, 44100))
    run, sound = hear(lab, trial("phase = 2, maxNumLoops = 2", name), files)
    assert peaks(sound[:, 0]) == pytest.approx([0.5, 1.5, 3.5, 4.5], abs=1e-3)
    assert f'"{name}" is resampled from 44100 to 48000 Hz' in run.stderr


def test_sound_that_starts_late_or_has_a_gap_keeps_its_times(lab):
    options = H264 + " -c:a pcm_f32le -af asetpts=PTS+(0.25+0.5*gte(T\\,1))/TB"
    files = numbered(lab.folder / "m.mkv", 90, options=options, sound=clicks([0.5, 1.5], 2, 48000))
    assert peaks(hear(lab, trial("", "m.mkv"), files)[1][:, 0]) == pytest.approx([0.75, 2.25],
                                                                                 abs=1e-3)


def test_channels_keep_their_sides_and_volume_scales_them(lab):
    samples = numpy.random.default_rng(1).uniform(-1, 1, (24000, 2)).astype("f4")
    files = numbered(lab.folder / "m.mov", 15, options=H264 + " -c:a pcm_f32le",
                     sound=(48000, samples))
    sound = hear(lab, trial("volume = 0.5, maxNumLoops = 3", "m.mov"), files)[1]
    assert abs(sound[:72000] - 0.5 * numpy.tile(samples, (3, 1))).max() < 1e-6


def test_more_channels_than_the_card_has_are_mixed_down_without_clipping(lab):
    files = numbered(lab.folder / "m.mov", 15, options=H264 + " -c:a pcm_f32le",
                     sound=(48000, numpy.full((24000, 6), 0.9)))
    run, sound = hear(lab, trial("", "m.mov"), files)
    assert sound[12000] == pytest.approx([0.9, 0.9], abs=1e-3)
    assert "mixed down from 6 channels to 2" in run.stderr


@pytest.mark.parametrize("layout, channel, outputs, heard_on", [
    ("5.1", "FC", 6, [5]), ("5.1", "LFE", 6, [6]), ("5.1", "BL", 8, [3]),
    ("5.1(side)", "SR", 6, [4]), ("5.1(side)", "SR", 8, [8]), ("7.1", "BR", 8, [4]),
    ("3.0", "FC", 4, [1, 2])])
def test_each_channel_goes_to_its_loudspeaker(lab, layout, channel, outputs, heard_on):
    ffmpeg(["-f", "lavfi", "-i", "color=s=16x16:d=0.2", "-f", "lavfi", "-i", "sine=r=48000:d=0.2",
            "-af", f"pan={layout}|{channel}=0.5*c0", "-c:a", "flac", lab.folder / "m.mkv"])
    run = lab.simulate(trial("", "m.mkv"), "--audio", "a.wav", rig=f"[sound]\nchannels = {outputs}",
                       files={"m.mkv": (lab.folder / "m.mkv").read_bytes()})
    assert list(numpy.flatnonzero(read_wav(lab.folder / "a.wav").any(axis=0)) + 1) == heard_on
    assert ("loudspeakers that the sound card lacks" in run.stderr) == (len(heard_on) > 1)
    assert run.summary["hardware"]["sound"]["channelMap"] == \
        ["FL", "FR", "RL", "RR", "FC", "LFE", "SL", "SR"][:outputs]


@pytest.mark.parametrize("options, properties, words", [
    ("", "", "goes on for 1.0 s after its last picture"), ("", "times = { 0, 2 }", None),
    ("", "volume = 0", None),
    ("-vf setpts=PTS+1/TB -vsync passthrough", "", "begins 1.0 s before its first picture")])
def test_sound_that_lies_outside_the_pictures_is_warned_of(lab, options, properties, words):
    files = numbered(lab.folder / "m.mp4", 60, options=f"{H264} {options}",
                     sound=clicks([1], 3, 48000))
    stderr = lab.check(trial(properties), files=files).stderr
    assert words in stderr if words else "warning" not in stderr


def test_a_step_of_volume_begins_on_the_refresh_of_a_step_of_alpha(lab):
    files = numbered(lab.folder / "m.mov", 30, options=H264 + " -c:a pcm_f32le",
                     sound=(48000, numpy.full(48000, 0.5)))
    step = "function(t) return t < 0.5 and 0 or 1 end"
    script = trial(f"vary = {{ volume = {step}, alpha = {step} }}", "m.mov")
    assert numpy.flatnonzero(hear(lab, script, files)[1][:, 0])[0] == 24000
    screens = lab.snapshots(script, "1@0.49", "1@0.51", files=files, rig=RIG % 60)
    assert [*map(number_on, screens)] == [None, 15]


@pytest.mark.parametrize("properties, is_noticed", [
    ("speed = -1", True), ("speed = 5", True), ("speed = -1, volume = 0", False),
    ("volume = 0", False)])
def test_it_is_silent_with_a_notice_unless_that_was_asked_for(lab, clip, properties, is_noticed):
    run, sound = hear(lab, trial(properties), clip)
    assert not sound.any()
    assert ("is silent at speed" in run.stderr) == is_noticed


def test_playing_it_allocates_nothing_on_the_frame_thread(lab, clip, watch):  # noqa: F811
    assert allocations(hear(lab, trial("maxNumLoops = 2"), clip, draw=True, env=watch)[0])[0] == 0


def growth_mib(lab, script, files, *arguments):
    """Of the peak memory, from a trial of 1 minute to one of 10."""
    rig = lab.write("rig", RIG % 59.94 + "[sound]\nrate = 8000\n")
    environment = {**os.environ, "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "")
                   + ":quarantine_size_mb=1"}
    peaks_mib = []
    for seconds, more in (60, ["--snapshot", f"1@1={lab.fresh('shot')}.png"]), (601, arguments):
        process = subprocess.Popen([PROGRAM, "simulate", lab.bundle(script % seconds, files),
                                    "--rig", rig, "--out", lab.fresh("run"), *more],
                                   cwd=lab.folder, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        assert process.returncode == 0
        peaks_mib.append(usage.ru_maxrss / 1024)
    return peaks_mib[1] - peaks_mib[0]


def test_picture_and_sound_are_together_after_10_minutes_in_flat_memory(lab):
    files = numbered(lab.folder / "m.mp4", 601 * 24, 24, sound=clicks([1, 600], 601, 11025))
    refresh = round(600 * 59.94)
    shots = [f"--snapshot=1@{(refresh + n + 0.5) / 59.94}={n}.png" for n in (-1, 0)]
    growth = growth_mib(lab, trial("stop = { t = %d }"), files, "--audio", "whole.wav", *shots)
    assert [number_on(numpy.asarray(Image.open(lab.folder / f"{n}.png"))) for n in (-1, 0)] == [
        600 * 24 - 1, 600 * 24]
    assert peaks(read_wav(lab.folder / "whole.wav")[:, 0], 8000) == pytest.approx(
        [1, refresh / 59.94], abs=1e-3)
    # Any trial keeps its flips until it ends. The other 9 minutes' pictures are 19 MiB, and their
    # sound is 16.
    cross = "addTrial { cross { start = { t = 0 }, stop = { t = %d } } }"
    assert growth < growth_mib(lab, cross, {}, "--snapshot", "1@1=cross.png") + 8
