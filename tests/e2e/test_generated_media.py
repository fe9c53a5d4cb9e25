"""Every accepted kind of sound file and movie, against ffmpeg's own decoding of it."""

import re

import numpy
import pytest
from PIL import Image
from scipy.io import wavfile

from conftest import cases
from media_cases import make_movies, make_sounds, random_movies, random_sounds

pytestmark = [pytest.mark.generated, pytest.mark.slow]

CARD = "[screen]\nmode = 16x16@60\n[sound]\nchannels = 8\nrate = %d\n"

# ffmpeg cannot state that less than this of the last frame of an MP3 is sound.
MP3_SLACK = 47

# ffmpeg gives channels in a WAV file's order. These are their places in an Ogg file.
OGG_ORDER = {3: [0, 2, 1], 5: [0, 2, 1, 3, 4], 6: [0, 2, 1, 4, 5, 3], 7: [0, 2, 1, 5, 6, 4, 3],
             8: [0, 2, 1, 6, 7, 4, 5, 3]}

# And these are their outputs on ALSA's standard card. It has no rear centre, which 4 and 7 have.
OUTPUTS = {1: [0], 2: [0, 1], 3: [0, 1, 5], 5: [0, 1, 4, 2, 3], 6: [0, 1, 4, 5, 2, 3],
           8: [0, 1, 4, 5, 2, 3, 6, 7]}


@pytest.fixture(scope="module", params=range(cases(1)))
def sounds(request, tmp_path_factory):
    rng, folder = numpy.random.default_rng(request.param), tmp_path_factory.mktemp("sounds")
    made = random_sounds(rng)
    make_sounds(rng, folder, made)
    return rng, {sound.name: (folder / sound.name).read_bytes() for sound in made}, made


@pytest.fixture(scope="module", params=range(cases(1)))
def movies(request, tmp_path_factory):
    rng, folder = numpy.random.default_rng(request.param), tmp_path_factory.mktemp("movies")
    made = random_movies(rng)
    make_movies(rng, folder, made)
    return {movie.name: (folder / movie.name).read_bytes() for movie in made}, made


def script(kind, cases, properties=""):
    return "".join(f"""addTrial {{ preTrialInterval = 0.05,
        {kind} {{ fileName = "{case.name}", start = {{ t = 0 }}, {properties} }} }}\n"""
                   for case in cases)


def hear(lab, kind, cases, files, rate):
    """What each played, from its first sample to its last."""
    path = lab.fresh("audio").with_suffix(".wav")
    run = lab.simulate(script(kind, cases), "--audio", path, rig=CARD % rate,
                       files={case.name: files[case.name] for case in cases})
    audio = wavfile.read(path)[1]
    path.unlink()
    names = ("startTime", "endTime") if kind == "sound" else ("soundStartTime", "soundEndTime")
    return [audio[slice(*(round(run.records(kind, n + 1)[name] * rate) for name in names))]
            for n in range(len(cases))]


def in_file_order(sound):
    is_ogg = sound.name.endswith("ogg")
    return sound.decoded[:, OGG_ORDER.get(sound.channels * is_ogg, slice(None))]


def test_a_sound_has_every_sample_that_ffmpeg_finds(lab, sounds):
    _, files, made = sounds
    wrong = []
    for rate in {sound.rate for sound in made}:
        group = [sound for sound in made if sound.rate == rate]
        for sound, heard in zip(group, hear(lab, "sound", group, files, rate)):
            expected = in_file_order(sound).clip(-1, 1)
            # ffmpeg does not find the exact end of every Ogg or MP3 file that states its length.
            is_padded = re.search("xing 0|adpcm", sound.options)
            frames = len(expected) if is_padded else sound.frames
            both = min(len(expected), len(heard))
            error = abs(heard[:both, :sound.channels] - expected[:both]).max(initial=0)
            if not 0 <= len(heard) - frames <= MP3_SLACK * sound.name.endswith("mp3"):
                wrong.append(f"{sound}: {len(heard)} frames, not {frames}")
            elif error > 2e-4:
                wrong.append(f"{sound}: off by {error}")
    assert not wrong, "\n".join(wrong)


