"""H.264 whose pictures are each coded as two fields, as AVCHD camcorders write and x264 cannot.

The syntax is that of ITU-T H.264, section 7.3, and of the transport stream in ITU-T H.222.0.
"""

import re
import struct

SIDE, FPS, KEY_EVERY = 32, 25, 10
TICKS_PER_FIELD = 90000 // FPS // 2


def bits(width, value):
    return format(value, f"0{width}b")


def golomb(*values):
    return "".join(bits(2 * (value + 1).bit_length() - 1, value + 1) for value in values)


def aligned(text):
    return text + "0" * (-len(text) % 8)


def unit(head, text):
    text = aligned(text + "1")
    payload = int(text, 2).to_bytes(len(text) // 8, "big")
    return b"\0\0\0\1" + bytes([head]) + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", payload)


def parameter_sets():
    timing = "1" + "00001" + bits(32, 1) + bits(32, 2 * FPS) + "10000"
    size = golomb(SIDE // 16 - 1, SIDE // 32 - 1)
    return (unit(0x67, bits(8, 77) + bits(16, 30) + golomb(0, 4, 0, 4, 2) + "0" + size + "0010"
                 + timing)
            + unit(0x68, golomb(0, 0) + "00" + golomb(0, 0, 0) + "000" + golomb(0, 0, 0) + "000"))


def luma_of(picture):
    return 16 + 4 * picture


def field(picture, is_bottom):
    """Of one grey, in macroblocks that are not compressed."""
    number = picture % KEY_EVERY
    is_key = number == 0 and not is_bottom
    text = (golomb(0, 7, 0) + bits(8, number) + "1" + bits(1, is_bottom)
            + golomb(picture // KEY_EVERY) * is_key + bits(8, 2 * number + is_bottom)
            + "0" * (1 + is_key) + golomb(0))
    for _ in range(SIDE // 16 * SIDE // 32):
        text = aligned(text + golomb(25)) + bits(8, luma_of(picture)) * 256 + bits(8, 128) * 128
    return (unit(0x09, "000") + parameter_sets() * is_key + unit(0x65 if is_key else 0x61, text))


def crc(data):
    value = 0xffffffff
    for byte in data:
        value ^= byte << 24
        for _ in range(8):
            value = (value << 1 ^ 0x04c11db7 * (value >> 31)) & 0xffffffff
    return struct.pack(">I", value)


def transport_stream(count, fields_per_packet):
    """With a time stamp for each field, or for each two."""
    tables = {0: "00b00d0001c100000001f000", 0x1000: "02b0120001c10000e100f0001be100f000"}
    payloads = [(pid, (b"\0" + table + crc(table)).ljust(184, b"\xff"))
                for pid, table in zip(tables, map(bytes.fromhex, tables.values()))]
    for first in range(0, 2 * count, fields_per_packet):
        time = 90000 + TICKS_PER_FIELD * first
        stamp = struct.pack(">BHH", 0x21, time >> 15 << 1 | 1, (time & 0x7fff) << 1 | 1)
        payloads.append((0x100, b"\0\0\1\xe0\0\0\x84\x80\5" + stamp + b"".join(
            field(*divmod(n, 2)) for n in range(first, first + fields_per_packet))))
    packets = []
    for pid, payload in payloads:
        for at in range(0, len(payload), 184):
            part = payload[at:at + 184]
            spare = 184 - len(part)
            stuffing = (bytes([spare - 1, 0]) + b"\xff" * spare)[:spare] if spare else b""
            packets.append(struct.pack(">BHB", 0x47, (at == 0) << 14 | pid,
                                       (0x30 if spare else 0x10) | len(packets) % 16)
                           + stuffing + part)
    return b"".join(packets)
