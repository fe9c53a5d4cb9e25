"""Small movies, made with the ffmpeg program."""

import json
import subprocess

import numpy

BITS = 16
CELL = 4
WIDTH, HEIGHT = BITS * CELL, 16
RIG = f"[screen]\nmode = {WIDTH}x{HEIGHT}@%s\n"
H264 = "-c:v libx264 -preset veryfast -crf 10 -bf 2 -g 12"


def ffmpeg(arguments, data=b""):
    return subprocess.run(["ffmpeg", "-v", "error", "-y", *map(str, arguments)], input=data,
                          stdout=subprocess.PIPE, check=True).stdout


def packets(path):
    """Where each starts in the file, and its size."""
    listing = subprocess.check_output(["ffprobe", "-v", "error", "-show_packets", "-of", "json",
                                       path])
    return [(int(packet["pos"]), int(packet["size"])) for packet in json.loads(listing)["packets"]]


def encode(path, data, size, options, rate=30, layout="yuv420p", sound=None):
    """`sound` is its rate and a row of samples for each frame."""
    arguments = ["-f", "rawvideo", "-pix_fmt", layout, "-s", "%dx%d" % size, "-r", rate, "-i", "-"]
    if sound:
        samples = numpy.asarray(sound[1], "<f4").reshape(len(sound[1]), -1)
        samples.tofile(path.with_suffix(".raw"))
        arguments += ["-f", "f32le", "-ar", sound[0], "-ac", samples.shape[1],
                      "-i", path.with_suffix(".raw")]
    ffmpeg([*arguments, *options.split(), path], data)
    path.with_suffix(".raw").unlink(missing_ok=True)
    return {path.name: path.read_bytes()}


def numbered(path, count, rate=30, options=H264, sound=None):
    """Picture n shows n + 1 in binary, as black and white bars, so that 0 is a blank screen."""
    bits = numpy.arange(1, count + 1)[:, None] >> numpy.arange(BITS) & 1
    rows = (16 + 219 * bits).astype("u1").repeat(CELL, axis=1)
    planes = numpy.hstack([numpy.tile(rows, HEIGHT),
                           numpy.full((count, WIDTH * HEIGHT // 2), 128, "u1")])
    return encode(path, planes.tobytes(), (WIDTH, HEIGHT), options + " -colorspace smpte170m", rate,
                  sound=sound)


def number_on(screen):
    """None if it is blank."""
    bits = screen[HEIGHT // 2, CELL // 2::CELL, 1] > 128
    value = int((bits << numpy.arange(BITS)).sum())
    return value - 1 if value else None


def trial(properties, name="m.mp4", more=""):
    return f"""addTrial {{ preTrialInterval = 0, {more}
        movie {{ fileName = "{name}", start = {{ t = 0 }}, {properties} }} }}\n"""


def shown(lab, script, files, refreshes, hz=60, **options):
    """The number of the picture on each of these refreshes of trial 1."""
    moments = [f"1@{(refresh + 0.5) / float(hz):.6f}" for refresh in refreshes]
    return [number_on(screen) for screen in
            lab.snapshots(script, *moments, files=files, rig=RIG % hz, **options)]
