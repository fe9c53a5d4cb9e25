"""Sound files that are short, cut, joined or very long."""

import os
import resource
import struct
import subprocess

import pytest

from conftest import PROGRAM
from test_sound import encode

pytestmark = pytest.mark.slow

SCRIPT = 'addTrial { sound { fileName = "%s", start = { t = 0 } } }\n'


def duration(lab, data):
    return lab.simulate(SCRIPT % "a", files={"a": data}).records("sound")["duration"]


@pytest.mark.parametrize("codec", ["libvorbis", "libopus"])
@pytest.mark.parametrize("tail", [b"", b"TAG".ljust(128)], ids=["plain", "tagged"])
def test_a_short_ogg_file_is_whole(lab, codec, tail):
    data = encode(lab, "ogg", "-c:a", codec, source="sine=r=48000:d=0.5")
    assert duration(lab, data + tail) == 0.5


def test_an_mp3_that_does_not_state_its_length_plays_to_its_end(lab):
    data = encode(lab, "mp3", "-af", "apad=whole_dur=4", "-q:a", "0", "-write_xing", "0",
                  source="anoisesrc=d=0.3:r=48000:seed=1:a=0.3")
    assert 4 <= duration(lab, data) < 4.06


@pytest.mark.parametrize("extension, options", [("wav", ""), ("wav", "-rf64 always"), ("aiff", ""),
                                                ("ogg", "")])
def test_a_file_with_long_tags_is_refused_if_it_is_cut(lab, extension, options):
    tags = [f"-metadata {name}={'x' * 750}" for name in ("title", "comment", "copyright")]
    whole = encode(lab, extension, *" ".join([options, *tags]).split(),
                   source="anoisesrc=d=3:a=0.3")
    assert duration(lab, whole) == 3
    assert "a: it is cut short" in lab.check(SCRIPT % "a", files={"a": whole[:len(whole) // 2]},
                                             status=2).stderr


@pytest.mark.parametrize("extension", ["ogg", "mp3", "flac"])
def test_a_file_is_whole_with_a_tag_after_it_and_not_with_a_hole_in_it(lab, extension):
    whole = encode(lab, extension, source="anoisesrc=d=3:a=0.3:seed=1")
    assert duration(lab, whole + b"APETAGEX" + bytes(3000)) == 3
    holed = {str(at): whole[:at] + bytes(500) + whole[at + 500:]
             for at in (len(whole) // 2, len(whole) - 600)}
    stderr = lab.check("".join(SCRIPT % name for name in holed), files=holed, status=2).stderr
    assert [name for name in holed if f"{name}: it is " not in stderr] == []


@pytest.mark.parametrize("extension", ["ogg", "mp3"])
def test_files_that_were_joined_play_the_first_with_a_warning(lab, extension):
    first, second = (encode(lab, extension, source=f"sine={hz}:r=48000:d=2") for hz in (400, 800))
    run = lab.simulate(SCRIPT % "a", files={"a": first + second})
    assert run.records("sound")["duration"] == 2 and "a is several files joined" in run.stderr
    assert "warning" not in lab.check(SCRIPT % "a", files={"a": first}).stderr


def long_wav(path, minutes, rate):
    """Stereo, with a byte to a sample. It is a hole in the disk, and decodes to -1."""
    size = round(minutes * 60) * rate * 2
    path.write_bytes(struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 2,
                                 rate, 2 * rate, 2, 8, b"data", size))
    os.truncate(path, size + 44)


def check_in_4_gb(lab, lengths_min, rate):
    """Its status, its errors, and its peak memory in MiB."""
    bundle = lab.bundle("".join(SCRIPT % f"{n}.wav" for n in range(len(lengths_min))))
    for n, minutes in enumerate(lengths_min):
        long_wav(bundle / f"{n}.wav", minutes, rate)
    with subprocess.Popen([PROGRAM, "check", bundle], stderr=subprocess.PIPE, text=True,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS,
                                                                (4000000 << 10,) * 2)) as process:
        stderr = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, stderr, usage.ru_maxrss / 1024


@pytest.mark.parametrize("lengths_min, largest", [([95], "0.wav (2.04"), ([40, 45, 10], "1.wav")])
def test_too_much_sound_is_refused_by_name_before_any_is_decoded(lab, plain_build, lengths_min,
                                                                 largest):
    status, stderr, peak_mib = check_in_4_gb(lab, lengths_min, 1000)
    assert status == 2 and "take 2.04 GiB decoded, and may take 2 GiB" in stderr
    assert largest in stderr and peak_mib < check_in_4_gb(lab, [0.1], 1000)[2] + 50


def test_a_huge_file_is_refused_without_being_read(lab):
    bundle = lab.bundle(SCRIPT % "0.wav")
    long_wav(bundle / "0.wav", 300, 48000)
    os.truncate(bundle / "0.wav", 200 << 30)
    run = lab.command("check", bundle, status=2,
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (20, 20)))
    assert "0.wav (6.44 GiB)" in run.stderr


@pytest.mark.parametrize("rate", [48000, 96000])
def test_a_file_takes_no_more_memory_than_its_decoded_size(lab, plain_build, rate):
    status, _, peak_mib = check_in_4_gb(lab, [6], rate)
    decoded_mib = 6 * 60 * 48000 * 2 * 4 / 2 ** 20
    assert status == 0 and peak_mib < check_in_4_gb(lab, [0.1], rate)[2] + decoded_mib + 10
