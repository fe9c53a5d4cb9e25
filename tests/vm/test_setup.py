"""What stimrig says when it cannot have a device or a privilege."""

import pytest

from lab import RIG, VKMS, VKMS_STATUS, as_user
from machine import until


def refusal(run, status=1):
    """The message of a run that must fail before it makes a folder."""
    assert run.process.wait() == status, run.process.output
    run.machine.run(f"test ! -e {run.folder}")
    return run.process.output


def test_a_display_that_a_desktop_holds_is_refused_with_a_way_out(lab):
    # The first to open a card is its master, as a desktop would be.
    desktop = lab.start(f"exec 3<> {VKMS}; echo holding; exec sleep infinity")
    until(lambda: desktop.running() and desktop.output, "the card to be held")

    message = refusal(lab.launch_run("questions"))
    assert f"a desktop or another program holds {VKMS}" in message and "--window" in message


def test_a_card_without_a_monitor_is_refused(lab):
    lab.run(f"echo off > {VKMS_STATUS}")

    assert "no monitor is connected" in refusal(lab.launch_run("questions"))


@pytest.mark.parametrize("has, lacks", [("input", "video"), ("video", "input")])
def test_a_user_without_permission_is_told_which_group_to_join(lab, has, lacks):
    message = refusal(lab.launch_run("questions", through=as_user(has)))

    assert "no permission" in message and f'group "{lacks}"' in message


@pytest.mark.parametrize("rig, offered", [
    (RIG.replace("59.94", "144"), "640x480@59.94"),
    (RIG + "connector = DP-1\n", "Virtual-2 (connected)"),
    (RIG + "[keyboard]\nlayout = german\n", "us, gb, de"),
], ids=["mode", "connector", "layout"])
def test_a_rig_that_names_what_is_not_there_is_told_what_is(lab, rig, offered):
    assert offered in refusal(lab.launch_run("questions", rig=rig), status=2)


def test_refused_tuning_is_recorded_and_the_run_goes_on(lab, keyboard):
    run = lab.launch_run("questions", through=as_user("video", "input"))
    record = run.answer_to_the_end(keyboard, ["space"])

    tuning = record.summary["tuning"]
    assert [tuning[name] for name in ("realtime", "lockedMemory", "cpuLatency")] == [False] * 3
    warnings = " ".join(row["text"] for row in record.query("SELECT text FROM warning"))
    assert all(word in warnings for word in ("rtprio", "memlock", "cpu_dma_latency"))
    assert len(record.results) == 6


def test_granted_tuning_is_in_force_and_only_for_the_threads_that_need_it(lab, keyboard):
    run = lab.launch_run("questions")
    run.answer(keyboard, ["space"], rows=1)
    process = f"/proc/{run.process.pid}"

    # The policy is field 41 of stat, and SCHED_FIFO is 1.
    realtime = lab.run(f"awk '$41 == 1 {{ print $2 }}' {process}/task/*/stat").split()
    assert sorted(realtime) == ["(input)", "(stimrig-frame)"]
    assert int(lab.run(f"awk '/VmLck/ {{ print $2 }}' {process}/status")) > 0
    assert int(lab.run("od -An -td4 -N4 /dev/cpu_dma_latency")) == 0


def test_devices_lists_cards_modes_and_keyboards(lab, keyboard):
    listing = lab.run("stimrig devices")

    for line in (f"{VKMS} (vkms) is free", "Virtual-1: QEMU Monitor", "1024x768@60.00 (preferred)",
                 f"{keyboard.path}: test keyboard (keyboard)"):
        assert line in listing
