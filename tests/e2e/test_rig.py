"""The rig file, as people save it, and what it changes in a run."""

import pytest

from conftest import ROOT

SCRIPT = """addTrial { rectangle { size = cm(5), color = "white", start = { t = 0 },
                                   stop = { duration = frames(10) }, report = { "duration" } } }"""
RIG = "; Büro 2\r\n[Screen]\r\n  Mode = 400 x 300 @ 59,94 Hz\r\n  Height_cm = \"25\" ; measured\r\n"


def test_the_example_is_the_default(lab):
    example = (ROOT / "config" / "example.ini").read_text()
    rig = lab.simulate(SCRIPT).summary["rig"]
    assert lab.simulate(SCRIPT, rig=example).summary["rig"] == rig
    assert {"mode": "1920x1080@60", "height_cm": 30, "distance_cm": 57}.items() <= \
        rig["screen"].items()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_encoding_of_notepad_sets_the_refresh_rate(lab, encoding):
    run = lab.simulate(SCRIPT, rig=RIG.encode(encoding))
    assert run.summary["rig"]["screen"]["mode"] == "400x300@59.94"
    assert float(run.results[0]["rectangle.duration"]) == pytest.approx(10 / 59.94, abs=1e-6)


def test_the_height_sets_the_size_of_a_centimetre(lab):
    [pixels] = lab.snapshots(SCRIPT, "1@0", rig=RIG)
    assert pixels.shape == (300, 400, 3)
    assert (pixels[:, 200, 0] == 255).sum() == 5 * 300 / 25


def test_all_mistakes_are_shown_before_a_run_is_made(lab):
    run = lab.simulate(SCRIPT, rig="[screen]\nhieght_cm = 30\ndistance_cm = 0.57\n[keybord]\n",
                       status=2)
    assert ':2: unknown setting "hieght_cm" (did you mean "height_cm"?)' in run.stderr
    assert ":3: distance_cm: must be 3 to 2000 centimetres" in run.stderr
    assert ':4: unknown section [keybord] (did you mean "keyboard"?)' in run.stderr
    assert not run.folder.exists()


def test_what_is_no_rig_file_is_named(lab):
    binary = lab.write("binary", bytes(range(256)))
    for path, words in [("missing.ini", "No such file"), (lab.folder, "is a folder"),
                        (binary, "not plain text")]:
        stderr = lab.check(SCRIPT, "--rig", path, status=2).stderr
        assert words in stderr and str(path) in stderr
