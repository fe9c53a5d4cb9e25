"""Releases and hold times, named devices, buttons, and bytes from a port."""

import json

import pytest


def trial(*elements, more=""):
    body = ", ".join(element.replace("{", "{ start = { t = 0 }, ", 1) for element in elements)
    return "addTrial { %s %s }\n" % (more, body)


def test_each_press_gets_its_own_release_even_when_they_overlap(lab):
    run = lab.simulate(
        trial("keyPress { name = 'k', maxNumResponses = 3 }", "cross { stop = { t = 1 } }"),
        inputs=["1,0.1,keyDown,a", "1,0.2,keyDown,b", "1,0.25,keyUp,b", "1,0.3,keyDown,c",
                "1,0.5,keyUp,a"])
    assert run.records("k")["responseReleaseTime"] == [0.5, 0.25, None]
    assert run.records("k")["holdDuration"] == [0.4, 0.05, None]


@pytest.mark.parametrize("release, hold", [
    (2.0, "1.900000"), (2.2, "")])
def test_a_reported_release_is_awaited_for_two_seconds_after_the_trial(lab, release, hold):
    run = lab.simulate(trial("keyPress { name = 'k', report = 'holdDuration' }"),
                       inputs=["1,0.1,keyDown,a", f"1,{release},keyUp,a"])
    assert run.results[0]["k.holdDuration"] == hold
    assert run.records("trial")["duration"] == 0.116667


def test_a_key_that_sticks_does_not_hold_up_short_trials(lab):
    script = "for i = 1, 30 do %s end" % trial("keyPress { report = 'holdDuration' }",
                                               more="preTrialInterval = 0,")
    run = lab.simulate(script, inputs=[f"{n},0.001,keyDown,a" for n in range(1, 31)])
    assert [row["keyPress.holdDuration"] for row in run.results] == [""] * 30
    assert run.records("trial", 30)["startTime"] == pytest.approx(29 / 60, abs=1e-6)


def test_a_release_can_be_the_response_to_a_key_held_from_before(lab):
    run = lab.simulate("addTrial { keyPress { name = 'k', respondOn = 'release', "
                       "start = { t = 0.5 } } }", inputs=["1,0.1,keyDown,a", "1,0.8,keyUp,a"])
    records = run.records("k")
    assert (records["responseLatency"], records["holdDuration"], records["responseKey"]) == \
        (0.3, 0.7, "a")


@pytest.mark.parametrize("kind", ["keyPress", "buttonPress", "cedrusPress", "mouseClick"])
@pytest.mark.parametrize("edge", ["press", "release"])
def test_the_simulated_participant_holds_a_key_for_80_ms(lab, kind, edge):
    run = lab.simulate(trial("%s { name = 'k', respondOn = '%s', autoResponseLatency = 2.2, "
                             "report = { 'holdDuration', 'responseLatency' } }" % (kind, edge)))
    assert (run.results[0]["k.holdDuration"], run.results[0]["k.responseLatency"]) == \
        ("0.080000", "2.200000")


def with_devices(lab, *rows):
    return "--inputs", lab.write("inputs", "\n".join(["trial,time,kind,value,device", *rows]))


SCANNED = trial("keyPress { name = 'pulse', device = 'scanner', listenKeyNames = '5', "
                "registerTrigger = true, maxNumResponses = inf }",
                "keyPress { name = 'any', maxNumResponses = inf }",
                "keyPress { name = 'pad', device = 'pad', maxNumResponses = inf }",
                more="stop = { t = 1 },")


def test_a_named_device_is_told_apart_and_its_pulses_are_no_responses(lab):
    run = lab.simulate(SCANNED, *with_devices(
        lab, "1,0.1,key,5,scanner", "1,0.2,key,5,", "1,0.3,key,1,scanner", "1,0.4,key,5,pad"))
    assert run.records("pulse")["triggerTime"] == 0.1
    assert run.records("any")["responseTime"] == [0.2, 0.3, 0.4]
    assert run.records("pad")["responseTime"] == 0.4
    assert run.query("SELECT source FROM input WHERE kind = 'keyDown'") == \
        [("scanner",), (None,), ("scanner",), ("pad",)]


