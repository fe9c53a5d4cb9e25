"""A .zip is judged by its listing, and what is unpacked never stays behind."""

import os
import resource
import signal
import struct
import subprocess
import zipfile

import pytest

from conftest import PROGRAM
from transfer import Machine, tree, wait_for

TRIAL = "addTrial { stop = { t = 1 }, rectangle { start = { t = 0 } } }"
METHOD, SIZE = (8, "<H"), (22, "<I")  # places in a local header; the listing has them 2 further on


def write_zip(path, script=TRIAL, count=0, field=None, value=None):
    """With `count` more files, whose headers have `value` in that field."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("experiment.lua", script)
        for number in range(count):
            archive.writestr(f"{number}.bin", bytes(100000))
        headers = [entry.header_offset for entry in archive.infolist()[1:]]
    data = bytearray(path.read_bytes())
    listed = data.index(b"PK\1\2")
    for header in headers:
        listed = data.index(b"PK\1\2", listed + 1)
        for place in header, listed + 2:
            struct.pack_into(field[1], data, place + field[0], value)
    path.write_bytes(data)
    return path


@pytest.fixture
def scratch(lab):
    (lab.folder / "tmp").mkdir()
    return {**os.environ, "TMPDIR": str(lab.folder / "tmp")}


BAD = {
    "17 GiB": (dict(count=17, field=SIZE, value=1 << 30), "more than 16 GiB"),
    "Deflate64": (dict(count=1, field=METHOD, value=9), "Deflate64, as Windows does above 2 GB"),
    "imploded": (dict(count=1, field=METHOD, value=6), "extract it and use the folder"),
    "longer than listed": (dict(count=1, field=SIZE, value=10), "wrong size"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_zip_that_cannot_be_unpacked_says_why_and_leaves_nothing(lab, scratch, case):
    def write_little():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    options, message = BAD[case]
    said = lab.command("check", write_zip(lab.folder / "big.zip", **options), status=2,
                       env=scratch, preexec_fn=write_little).stderr
    assert "big.zip" in said and message in said
    assert not os.listdir(scratch["TMPDIR"])


@pytest.mark.parametrize("case", BAD)
def test_the_kiosk_refuses_it_too(lab, case):
    machine, stick = Machine(lab), lab.folder / "stick"
    stick.mkdir()
    options, message = BAD[case]
    write_zip(stick / "big.zip", **options)
    assert message in machine.refusal("import", stick, "big.zip")
    assert tree(machine.data) == {}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_a_signal_leaves_nothing_of_an_unpacked_zip(lab, scratch, number):
    archive = write_zip(lab.folder / "slow.zip", "print('loading') while true do end")
    with subprocess.Popen([PROGRAM, "check", archive], env=scratch, stderr=subprocess.PIPE,
                          preexec_fn=lambda: [signal.signal(each, signal.SIG_DFL)
                                              for each in (signal.SIGINT, signal.SIGHUP)]) as child:
        assert child.stderr.readline() == b"loading\n" and os.listdir(scratch["TMPDIR"])
        child.send_signal(number)
        assert child.wait() == -number
        if number == signal.SIGKILL:
            wait_for(lambda: not os.listdir(scratch["TMPDIR"]))
        assert not os.listdir(scratch["TMPDIR"])
