"""A picture past a limit is refused from its header. These files have no pixels to decode."""

import io
import struct

import pytest
from PIL import Image

from test_limits import cap, png


def saved(kind, **options):
    file = io.BytesIO()
    Image.new("RGB", (3, 5)).save(file, kind, **options)
    return file.getvalue()


def resized(data, old, new):
    assert old in data
    return data.replace(old, new)


def jpeg(width, height):
    return resized(saved("JPEG"), struct.pack(">BHH", 8, 5, 3),
                   struct.pack(">BHH", 8, height, width))


def gif(width, height):
    return resized(saved("GIF"), struct.pack("<HH", 3, 5), struct.pack("<HH", width, height))


def bmp(width, height):
    return resized(saved("BMP"), struct.pack("<II", 3, 5), struct.pack("<II", width, height))


def tiff(width, height):
    # Width, height, bits, PackBits, black is zero, and one strip of two bytes.
    tags = {256: width, 257: height, 258: 8, 259: 32773, 262: 1, 273: 8, 278: height, 279: 2}
    return b"II*\0" + struct.pack("<IHH", 10, 0, len(tags)) + b"".join(
        struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items()) + bytes(4)


def webp(width, height):
    def sides(width, height):
        return struct.pack("<BI", 0x2f, width - 1 | height - 1 << 14)

    return resized(saved("WEBP", lossless=True), sides(3, 5), sides(width, height))


TOO_MANY = "it has {} x {} pixels, and the most is 30000 a side and 64 million in all"
SIZES = {(9000, 8000): TOO_MANY, (30001, 2): TOO_MANY, (65535, 65535): TOO_MANY,
         (2_000_000, 1): TOO_MANY,
         (8193, 7000): "it needs {} pixels along one side, and the most is 8192"}
LONGEST = {png: 2**31, jpeg: 65535, gif: 65535, bmp: 2**31, tiff: 2**31, webp: 16384}


@pytest.mark.parametrize("make", LONGEST, ids=lambda make: make.__name__)
def test_a_size_past_a_limit_is_refused_by_name(lab, plain_build, make):
    sizes = {f"{size[0]}.{make.__name__}": size for size in SIZES if max(size) <= LONGEST[make]}
    script = "".join(f"addTrial {{ stop = {{ t = 1 }}, picture {{ fileName = '{name}' }} }}\n"
                     for name in sizes)
    bundle = lab.bundle(script, {name: make(*size) for name, size in sizes.items()})
    stderr = lab.command("check", bundle, status=2, preexec_fn=cap).stderr
    for name, size in sizes.items():
        assert f'cannot show "{name}": {SIZES[size].format(*size)}' in stderr