def test_a_device_that_the_rig_lacks_is_a_warning_and_is_simulated(lab):
    run = lab.simulate(SCANNED)
    assert 'a real run needs a device named "scanner"' in run.stderr
    assert run.stderr.count('"scanner"') == 1
    assert run.records("pulse")["numTriggers"] > 0 and run.records("pad")["numResponses"] > 0


def test_an_unplugged_device_is_recorded_and_silent_until_it_is_back(lab):
    run = lab.simulate(SCANNED, *with_devices(
        lab, "1,0.1,keyDown,a,pad", "1,0.2,unplug,pad,", "1,0.3,key,b,pad", "1,0.4,plug,,pad",
        "1,0.5,key,c,pad", "1,0.6,keyUp,a,pad"))
    assert run.records("pad")["responseKey"] == ["a", "c"]
    assert run.records("pad")["holdDuration"] == [None, 0.001]
    assert "unplugged: pad" in run.stderr


def test_ten_thousand_pulses_of_one_millisecond_are_all_recorded(lab):
    rows = [f"1,{0.002 * i + late:.3f},{kind},5,scanner" for i in range(10000)
            for late, kind in ((0, "keyDown"), (0.001, "keyUp"))]
    run = lab.simulate(SCANNED.replace("t = 1 }", "t = 20.1 }"), *with_devices(lab, *rows))
    assert run.records("pulse")["triggerTime"] == [round(0.002 * i, 3) for i in range(10000)]
    assert run.records("pulse")["holdDuration"] == [0.001] * 10000
    assert run.query("SELECT count(*) FROM input") == [(20000,)]
    assert run.records("any")["numResponses"] == 0


@pytest.mark.parametrize("kind, row", [("buttonPress", "button"), ("cedrusPress", "cedrus")])
def test_a_button_responds_with_its_own_number(lab, kind, row):
    run = lab.simulate(trial("%s { name = 'b', listenButtons = { 3, 7 } }" % kind),
                       inputs=["1,0.1,key,a", "1,0.15,click,3", f"1,0.2,{row},1", f"1,0.3,{row},7"])
    assert (run.records("b")["response"], run.records("b")["responseTime"]) == (7, 0.3)


@pytest.mark.parametrize("properties, triggers, times", [
    ("numBytes = 3", [[1, 2, 53], [13, 9, 53]], [0.1, 0.3]),
    ("listenData = { 53, 13 }", [53, 13], 0.2),
    ("listenData = { { 9 }, '5\\r' }", [[53, 13], 9], [0.2, 0.2]),
    ("numBytes = inf", None, None)])
def test_bytes_make_triggers_across_reads_and_all_are_logged(lab, properties, triggers, times):
    run = lab.simulate(
        trial("portReceiver { name = 'p', portName = 'eeg', maxNumResponses = inf, %s }"
              % properties, more="stop = { t = 1 },"),
        *with_devices(lab, "1,0.1,bytes,1 2 53,eeg", "1,0.15,bytes,7,other", "1,0.2,bytes,13 9,",
                      "1,0.3,bytes,53,eeg"))
    records = run.records("p")
    assert (records.get("trigger"), records.get("triggerTime")) == (triggers, times)
    assert records["data"] == [1, 2, 53, 13, 9, 53]
    assert records["dataTimes"] == [0.1, 0.1, 0.1, 0.2, 0.2, 0.3]


@pytest.mark.parametrize("element, record, expected", [
    ("portReceiver { listenData = { { 1, 2 }, { 3, 4 } }, autoResponse = { { 3, 4 } },", "trigger",
     [3, 4]),
    ("portReceiver { listenData = '5',", "trigger", 53),
    ("buttonPress { autoResponse = 12,", "response", 12),
    ("cedrusPress { portName = 'pad', listenButtons = 21,", "response", 21)])
