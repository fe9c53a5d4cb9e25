"""A lab's whole day on the image, seen only as its operator and their laptop see it."""

import configparser
import json
import shutil
import subprocess
from types import SimpleNamespace

import pytest

from image_disks import DATA, MIB, Disk, make_stick
from image_operator import MACHINE_NAME, NUMBERED, Operator
from image_pc import PC
from lab import read_csv


def the_run(data):
    run, = data.glob("results/numbered/*")
    return run


def stored_rows(data):
    return read_csv((the_run(data) / "results.csv").read_text())


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    """A new stick is booted by legacy BIOS and set up. The power fails in trial 4 of 6."""
    folder = tmp_path_factory.mktemp("day")
    disk = Disk.from_image(folder / "disk.img")
    shutil.copytree(NUMBERED, folder / "files/numbered")
    stick = make_stick(folder / "stick.img", "FAT32", folder / "files", partitioned=True)
    with PC(disk, "bios", "usb", network=True) as pc:
        operator = Operator(pc)
        operator.expect("welcome")
        operator.set_up()
        first_rig = disk.rig_file()
        reports = operator.import_from(stick, "numbered")
        operator.begin_run("numbered", "p7")
        operator.answer(1, 2, 3)
        operator.wait_for_trial(4)
        pc.until(lambda: len(stored_rows(pc.data())) == 3, "three stored trials", pause_s=2)
    yield SimpleNamespace(disk=disk, reports=reports, data=disk.data(), rig=disk.rig_file(),
                          first_rig=first_rig)
    disk.path.unlink()


class Laptop:
    def __init__(self, pc, password):
        self.pc, self.password = pc, password

    def smb(self, commands, login=None, options=()):
        return subprocess.run(
            ["smbclient", "//127.0.0.1/results", "--port", str(self.pc.smb_port), "--timeout=120",
             "--configfile=/dev/null", *options, "--command", commands,
             *(login or [f"--user=stimrig%{self.password}"])],
            cwd=self.pc.folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True)


@pytest.fixture(scope="module")
def afternoon(morning):
    """The disk is booted again, now by UEFI and from NVMe. The run is finished, and shared."""
    with PC(morning.disk, "uefi", "nvme", network=True) as pc:
        operator = Operator(pc)
        operator.resume()
        operator.answer(4, 5, 6)
        operator.expect("summary")
        operator.choose("Done", "home")
        operator.choose("Network", "network")
        operator.choose("Share the results")
        pc.expect("Started stimrig-share.service")
        data = pc.data()
        # The operator reads it from the screen.
        settings = configparser.ConfigParser()
        settings.read(data / "private/share.ini")
        laptop = Laptop(pc, settings["share"]["password"])
        pc.until(lambda: laptop.smb("ls").returncode == 0, "the share", pause_s=1)
        operator.shoot("network-on")
        yield SimpleNamespace(pc=pc, operator=operator, data=data, laptop=laptop,
                              remote=f"numbered/{the_run(data).name}")


def test_the_data_partition_fills_the_disk(morning):
    partition = morning.disk.partitions()[DATA]

    assert partition["name"] == "stimrig-data"
    assert morning.disk.path.stat().st_size - partition["start"] - partition["size"] <= MIB


def test_the_set_up_is_written_to_a_rig_file_that_notepad_can_edit(morning):
    assert {b"height_cm = 29.5", b"distance_cm = 60"} <= set(morning.rig.split(b"\r\n"))
    assert morning.rig.count(b"\n") == morning.rig.count(b"\r\n")


def test_the_set_up_is_on_the_disk_as_soon_as_it_is_over(morning):
    assert morning.first_rig == morning.rig


def test_a_bundle_is_imported_from_a_hot_plugged_stick(morning):
    assert any("was imported as version 1" in line for line in morning.reports)


def test_a_power_cut_keeps_the_finished_trials_and_the_run_is_resumed(morning, afternoon):
    before, after = stored_rows(morning.data), stored_rows(afternoon.data)
    summary = json.loads((the_run(afternoon.data) / "run.json").read_text())

    assert [row["number"] for row in after] == list("123456")
    assert after[:3] == before
    assert not list(the_run(afternoon.data).glob("results.before-resume*"))
    assert (summary["participant"], summary["status"]) == ("p7", "complete")
    assert summary["hardware"]["host"] == MACHINE_NAME
    assert [(segment["firstTrial"], segment["status"]) for segment in summary["segments"]] == \
        [(1, "interrupted"), (4, "complete")]


def test_the_share_serves_what_the_disk_holds(afternoon):
    result = afternoon.laptop.smb(f"get {afternoon.remote}/results.csv fetched.csv")

    assert result.returncode == 0, result.stdout
    assert (afternoon.pc.folder / "fetched.csv").read_bytes() == \
        (the_run(afternoon.data) / "results.csv").read_bytes()


@pytest.mark.parametrize("login", [["--user=stimrig%wrong"], ["--user=guest%"], ["--user=%"]],
                         ids=["wrong password", "guest", "anonymous"])
def test_the_share_refuses_a_login_without_its_password(afternoon, login):
    result = afternoon.laptop.smb("ls", login)

    assert result.returncode != 0
    assert "NT_STATUS_LOGON_FAILURE" in result.stdout or "NT_STATUS_ACCESS_DENIED" in result.stdout


@pytest.mark.parametrize("command", ["put /etc/os-release {}/results.csv", "mkdir {}/new",
                                     "del {}/results.csv"])
def test_the_share_refuses_a_write(afternoon, command):
    result = afternoon.laptop.smb(command.format(afternoon.remote))

    assert "NT_STATUS_ACCESS_DENIED" in result.stdout or "WRITE_PROTECTED" in result.stdout


def test_the_password_is_in_no_log_and_not_where_windows_can_read_it(morning, afternoon):
    settings = morning.disk.partitions()[1]
    with open(morning.disk.path, "rb") as disk:
        disk.seek(settings["start"])
        assert afternoon.laptop.password.encode() not in disk.read(settings["size"])
    assert afternoon.laptop.password not in afternoon.pc.journal()


def test_the_day_ends_with_the_machine_switched_off(morning, afternoon):
    afternoon.operator.press("esc", "home")
    afternoon.operator.choose("Shut down", "power")
    afternoon.operator.choose("Switch off")

    assert afternoon.pc.wait_until_off() == "guest-shutdown"
    assert stored_rows(morning.disk.data()) == stored_rows(afternoon.data)