def test_a_sound_keeps_its_length_and_its_tones_at_another_rate(lab, sounds):
    _, files, made = sounds
    group = [sound for sound in made if sound.rate != 48000 and "pcm_f" in sound.options]
    for sound, heard in zip(group, hear(lab, "sound", group, files, 48000)):
        assert len(heard) == max(round(sound.frames * 48000 / sound.rate + 1e-9), 1), str(sound)
        # The tones are low, so a straight line between two samples is close to the truth.
        places = numpy.arange(len(heard)) * sound.rate / 48000
        inside = (places > sound.frames / 10 + 900) & (places < sound.frames - 900)
        expected = numpy.interp(places, range(sound.frames), sound.decoded[:, -1])
        assert abs(heard[:, sound.channels - 1] - expected)[inside].max(initial=0) < 0.02


def test_a_sound_that_is_cut_anywhere_is_refused_by_name(lab, sounds):
    rng, files, made = sounds
    # An MP3 with no Xing frame and a FLAC from a pipe do not state their lengths.
    group = [sound for sound in made if sound.frames >= 30000
             and not re.search("xing 0|seekable 0", sound.options)]
    cut = {sound.name: files[sound.name][:int(len(files[sound.name]) * rng.uniform(0.02, 0.9))]
           for sound in group}
    stderr = lab.check(script("sound", group), "--rig", lab.write("rig", CARD % 48000), files=cut,
                       status=2).stderr
    assert [str(sound) for sound in group if f" {sound.name}: it " not in stderr] == []


@pytest.mark.parametrize("speed", [1, -1])
def test_a_movie_shows_every_picture_that_ffmpeg_finds_at_its_time(lab, movies, speed):
    files, made = movies
    shots = {(n, p): lab.folder / f"{n}-{p}.png" for n, movie in enumerate(made)
             for p in range(len(movie.decoded))}
    middles = {(n, p): numpy.mean(made[n].times[p:p + 2]) for n, p in shots}
    moments = [f"--snapshot={n + 1}@{(speed * middles[n, p]) % made[n].times[-1]:.6f}={path}"
               for (n, p), path in shots.items()]
    run = lab.simulate(script("movie", made, f"volume = 0, speed = {speed}"), *moments, files=files,
                       rig="[screen]\nmode = 16x16@240\n", draw=True)
    wrong = []
    for n, movie in enumerate(made):
        shown = numpy.array([Image.open(shots[n, p]).getpixel((8, 8))[:3]
                             for p in range(len(movie.decoded))])
        records = run.records("movie", n + 1)
        if abs(records["duration"] - movie.times[-1]) > 1 / 240:
            wrong.append(f"{movie}: it lasts {records['duration']} s")
        elif abs(shown - movie.decoded).max() > 3 or records["isDamaged"]:
            wrong.append(f"{movie}: it shows {shown.tolist()}, not {movie.decoded.tolist()}")
    assert not wrong, "\n".join(wrong)


def test_a_movie_plays_the_samples_that_ffmpeg_finds_on_their_loudspeakers(lab, movies):
    files, made = movies
    made = [movie for movie in made if movie.sound and movie.sound.channels in OUTPUTS]
    wrong = []
    for rate in {movie.sound.rate for movie in made}:
        group = [movie for movie in made if movie.sound.rate == rate]
        for movie, heard in zip(group, hear(lab, "movie", group, files, rate)):
            sound, silence = movie.sound, numpy.zeros((rate, movie.sound.channels))
            padded = numpy.vstack([silence, sound.decoded.clip(-1, 1), silence])
            # AC-3 and FLAC may call the rear pair of 5.1 the side pair, which this card has too.
            if sound.channels in (5, 6):
                heard = heard + heard[:, [0, 1, 6, 7, 4, 5, 6, 7]] * [0, 0, 1, 1, 0, 0, 0, 0]
            # Its start falls between two samples, so the first and the last are in doubt.
            first, heard = rate - round(sound.start * rate) + 1, heard[1:-1]
            error = min(abs(heard[:, OUTPUTS[sound.channels]]
                            - padded[first + slip:][:len(heard)]).max() for slip in (-1, 0, 1))
            if error > 1e-3 or abs(len(heard) - movie.times[-1] * rate) > rate / 60:
                wrong.append(f"{movie}: {len(heard)} frames, off by {error}")
    assert not wrong, "\n".join(wrong)
