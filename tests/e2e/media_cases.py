"""Sound files and movies of every accepted kind, made by ffmpeg and decoded again by it.

One ffmpeg process makes all files of a list, and one decodes them, as starting it is what is slow.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy

from movies import ffmpeg

ANY_RATE = (8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000)
# Not 24000, at which ffmpeg decodes an MP3 further from what was encoded than libmpg123 does.
MP3_RATES = (8000, 11025, 12000, 16000, 22050, 32000, 44100, 48000)
COMMON_RATES = (32000, 44100, 48000)
ANY_CHANNELS = (1, 2, 3, 4, 5, 6, 7, 8)

# The extension, ffmpeg's options, and the rates and numbers of channels that it can have.
SOUND_KINDS = [
    *(("wav", f"-c:a pcm_{coding}", ANY_RATE, ANY_CHANNELS)
      for coding in ("u8", "s16le", "s24le", "s32le", "f32le", "f64le", "alaw", "mulaw")),
    ("wav", "-rf64 always", ANY_RATE, ANY_CHANNELS),
    ("wav", "-write_bext 1 -metadata comment=" + "tag" * 800, ANY_RATE, ANY_CHANNELS),
    ("wav", "-c:a adpcm_ms", MP3_RATES, (1, 2)),
    *(("aiff", f"-c:a pcm_{coding}", ANY_RATE, ANY_CHANNELS)
      for coding in ("s8", "s16be", "s16le", "s24be", "s32be", "f32be")),
    ("aiff", "-write_id3v2 1 -metadata comment=" + "tag" * 800, ANY_RATE, (1, 2)),
    ("flac", "-sample_fmt s16", ANY_RATE, ANY_CHANNELS),
    ("flac", "-sample_fmt s32", ANY_RATE, ANY_CHANNELS),
    ("flac", "-seekable 0", ANY_RATE, (1, 2)),
    ("ogg", "-c:a libvorbis", ANY_RATE, ANY_CHANNELS),
    ("ogg", "-c:a libvorbis -metadata comment=" + "tag" * 800, COMMON_RATES, (1, 2)),
    ("ogg", "-c:a libopus", (48000,), (1, 2, 6, 8)),
    ("mp3", "-b:a 64k", MP3_RATES, (1, 2)),
    ("mp3", "-q:a 2 -write_id3v1 1 -metadata title=a", MP3_RATES, (1, 2)),
    ("mp3", "-b:a 64k -write_xing 0", MP3_RATES, (1, 2)),
    ("mp3", "-q:a 0 -write_xing 0 -id3v2_version 0", MP3_RATES, (1, 2)),
]

H264 = "libx264 -preset ultrafast -crf 10 -bf 2 -g 5 -pix_fmt yuv420p"
HEVC = "libx265 -preset ultrafast -x265-params log-level=none:keyint=5:pools=none -pix_fmt yuv420p"
VP8, VP9 = "libvpx -g 5 -b:v 1M -pix_fmt yuv420p", "libvpx-vp9 -g 5 -cpu-used 8 -pix_fmt yuv420p"
AV1 = "libaom-av1 -cpu-used 8 -usage realtime -g 5 -pix_fmt yuv420p"
MPEG2, MPEG4 = "mpeg2video -q:v 2 -bf 2 -g 6", "mpeg4 -q:v 2 -bf 2 -g 6"
FPS = ("10", "24000/1001", "24", "25", "30000/1001", "30", "50", "60")
SOUND_CODECS = {
    "aac": (MP3_RATES, (1, 2, 3, 6, 8)), "libmp3lame": (COMMON_RATES, (1, 2)),
    "mp2": (COMMON_RATES, (1, 2)), "ac3": (COMMON_RATES, (1, 2, 6)),
    "libopus": ((48000,), (1, 2, 6)), "libvorbis": (COMMON_RATES, (1, 2, 6)),
    "flac": (ANY_RATE, ANY_CHANNELS), "alac": (COMMON_RATES, (1, 2)),
    "pcm_s16le": (ANY_RATE, (1, 2)), "wmav2": (COMMON_RATES, (1, 2)),
}

# The extension, the codecs of its pictures, and those of its sound.
MOVIE_KINDS = [
    ("mp4", [H264, HEVC, AV1, MPEG4, H264 + " -movflags frag_keyframe+delay_moov",
             H264.replace("420p", "422p10le"), "libx264rgb -qp 0"],
     ["aac", "libmp3lame", "ac3", "alac"]),
    ("mov", [H264, "prores", "mjpeg -q:v 2", "qtrle", "png"], ["aac", "pcm_s16le", "alac"]),
    ("mkv", [H264, H264 + " -flags +ildct", HEVC, VP9, "ffv1"],
     ["aac", "flac", "libopus", "libvorbis", "ac3", "pcm_s16le"]),
    ("webm", [VP8, VP9, AV1], ["libopus", "libvorbis"]),
    ("avi", ["mpeg4 -q:v 2", "mjpeg -q:v 2", "huffyuv", "rawvideo -pix_fmt bgr24",
             "msmpeg4 -q:v 2"], ["pcm_s16le", "libmp3lame", "ac3"]),
    ("avi", [H264, MPEG4, "libxvid -q:v 2 -bf 2"], []),  # where ffmpeg times B-frames late
    ("mpg", [MPEG2, "mpeg1video -q:v 2"], ["mp2", "ac3"]),
    ("ts", [H264, MPEG2, HEVC], ["aac", "mp2", "ac3"]),
    ("m2ts", [H264], ["ac3"]),
    ("m2v", [MPEG2], []),
    ("ogv", ["libtheora -q:v 10 -g 5", VP8], ["libvorbis", "libopus"]),
    ("wmv", ["wmv2 -q:v 2", "msmpeg4 -q:v 2"], ["wmav2"]),
    ("flv", [H264, "flv -q:v 2"], ["aac"]),
    ("dv", ["dvvideo -s 720x576 -pix_fmt yuv420p"], []),
    ("nut", [H264, "ffv1"], ["flac", "pcm_s16le"]),
    ("y4m", ["wrapped_avframe -pix_fmt yuv420p", "wrapped_avframe -pix_fmt yuv444p"], []),
    ("gif", ["gif"], []),
]
ONLY_FPS = {"dv": ("25",), "gif": ("10", "25", "50"), "mpg": FPS[1:], "m2v": FPS[1:]}
# With fewer, ffmpeg does not write the rate, or cannot read the file.
FEWEST_PICTURES = {"ts": 5, "m2ts": 5, "wmv": 2, "flv": 2, "gif": 2}
WIDTH, HEIGHT = 64, 64


@dataclass
class Sound:
    options: str
    rate: int
    channels: int
    frames: int
    name: str = ""
    decoded: numpy.ndarray = None
    start: float = 0  # of `decoded`, in s from a movie's first picture

    def __str__(self):
        return f"{self.name}: {self.options[:50]}, {self.frames} x {self.channels} at {self.rate}"


@dataclass
class Movie:
    name: str
    options: str
    fps: Fraction
    count: int
    sound: Sound
    decoded: numpy.ndarray = None  # the colour in the middle of each picture
    times: list = None  # of each picture from the first, and then of the end

    def __str__(self):
        return f"{self.name}: {self.options}, {self.count} at {self.fps}; {self.sound}"


def pick(rng, items):
    return items[rng.integers(len(items))]


def random_sounds(rng):
    """Of each kind: one of a few samples, one of a fraction of a second, and one of seconds."""
    sounds = []
    for extension, options, rates, channels in SOUND_KINDS:
        for least, most in (1, 2000), (2000, 30000), (30000, 90000):
            frames = round(numpy.exp(rng.uniform(numpy.log(least), numpy.log(most))))
            sounds.append(Sound(options, pick(rng, rates), pick(rng, channels), frames,
                                f"{len(sounds)}.{extension}"))
    return sounds


def random_movies(rng):
    movies = []
    for extension, codecs, sound_codecs in MOVIE_KINDS:
        for codec in codecs:
            fps = Fraction(pick(rng, ONLY_FPS.get(extension, FPS)))
            count, sound = pick(rng, (1, 2, 3, 5, 6, 7, 11, 13, 16)), None
            count = max(count, FEWEST_PICTURES.get(extension, 1))
            if sound_codecs and count > 3:
                sound_codec = pick(rng, sound_codecs)
                rate, channels = (pick(rng, items) for items in SOUND_CODECS[sound_codec])
                sound = Sound(f"-c:a {sound_codec}", rate, channels, int(count / fps * rate))
            movies.append(Movie(f"{len(movies)}.{extension}", f"-c:v {codec}", fps, count, sound))
    return movies


def sound_input(rng, path, sound):
    """Another low tone in each channel, after a burst of noise that makes a bit rate vary."""
    times = numpy.arange(sound.frames)[:, None] / sound.rate
    samples = 0.3 * numpy.cos(2 * numpy.pi * rng.uniform(40, 900, sound.channels) * times)
    burst = samples[:sound.frames // 10]
    burst += rng.uniform(-0.2, 0.2, burst.shape)
    samples.astype("<f4").tofile(path)
    return ["-f", "f32le", "-ar", sound.rate, "-ac", sound.channels, "-i", path]


def read_samples(path, sound):
    return numpy.fromfile(path, "<f4").reshape(-1, sound.channels)


def make_sounds(rng, folder, sounds):
    making, made, reading, read = [], [], [], []
    for n, sound in enumerate(sounds):
        making += sound_input(rng, folder / f"{n}.in", sound)
        made += ["-map", n, *sound.options.split(), folder / sound.name]
        kind = sound.name.split(".")[1]
        reading += ["-f", kind, *["-c:a", "libopus"] * ("opus" in sound.options),
                    "-i", folder / sound.name]
        read += ["-map", n, "-f", "f32le", folder / f"{n}.out"]
    ffmpeg(making + made)
    ffmpeg(["-v", "fatal", *reading, *read])
    for n, sound in enumerate(sounds):
        sound.decoded = read_samples(folder / f"{n}.out", sound)


def read_times(path):
    """From a listing of the framecrc format."""
    lines = path.read_text().splitlines()
    tick = next(Fraction(line.split()[-1]) for line in lines if line.startswith("#tb"))
    return [float(tick * int(line.split(",")[2])) for line in lines if line[0] != "#"]


def encode_movies(rng, folder, movies):
    """Each picture has one colour, far from those of its neighbours."""
    making, made = [], []
    for n, movie in enumerate(movies):
        steps = numpy.arange(movie.count)[:, None] * [67, 101, 41]
        colors = 40 + (rng.integers(0, 176, 3) + steps) % 176
        colors.astype("u1").repeat(WIDTH * HEIGHT, axis=0).tofile(folder / f"{n}.rgb")
        made += ["-map", making.count("-i"), *movie.options.split(), "-threads", 1]
        making += ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{WIDTH}x{HEIGHT}",
                   "-framerate", movie.fps, "-i", folder / f"{n}.rgb"]
        if movie.sound:
            made += ["-map", making.count("-i"), *movie.sound.options.split()]
            making += sound_input(rng, folder / f"{n}.in", movie.sound)
        made.append(folder / movie.name)
    ffmpeg(making + made)


def make_movies(rng, folder, movies):
    encode_movies(rng, folder, movies)
    reading, read = ["-copyts"], []
    for n, movie in enumerate(movies):
        pictures = ["-map", f"{n}:v", "-vsync", "passthrough", "-vf",
                    "scale=flags=accurate_rnd+full_chroma_int,format=rgb24,crop=1:1"]
        reading += ["-threads", 1, "-i", folder / movie.name]
        read += [*pictures, "-f", "rawvideo", folder / f"{n}.colors"]
        if movie.sound:
            read += [*pictures, "-enc_time_base", "1/90000", "-f", "framecrc", folder / f"{n}.v",
                     "-map", f"{n}:a", "-f", "framecrc", folder / f"{n}.a",
                     "-map", f"{n}:a", "-f", "f32le", folder / f"{n}.out"]
    ffmpeg(["-v", "fatal", *reading, *read])
    for n, movie in enumerate(movies):
        movie.decoded = numpy.fromfile(folder / f"{n}.colors", "u1").reshape(-1, 3).astype(int)
        movie.times = [p / float(movie.fps) for p in range(len(movie.decoded))]
        if movie.sound:
            times = read_times(folder / f"{n}.v")
            # An AVI file repeats a picture to make room for its sound's lead-in.
            if movie.name.endswith("avi"):
                movie.times = [time - times[0] for time in times]
            movie.sound.decoded = read_samples(folder / f"{n}.out", movie.sound)
            movie.sound.start = read_times(folder / f"{n}.a")[0] - times[0]
        movie.times.append(movie.times[-1] + 1 / movie.fps)
