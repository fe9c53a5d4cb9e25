"""The card's own gamma table and pixel formats, and replay of a run on a real kernel."""

import subprocess

from PIL import Image

from lab import BOCHS, BUNDLES, RIG, SIZE_PX, STIMRIG, VKMS
from witness import CrcCapture, picture_crc


def test_the_cards_gamma_table_changes_what_is_scanned_out(lab, keyboard):
    # It turns the green of the bundle's grey to full, and its red and blue to nothing.
    table = "[gamma_table]\n0 = 0 0 0\n0.25 = 0 1 0\n0.75 = 0 1 0\n1 = 1 1 1\n"
    run = lab.launch_run("grey", rig=RIG + table)
    run.await_start()
    capture = CrcCapture(lab, VKMS)
    green = picture_crc(Image.new("RGB", SIZE_PX, (0, 255, 0)))
    run.until(lambda: green in capture.seen(), "the corrected picture")
    record = run.answer_to_the_end(keyboard, ["space"])
    assert record.summary["hardware"]["display"]["gammaTableLength"] == 256


def test_what_the_card_lacks_is_refused_and_not_left_out(lab, keyboard):
    for card, setting, message in (VKMS, "bits = 10", "offers no 10-bit colour"), \
            (BOCHS, "gamma = 2.2", "has no gamma table"):
        process = lab.launch_run("grey", rig=RIG + setting, card=card).process
        assert process.wait() == 2 and message in process.output


def test_a_real_run_replays_with_its_missed_refreshes(lab, keyboard, tmp_path):
    run = lab.launch_run("grey")
    run.await_start()
    record = run.answer_to_the_end(keyboard, ["space"])
    subprocess.run([STIMRIG, "replay", record.folder, "--bundle", BUNDLES / "grey", "--video",
                    tmp_path / "run.mkv", "--snapshot", f"1@0={tmp_path}/shot.png"], check=True)
    assert Image.open(tmp_path / "shot.png").getcolors() == [(640 * 480, (128, 128, 128))]
    pictures = subprocess.run(["ffprobe", "-v", "error", "-count_frames", "-show_entries",
                               "stream=nb_read_frames", "-of", "csv=p=0", tmp_path / "run.mkv"],
                              capture_output=True, text=True, check=True).stdout
    first, last = (int(record.frames[end]["sequence"]) for end in (0, -1))
    assert int(pictures) == last - first + 1