def test_the_simulated_participant_gives_what_is_asked(lab, element, record, expected):
    run = lab.simulate(trial(f"{element} name = 'h', report = '{record}' }}"))
    assert json.loads(run.results[0][f"h.{record}"]) == expected


@pytest.mark.parametrize("element, message", [
    ("portReceiver { listenData = { 256 } }", "listenData must be"),
    ("portReceiver { listenData = {} }", "listenData must be"),
    ("portReceiver { listenData = 1, numBytes = 2 }", "not both"),
    ("portReceiver { numBytes = 2, autoResponse = 1 }", "never gives"),
    ("cedrusPress { listenButtons = 39 }", "there is no button 39"),
    ("keyPress { device = '' }", "device must be a name"),
    ("keyPress { n_device = 2 }", "set `device`")])
def test_mistakes_are_found_by_check(lab, element, message):
    assert message in lab.check(trial(element), status=2).stderr


@pytest.mark.parametrize("row, message", [
    ("click,0", "click takes a button from 1"), ("click,1 2 cm", "click takes a point"),
    ("touch,", "touch takes a point"), ("move,1", "move takes the mouse's counts"),
    ("point,nan 0", "point takes a point"), ("bytes,1 256", "bytes takes numbers"),
    ("bytes,", "bytes takes numbers"), ("type,", "type takes some text"),
    ("type,a\x1bb", "U+001B"), ("unplug,", "unplug takes a device's name"),
    ("buton,1", 'did you mean "button"')])
def test_a_bad_row_of_inputs_is_refused_with_its_line(lab, row, message):
    run = lab.simulate(trial("keyPress {}"), inputs=[f"1,0.1,{row}"], status=2)
    assert ":2: " in run.stderr and message in run.stderr


def test_text_to_type_in_a_code_page_that_cannot_be_told_is_refused(lab):
    inputs = lab.write("inputs", "trial,time,kind,value\n1,0.1,type,małpa\n".encode("cp1250"))
    run = lab.simulate(trial("textInput {}"), "--inputs", inputs, status=2)
    assert "save the file as UTF-8" in run.stderr


def test_a_german_keyboard_has_its_own_characters(lab):
    run = lab.simulate("""for i = 1, 3 do addTrial { keyPress { start = { t = 0 },
        report = { "responseKey", "responseCharacter" } } } end""", rig="[keyboard]\nlayout = de",
                       inputs=["1,0.3,key,y", "2,0.3,key,;", "3,0.3,type,y"])
    assert [row["keyPress.responseKey"] + row["keyPress.responseCharacter"]
            for row in run.results] == ["yz", ";ö", "zy"]


@pytest.mark.parametrize("rows, warning", [
    (["1,0.5,key,a", "3,450,key,a"], ":3: trial 3 was over before 450 s; a time is in seconds"),
    (["1,450,type,abc", "2,2,click,1 1"], ":2: trial 1 was over before 450 s, and 1 more rows"),
    (["1,0.9,keyDown,a", "1,2,keyUp,a", "2,1.2,key,a", "3,0.9999,key,a"], None)])
def test_a_row_that_misses_its_trial_is_warned_of(lab, rows, warning):
    said = lab.simulate("""for i = 1, 3 do
        addTrial { rectangle { start = { t = 0 }, stop = { t = 1 } } } end""", inputs=rows).stderr
    assert warning in said if warning else "warning" not in said


def test_an_input_script_warns_of_what_it_would_ignore(lab):
    inputs = lab.write("inputs", 'trial,time,kind,value,devcie\n1,0.1,type,"a,\n1,0.2,type,b",\n')
    said = lab.simulate("addTrial { rectangle { start = { t = 0 }, stop = { t = 1 } } }",
                        "--inputs", inputs).stderr
    assert ':1: the column "devcie" is ignored' in said and ":2: a quoted cell runs over" in said
