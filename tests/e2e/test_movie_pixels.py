"""A movie's colours and shape, against the formulas of ITU-T H.273 and against a picture."""

import re
import struct
import subprocess

import numpy
import pytest
from PIL import Image

from conftest import ROOT
from movies import encode, ffmpeg, trial

pytestmark = pytest.mark.slow

RIG = "[screen]\nmode = 64x48@60\n"
LOSSLESS = "-c:v libx264 -qp 0 -preset ultrafast"
WEIGHTS = {"smpte170m": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020nc": (0.2627, 0.0593)}


def noise(*shape):
    return numpy.random.default_rng(1).integers(0, 256, shape, "u1")


def to_rgb(planes, matrix, is_full):
    red_share, blue_share = WEIGHTS[matrix]
    y, u, v = numpy.asarray(planes, float)
    luma = y / 255 if is_full else (y - 16) / 219
    red = luma + 2 * (1 - red_share) * (v - 128) / (255 if is_full else 224)
    blue = luma + 2 * (1 - blue_share) * (u - 128) / (255 if is_full else 224)
    green = (luma - red_share * red - blue_share * blue) / (1 - red_share - blue_share)
    return 255 * numpy.dstack([red, green, blue]).clip(0, 1)


def screen(lab, files, properties=""):
    return lab.snapshots(trial(properties, *files), "1@0", files=files, rig=RIG)[0]


def middle(pixels, height, width):
    return pixels[24 - height // 2:24 + height // 2, 32 - width // 2:32 + width // 2]


@pytest.mark.parametrize("is_full", [False, True])
@pytest.mark.parametrize("matrix", WEIGHTS)
def test_colours_follow_the_tagged_matrix_and_range(lab, matrix, is_full):
    planes = noise(3, 48, 64)
    tags = f"colorspace={matrix}:range={'pc' if is_full else 'tv'}"
    files = encode(lab.folder / "m.mp4", planes.tobytes(), (64, 48),
                   f"{LOSSLESS} -vf setparams={tags}", layout="yuv444p")
    assert abs(screen(lab, files) - to_rgb(planes, matrix, is_full)).max() < 0.6


@pytest.mark.parametrize("size, matrix", [((720, 576), "smpte170m"), ((1280, 720), "bt709")])
def test_an_untagged_movie_is_taken_by_its_size(lab, size, matrix):
    planes = numpy.array([numpy.full(size[::-1], value, "u1") for value in (120, 90, 170)])
    files = encode(lab.folder / "m.mp4", planes.tobytes(), size, LOSSLESS, layout="yuv444p")
    assert abs(screen(lab, files) - to_rgb(planes[:, :48, :64], matrix, False)).max() < 0.6
    guess = "BT.709" if matrix == "bt709" else "BT.601"
    assert f"so {guess} is guessed" in lab.check(trial(""), files=files).stderr


@pytest.mark.parametrize("size", ["64x48", "1280x720"])
@pytest.mark.parametrize("options", ["-c:v qtrle", "-c:v mjpeg -q:v 1 -pix_fmt yuvj444p"])
def test_the_manuals_command_keeps_colours_and_needs_no_guess(lab, size, options):
    ffmpeg(["-f", "lavfi", "-i", f"color=0x1ec81e:{size}:d=0.08,format=rgb24", *options.split(),
            lab.folder / "in.mov"])
    command = re.search(r"```sh\n(ffmpeg .*?)```", (ROOT / "docs/movies.md").read_text(), re.DOTALL)
    subprocess.run(command[1], shell=True, cwd=lab.folder, capture_output=True, check=True)
    files = {"m.mp4": (lab.folder / "clip.mp4").read_bytes()}
    assert abs(screen(lab, files) - [30, 200, 30]).max() <= 2
    assert "warning" not in lab.check(trial(""), files=files).stderr


@pytest.mark.parametrize("location, x, y", [(0, 0, 0.5), (1, 0.5, 0.5), (2, 0, 0)])
def test_chroma_is_interpolated_from_where_it_is_sited(lab, location, x, y):
    luma = numpy.full((8, 8), 126, "u1")
    u = numpy.tile(numpy.array([80, 112, 144, 176], "u1"), (4, 1))
    files = encode(lab.folder / "m.mp4", luma.tobytes() + u.tobytes() + u.T.tobytes(), (8, 8),
                   f"{LOSSLESS} -bsf:v h264_metadata=chroma_sample_loc_type={location}")
    across, down = (numpy.tile(numpy.interp(range(8), numpy.arange(4) * 2 + at, u[0]), (8, 1))
                    for at in (x, y))
    assert abs(middle(screen(lab, files), 8, 8)
               - to_rgb([luma, across, down.T], "smpte170m", False)).max() < 0.6


def rgb_movie(lab, pixels, options=""):
    return encode(lab.folder / "m.mov", pixels.tobytes(), pixels.shape[1::-1],
                  f"-c:v png {options}", layout="rgb24")


def test_rgb_and_grey_movies_of_odd_sizes_are_exact(lab):
    pixels = noise(47, 63, 3)
    assert (screen(lab, rgb_movie(lab, pixels))[1:, 1:] == pixels).all()
    grey = encode(lab.folder / "m.mkv", pixels[..., 0].tobytes(), (63, 47), "-c:v ffv1",
                  layout="gray")
    assert (screen(lab, grey)[1:, 1:] == pixels[..., :1]).all()


def test_grayscale_weighs_the_channels(lab):
    pixels = noise(48, 64, 3)
    assert abs(screen(lab, rgb_movie(lab, pixels), "grayscale = true")
               - (pixels @ [0.299, 0.587, 0.114])[..., None]).max() < 0.6


def test_more_than_8_bits_are_shown_with_a_notice(lab):
    planes = noise(3, 48, 64)
    files = encode(lab.folder / "m.mkv", (planes.astype("<u2") * 4).tobytes(), (64, 48),
                   "-c:v ffv1 -vf setparams=colorspace=bt2020nc:color_trc=smpte2084:range=tv",
                   layout="yuv444p10le")
    assert abs(screen(lab, files) - to_rgb(planes, "bt2020nc", False)).max() < 0.6
    stderr = lab.check(trial("", "m.mkv"), files=files).stderr
    assert '"m.mkv" has 10 bits per channel' in stderr and '"m.mkv" is HDR' in stderr


@pytest.mark.parametrize("a, b, c, d", [(0, 1, -1, 0), (-1, 0, 0, -1), (0, -1, 1, 0),
                                        (-1, 0, 0, 1), (0, 1, 1, 0)])
def test_it_stands_as_its_matrix_says_and_is_cropped_upright(lab, a, b, c, d):
    """ISO 14496-12 takes the point (x, y) to (a x + c y, b x + d y)."""
    pixels = noise(20, 30, 3)
    data = bytearray(rgb_movie(lab, pixels)["m.mov"])
    struct.pack_into(">5i", data, data.rindex(b"tkhd") + 44, a << 16, b << 16, 0, c << 16, d << 16)
    upright = pixels[::d, ::a] if a else pixels[::c, ::b].transpose(1, 0, 2)
    shown = screen(lab, {"m.mov": bytes(data)}, "crop = { 1, 3, 13, 11 }").copy()
    assert (middle(shown, 8, 12) == upright[3:11, 1:13]).all()
    middle(shown, 8, 12)[:] = 0
    assert not shown.any()


@pytest.mark.parametrize("properties, height, width", [
    ("", 10, 40), ("height = 'fit'", 16, 64), ("height = px(6)", 6, 24)])
def test_wide_pixels_make_a_wider_picture(lab, properties, height, width):
    files = rgb_movie(lab, numpy.full((10, 20, 3), 255, "u1"), "-vf setsar=2")
    expected = numpy.zeros((48, 64, 3))
    middle(expected, height, width)[:] = 255
    assert (screen(lab, files, properties) == expected).all()


def test_a_shrunken_movie_is_averaged_and_not_sampled(lab):
    pixels = noise(192, 256, 3)
    assert abs(screen(lab, rgb_movie(lab, pixels), "height = 'fit'")
               - pixels.reshape(48, 4, 64, 4, 3).mean((1, 3))).max() < 0.6


@pytest.mark.parametrize("properties", [
    "alpha = 0.5, rotation = 30, position = px { 5, -3 }",
    "flipHorz = true, rotation = 90, colorMask = { 1, 0.5, 0 }, contrastMult = 0.5",
    "height = px(33), addDisplay = true, intensity = 0.4",
    "convolution = { type = 'gaussian', sigma = px(2) }, backColor = 'red'"])
def test_display_options_act_as_on_a_picture(lab, properties):
    pixels = noise(20, 30, 3)
    Image.fromarray(pixels).save(lab.folder / "p.png")
    files = {**rgb_movie(lab, pixels), "p.png": (lab.folder / "p.png").read_bytes()}
    movie = trial(f"stop = {{ t = 0.02 }}, {properties}", "m.mov", "backColor = 0.3,")
    picture = movie.replace("movie", "picture").replace("m.mov", "p.png")
    first, second = lab.snapshots(movie + picture, "1@0", "2@0", files=files, rig=RIG)
    assert first.std() > 5 and abs(first - second).max() <= 2


@pytest.mark.parametrize("name, options, alpha, is_noticed", [
    ("m.mov", "-c:v png", 9, True), ("m.webm", "-c:v libvpx-vp9 -pix_fmt yuva420p", 9, True),
    ("m.mkv", "-c:v ffv1 -pix_fmt bgra", 9, True), ("m.gif", "", 255, False)])
def test_transparency_that_is_lost_has_a_notice(lab, name, options, alpha, is_noticed):
    files = encode(lab.folder / name, bytes([200, 100, 0, alpha]) * 16 * 16 * 3, (16, 16), options,
                   layout="rgba")
    assert ("shown opaque" in lab.check(trial("", name), files=files).stderr) == is_noticed
