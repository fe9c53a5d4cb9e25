"""What the guest's kernel did, in its own words: flips and keys from its trace, pictures by CRC."""

import re
import zlib
from collections import namedtuple

import numpy

TRACING = "/sys/kernel/tracing"
EV_KEY = 1

# stimrig grabs its keyboards, so a second reader of evdev would see nothing. These probes see each
# event go in, and then the CLOCK_MONOTONIC stamp that evdev takes for it.
PROBES = ["p:key input_event type=$arg2:u32 code=$arg3:u32 value=$arg4:s32",
          "r:stamp input_get_timestamp ns=+8($retval):s64"]

Flip = namedtuple("Flip", "sequence time_ns")
Key = namedtuple("Key", "code down time_ns")


def install(machine):
    probes = "".join(f"echo '{probe}' >> kprobe_events; " for probe in PROBES)
    machine.run(f"set -e; cd {TRACING}; {probes}"
                "echo 16384 > buffer_size_kb; echo mono > trace_clock; "
                f"echo 'type == {EV_KEY}' > events/kprobes/key/filter; "
                "for event in kprobes drm/drm_vblank_event drm/drm_vblank_event_delivered; "
                "do echo 1 > events/$event/enable; done")


def forget(machine):
    machine.run(f"echo > {TRACING}/trace")


class Trace:
    """All since `forget`. Only vkms has refreshes, and only stimrig asks for flip events."""

    def __init__(self, machine):
        text = machine.read(f"{TRACING}/trace")
        kept, written = re.search(r"entries-written: (\d+)/(\d+)", text).groups()
        assert kept == written, "the trace overflowed"
        self.refreshes = {int(sequence): int(time_ns) for sequence, time_ns in
                          re.findall(r"drm_vblank_event: crtc=0, seq=(\d+), time=(\d+)", text)}
        # The kernel's own commits have no file.
        delivered = re.findall(r"delivered: file=0*[1-9a-f]\w*, crtc=0, seq=(\d+)", text)
        self.flips = [Flip(sequence, self.refreshes.get(sequence))
                      for sequence in map(int, delivered)]
        self.keys = [Key(int(code), value == "1", int(time_ns))
                     for code, value, time_ns in
                     re.findall(r" key: .* code=(\d+) value=([01])\n(?s:.*?) stamp: .* ns=(\d+)",
                                text)]


def picture_crc(picture):
    """vkms sums rows of 16-bit ARGB with CRC-32, without the usual inversions."""
    rgb = numpy.asarray(picture.convert("RGB"), dtype="<u2") * 257
    argb = numpy.insert(rgb, 0, 0xffff, axis=2)
    return zlib.crc32(argb.tobytes(), 0xffffffff) ^ 0xffffffff


class CrcCapture:
    """The checksum of what vkms scans out. Its worker can lag, and then skips and tears frames."""

    def __init__(self, machine, card):
        folder = f"/sys/kernel/debug/dri/{card[-1]}/crtc-0/crc"
        self.reader = machine.start(f"echo auto > {folder}/control && exec cat {folder}/data")

    def entries(self):
        """Pairs of a refresh and a checksum. The picture may be from after that refresh."""
        assert self.reader.running() or self.reader.status == 0, self.reader.output
        return [(int(refresh, 16), int(crc, 16)) for refresh, crc in
                re.findall(r"(0x[0-9a-f]{8}) (0x[0-9a-f]{8})\n", self.reader.output)]

    def seen(self, after_refresh=-1):
        return [crc for refresh, crc in self.entries() if refresh > after_refresh]
