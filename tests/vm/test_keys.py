"""The record of what was pressed, against the kernel's own account of it."""

import signal

import truth
from lab import BOCHS, RIG
from witness import Trace

KEY_A, KEY_Y, KEY_Z = 30, 21, 44
BLUE = (0, 0, 255)


def start_typing(lab, keyboard, rig=RIG):
    """Returns once the second trial, which takes letters, is on the screen."""
    run = lab.launch_run("typing", card=BOCHS, rig=rig)
    run.answer(keyboard, ["space"], rows=1)
    run.until(lambda: lab.screendump().getpixel((0, 0)) == BLUE, "the second trial")
    return run


def letters_of(record):
    return record.objects("keyPress")[1]


def test_no_short_tap_is_lost_and_each_has_its_evdev_time(lab, keyboard):
    run = start_typing(lab, keyboard)
    for _ in range(10):
        keyboard.tap("a", hold_s=0.001)
        keyboard.tap("z", hold_s=0)
        run.await_input_read()
    keyboard.tap("enter")
    record = run.finish()

    presses = truth.assert_responses_are_the_presses(record, Trace(lab), letters_of(record),
                                                     (KEY_A, KEY_Z))
    assert [press.code for press in presses] == [KEY_A, KEY_Z] * 10
    assert letters_of(record)["responseKey"] == ["a", "z"] * 10


def test_a_keyboard_can_be_plugged_in_and_out_during_a_run(lab, keyboard):
    run = start_typing(lab, keyboard)
    latecomer = lab.plug_keyboard("latecomer")
    run.until(lambda: run.has_open(latecomer.path), "the new keyboard is open")
    run.await_input_read()
    latecomer.tap("y")
    run.await_input_read()
    latecomer.unplug()
    run.until(lambda: not run.has_open(latecomer.path), "the new keyboard is closed")
    keyboard.tap("a")
    keyboard.tap("enter")
    record = run.finish()

    presses = truth.assert_responses_are_the_presses(record, Trace(lab), letters_of(record),
                                                     (KEY_A, KEY_Y))
    assert [press.code for press in presses] == [KEY_Y, KEY_A]
    events = record.query("SELECT kind FROM input WHERE device = "
                          "(SELECT device FROM input WHERE text = 'latecomer') ORDER BY id")
    assert [event["kind"] for event in events] == ["deviceAdded", "keyDown", "keyUp",
                                                   "deviceRemoved"]
    assert "unplugged: latecomer" in run.process.output


def test_a_key_has_its_us_position_and_the_character_of_the_rigs_layout(lab, keyboard):
    run = start_typing(lab, keyboard, rig=RIG + "[keyboard]\nlayout = de\n")
    for keys in (["y"], ["z"], ["leftshift", "semicolon"], ["enter"]):
        keyboard.tap(*keys)
    letters = letters_of(run.finish())

    assert letters["responseKey"] == ["y", "z", ";"]
    assert letters["responseCharacter"] == ["z", "y", "Ö"]


def test_an_overflow_of_the_kernels_queue_is_recorded(lab, keyboard):
    run = start_typing(lab, keyboard)
    run.process.signal(signal.SIGSTOP)
    for _ in range(200):
        keyboard.tap("a", hold_s=0)
    run.process.signal(signal.SIGCONT)
    record = run.answer_to_the_end(keyboard, ["enter"])

    assert len(truth.as_list(letters_of(record).get("responseKey"))) < 200
    assert record.query("SELECT * FROM input WHERE kind = 'lost'")
    assert "the kernel's input queue overflowed" in run.process.output
