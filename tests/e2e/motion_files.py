"""Motion data as CSV, MAT and C3D files."""

import io
import struct

import numpy as np
import scipy.io

INTEL, DEC, MIPS = 84, 85, 86


def csv(table, separator=","):
    rows = np.asarray(table).reshape(len(table), -1)
    return "".join(separator.join(map(repr, row)) + "\n" for row in rows.tolist())


def mat(compress=False, format="5", **variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=compress, format=format)
    return file.getvalue()


def c3d(samples, fps, processor=INTEL, scale=-1, analog=0, long_count=None):
    """`samples` is frames x markers x 3, with NaN for an invalid point. A negative `scale` stores
    floats. `long_count` is the group that holds the frame count, in place of POINT:FRAMES."""
    order = ">" if processor == MIPS else "<"

    def words(*numbers):
        return struct.pack(f"{order}{len(numbers)}H", *(int(n) & 0xffff for n in numbers))

    def real(number):
        if processor != DEC:
            return struct.pack(order + "f", number)
        ieee = struct.pack("<f", 4 * number)
        return ieee[2:] + ieee[:2]

    def record(group, name, body):
        return struct.pack("bb", -len(name), group) + name + words(len(body) + 3) + body + b"\0"

    def stored(numbers):
        return b"".join(map(real, numbers)) if scale < 0 else words(*np.round(numbers))

    frames, markers, _ = samples.shape
    data_block = 4
    count = 65535 if long_count else frames
    header = (b"\2\x50" + words(markers, analog, 11, 10 + frames, 0) + real(scale)
              + words(data_block, 1) + real(fps))
    parameters = b"".join([
        bytes([1, 0x50, 2, processor]),
        record(-1, b"ANALOG", b""), record(1, b"USED", b"\2\0" + words(analog)),
        record(1, b"RATE", b"\4\0" + real(1000)),
        record(2, b"USED", b"\2\0" + words(markers)), record(-2, b"POINT", b""),
        record(2, b"UNITS", b"\xff\1\2mm"), record(2, b"FRAMES", b"\2\0" + words(count)),
        record(2, b"SCALE", b"\4\0" + real(scale)), record(2, b"RATE", b"\4\0" + real(fps)),
        record(2, b"DATA_START", b"\2\0" + words(data_block))])
    if long_count == "POINT":
        parameters += record(2, b"LONG_FRAMES", b"\4\0" + real(frames))
    elif long_count == "TRIAL":
        parameters += (record(-3, b"TRIAL", b"")
                       + record(3, b"ACTUAL_START_FIELD", b"\2\1\2" + words(65535, 0))
                       + record(3, b"ACTUAL_END_FIELD", b"\2\1\2" + words(frames - 2, 1)))
    data = b"".join(
        b"".join(stored([9, 9, 9, -1] if np.isnan(point[0]) else [*point / abs(scale), 0x105])
                 for point in frame) + stored([1234] * analog) for frame in samples)
    return header.ljust(512, b"\0") + parameters.ljust(1024, b"\0") + data
