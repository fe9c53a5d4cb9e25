"""`validate analyse`, on synthetic signals and event lists whose truth is known."""

import json
import re

import numpy
import pytest

from conftest import read_csv
from sensors import FRAME, Recorder

pytestmark = pytest.mark.slow

LAG_MS, SD_MS = 7.3, 0.15


def analyse(lab, path, reference, *options, status=None):
    out = lab.fresh("validation")
    run = lab.command("validate", "analyse", path, "--reference", reference, "--out", out, *options,
                      status=status, out=out)
    document = json.loads((out / "validation.json").read_text())
    assert run.status == (0 if document["verdict"] == "pass" else 1)
    assert f"Verdict: {document['verdict']}" in run.stdout
    return {**document, "folder": out}


def against_ttl(lab, recorder, *channels, options=()):
    ttl = recorder.pulses(recorder.onsets, 0.005)
    return analyse(lab, recorder.save(lab.fresh("recording"), ttl, *channels), 1, *options)


def assert_found(channel, count, lag_ms=LAG_MS, sd_ms=SD_MS, missing=0, extra=0):
    assert (channel["count"], channel["missing"], channel["extra"]) == (count, missing, extra)
    assert channel["lag_ms"] == pytest.approx(lag_ms, abs=0.05)
    assert channel["sd_ms"] == pytest.approx(sd_ms, abs=0.02)


def hum(r, mains_hz):
    return r.sine(mains_hz) + 0.3 * r.sine(3 * mains_hz)


LIGHTS = {
    "square": lambda r, at: r.pulses(at),
    "short TTL": lambda r, at: r.pulses(at, 0.001) + r.noise(0.01),
    "one frame": lambda r, at: r.pulses(at, FRAME, 0.001) + r.noise(0.01),
    "longer than its gaps": lambda r, at: r.pulses(at, 0.3, 0.001),
    "inverted, with an offset": lambda r, at: 2 - r.pulses(at, rise=0.002) + r.noise(0.02),
    "weak": lambda r, at: 0.003 * (r.pulses(at, rise=0.001) + r.noise(0.03)),
    "slow and noisy": lambda r, at: r.pulses(at, rise=0.005, shape="exponential") + r.noise(0.04),
    "AC at 2 Hz": lambda r, at: r.ac_coupled(r.pulses(at, rise=0.002), 2) + r.noise(0.01),
    "AC at 20 Hz, inverted": lambda r, at: r.noise(0.005) - r.ac_coupled(
        r.pulses(at, rise=0.003, shape="exponential"), 20),
    "hum": lambda r, at: r.pulses(at, rise=0.003) + 0.2 * hum(r, 50.03) + r.noise(0.01),
    "hum above the signal": lambda r, at: r.pulses(at, rise=0.003) + 1.5 * hum(r, 60),
    "flicker": lambda r, at: (0.05 + r.pulses(at, rise=0.003)) * (1 + 0.4 * r.sine(240)),
    "chopped backlight": lambda r, at: r.noise(0.01) + r.pulses(at, rise=0.003) * (
        1 + numpy.tanh(3 * r.sine(2000))),
    "all at once": lambda r, at: 0.1 * hum(r, 50) + r.noise(0.02) - r.ac_coupled(
        r.pulses(at, rise=0.002, shape="exponential") * (1 + 0.2 * r.sine(217)), 8),
}

SOUNDS = {
    "sine": lambda r, at: r.tones(at, 440),
    "cosine": lambda r, at: r.tones(at, 440, phase=numpy.pi / 2) + r.noise(0.01),
    "low": lambda r, at: r.tones(at, 200) + r.noise(0.005),
    "short": lambda r, at: r.tones(at, 2000, length=0.01) + r.noise(0.01),
    "ramped, with hum": lambda r, at: r.tones(at, rise=0.004) + 0.2 * hum(r, 50) + r.noise(0.02),
    "noise": lambda r, at: r.pulses(at) * r.noise(0.3) + r.noise(0.003),
    "click": lambda r, at: r.pulses(at, 0.0001) + r.noise(0.003),
}


@pytest.mark.parametrize("kind", [*LIGHTS, *SOUNDS])
def test_lag_and_sd_are_found_in_any_kind_of_signal(lab, kind):
    recorder = Recorder(trials=24)
    sensor = {**LIGHTS, **SOUNDS}[kind](recorder, recorder.onsets + recorder.lags(LAG_MS, SD_MS))
    document = against_ttl(lab, recorder, sensor)
    assert_found(document["channels"]["2"], 24)
    assert document["verdict"] == "pass"


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_any_sample_rate_will_do(lab, rate):
    recorder = Recorder(rate, trials=24)
    starts = recorder.onsets + recorder.lags(LAG_MS, SD_MS)
    channels = against_ttl(lab, recorder, LIGHTS["all at once"](recorder, starts),
                           recorder.tones(starts, 700, rise=0.002))["channels"]
    assert_found(channels["2"], 24)
    assert_found(channels["3"], 24)
    assert (channels["2"]["role"], channels["3"]["role"]) == ("level", "sound")


def test_flashes_at_10_hz_are_not_taken_for_hum(lab):
    recorder = Recorder(16000, trials=6)
    recorder.onsets = 0.2 + 0.1 * numpy.arange(30)
    light = recorder.pulses(recorder.onsets + recorder.lags(LAG_MS, SD_MS), 0.05, 0.002)
    assert_found(against_ttl(lab, recorder, light + recorder.noise(0.01))["channels"]["2"], 30)


def test_duration_and_rise_time_are_measured(lab):
    recorder = Recorder(trials=24)
    light = recorder.ac_coupled(recorder.pulses(recorder.onsets, 0.1984, 0.004, "exponential"), 5)
    channel = against_ttl(lab, recorder, light + recorder.noise(0.005))["channels"]["2"]
    assert channel["duration_ms"] == pytest.approx(198.4, abs=0.05)
    assert channel["rise_ms"] == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize("frame", [FRAME, 1 / 144])
def test_dropped_frames_are_counted_exactly_amid_drift_and_missing_and_extra_events(lab, frame):
    recorder = Recorder(trials=80)
    lags = recorder.lags(LAG_MS, SD_MS)
    drift = 200e-6 * (recorder.onsets - recorder.onsets.mean())
    starts, lengths = recorder.onsets + lags + drift, numpy.full(80, 0.2)
    starts[[5, 30]] += frame
    lengths[30] -= frame
    lengths[50] += frame
    starts[61] += 2 * frame
    shown = numpy.setdiff1d(range(80), [0, 40, 41])
    light = (recorder.pulses(starts[shown], lengths[shown], 0.002, "exponential")
             + recorder.pulses([starts[40] + 0.2], 0.2, 0.002))
    document = against_ttl(lab, recorder, 0.1 * hum(recorder, 50) + recorder.noise(0.01)
                           - recorder.ac_coupled(light, 5))

    channel, steady = document["channels"]["2"], numpy.setdiff1d(shown, [5, 30, 50, 61])
    assert_found(channel, 77, 1000 * (lags + drift)[steady].mean(), 1000 * lags[steady].std(ddof=1),
                 missing=3, extra=1)
    assert channel["dropped_frames"] == 5
    assert channel["drift_ppm"] == pytest.approx(200, abs=5)
    assert channel["raw_sd_ms"] == pytest.approx(
        1000 * (starts - recorder.onsets)[shown].std(ddof=1), abs=0.02)
    assert document["verdict"] == "fail"
    assert any("dropped frames: 5" in reason for reason in document["reasons"])


def test_a_jittery_rig_fails(lab):
    recorder = Recorder(8000)
    document = against_ttl(lab, recorder, recorder.pulses(recorder.onsets + recorder.lags(20, 5)))
    assert_found(document["channels"]["2"], 40, 20, 5)
    assert document["verdict"] == "fail" and "SD of the lag" in document["reasons"][0]


@pytest.mark.parametrize("silence", [lambda r: r.noise(0), lambda r: r.noise(0.1),
                                     lambda r: 0.3 * hum(r, 50) + r.noise(0.001)])
def test_silence_is_not_validated(lab, silence):
    recorder = Recorder(8000, trials=24)
    light = recorder.pulses(recorder.onsets + 0.005)
    document = against_ttl(lab, recorder, light, silence(recorder))
    assert document["verdict"] == "not validated"
    assert document["reasons"] == ["channel 3: there is no signal"]
    assert document["channels"]["3"]["lag_ms"] is None
    assert document["methods"].startswith("[Not validated")
    ignored = against_ttl(lab, recorder, light, silence(recorder), options=("--ignore", 3))
    assert ignored["verdict"] == "pass"


def toolkit_list(trials, light_ms=lambda trial: 4.25 + 0.5 * (trial % 2)):
    rows = ["Type,Onset,Duration,DurationCorrected"]
    for trial in range(trials):
        at = 1000 + 499.75 * trial
        rows += [f"TTLin1,{at},5,5", f"Opto1,{at + light_ms(trial)},220.25,200.25",
                 f"Mic1,{at - 2},220,200"]
    return rows


def test_a_black_box_toolkit_list_gives_figures_raw_data_and_a_report(lab):
    document = analyse(lab, lab.write("events", "\n".join(toolkit_list(100))), "TTLin1")

    assert (document["format"], document["verdict"]) == (1, "pass")
    assert_found(document["channels"]["Opto1"], 100, 4.5, 0.25 * (100 / 99) ** 0.5)
    assert_found(document["channels"]["Mic1"], 100, -2, 0)
    assert document["channels"]["Opto1"]["duration_ms"] == 200.25
    assert "4.50 ms (SD 0.25 ms, n = 100)" in document["methods"]
    raw = read_csv(document["folder"] / "measurements.csv")
    assert [row["lag_ms"] for row in raw if row["channel"] == "Opto1"] == ["4.25", "4.75"] * 50
    page = (document["folder"] / "report.html").read_text()
    assert page.count("<svg") == 4 and "Psychtoolbox" in page and document["methods"] in page
    assert not re.search(r"<script|src=|href=", page)


@pytest.mark.parametrize("name, cell", [("=1+1", "'=1+1"), ("@a,b", "'@a,b")])
def test_a_channels_name_stays_text_in_the_raw_data(lab, name, cell):
    events = "\n".join(toolkit_list(30)).replace("Mic1", f'"{name}"')
    document = analyse(lab, lab.write("events", events), "TTLin1")
    assert {row["channel"] for row in read_csv(document["folder"] / "measurements.csv")} == {
        "Opto1", cell}


def test_drift_beyond_a_whole_trial_does_not_lose_the_pairs(lab):
    rows = toolkit_list(1000, light_ms=lambda trial: 4 + 0.75 * trial)
    del rows[3 * 500 + 1]
    channel = analyse(lab, lab.write("events", "\n".join(rows)), "ttlin1")["channels"]["Opto1"]
    assert (channel["count"], channel["missing"], channel["extra"]) == (999, 0, 1)
    assert channel["sd_ms"] == 0 and channel["drift_ppm"] == pytest.approx(0.75 / 499.75 * 1e6)


def test_a_list_from_a_german_spreadsheet_reads_the_same(lab):
    text = "Booth 2, left, Monday\r\n" + "\r\n".join(toolkit_list(30)).replace(",", ";")
    text = re.sub(r"(\d)(\d{3},)", r"\1.\2", text.replace(".", ","))
    document = analyse(lab, lab.write("events", text.encode("utf-16")), "TTLin1")
    assert document["channels"]["Opto1"]["lags_ms"] == [4.25, 4.75] * 15


def test_a_row_of_units_is_heeded(lab):
    rows = [f"{kind},{trial + at}" for trial in range(20) for kind, at in [("A", 0), ("B", 0.004)]]
    document = analyse(lab, lab.write("events", "\n".join(["Type,Onset", ",(s)", *rows])), "A")
    assert_found(document["channels"]["B"], 20, 4, 0)


@pytest.mark.parametrize("strays_ms, dropped", [
    ({15: -3.25}, 0), ({15: -4.17}, 0), ({5: 3, 10: 5.4, 15: 4.17}, 0),
    ({15: 16.67}, 1), ({5: -3.25, 10: 6.94, 15: 6.94}, 2)])
def test_only_late_flashes_that_agree_on_a_rate_are_dropped_frames(lab, strays_ms, dropped):
    lags = [20.25 + strays_ms[n] if n in strays_ms else 20.2 + n % 3 / 20 for n in range(30)]
    document = analyse(lab, lab.write("events", "\n".join(toolkit_list(30, lags.__getitem__))),
                       "TTLin1")
    assert document["channels"]["Opto1"]["dropped_frames"] == dropped
    assert any("guessed from the slips" in note for note in document["notes"]) == bool(dropped)
    if not dropped:
        assert_found(document["channels"]["Opto1"], 30, numpy.mean(lags), numpy.std(lags, ddof=1))


def list_in(unit_ms, header, interval_ms=500, duration_unit_ms=None):
    return "\n".join([header, *(
        f"{kind},{(interval_ms * n + at) / unit_ms:f},{length / (duration_unit_ms or unit_ms):f}"
        for n in range(30) for kind, at, length in [("TTL", 0, 5), ("Opto", 20 + n % 2, 200)])])


@pytest.mark.parametrize("unit_ms, interval_ms, heading", [
    (1000, 500, "Onset (s)"), (1000, 12000, "Onset (s)"), (0.001, 500, "Onset (us)")])
def test_times_that_cannot_be_ms_are_refused(lab, unit_ms, interval_ms, heading):
    events = lab.write("events", list_in(unit_ms, "Type,Onset,Duration", interval_ms))
    assert f'as in "{heading}"' in lab.command("validate", "analyse", events, "--reference", "TTL",
                                               "--out", "out", status=2).stderr


@pytest.mark.parametrize("unit_ms, header, duration_unit_ms", [
    (1000, "Type,Onset (s),Duration", 1000), (1000, "Type,Onset (s),Duration", 1),
    (1000, "Type,Onset [secs],Duration (ms)", 1), (0.001, "Type,Onset (µs),Duration", 0.001)])
def test_durations_have_the_unit_of_the_onsets_unless_they_cannot(lab, unit_ms, header,
                                                                  duration_unit_ms):
    events = lab.write("events", list_in(unit_ms, header, 500, duration_unit_ms))
    channel = analyse(lab, events, "TTL")["channels"]["Opto"]
    assert_found(channel, 30, 20.5, 0.5 * (30 / 29) ** 0.5)
    assert channel["duration_ms"] == 200


def test_too_few_events_are_not_validated(lab):
    document = analyse(lab, lab.write("events", "\n".join(toolkit_list(19))), "TTLin1")
    assert document["verdict"] == "not validated" and "too few" in document["reasons"][0]


@pytest.mark.parametrize("text, reference, message", [
    ("Type,Onset\nTTLin1,1\nOpto1,2", "TTL", "one of the file's channels: TTLin1, Opto1"),
    ("Type,Onset\nTTLin1,soon", "TTLin1", ':2: the onset must be a number such as 12.25, not "so'),
    ("Type,Onset\nTTLin1,1,5", "TTLin1", ":2: the row has more cells than the header"),
    ("Type,Onset\nTTLin1,1\nOpto1,2\nTotal,3", "TTLin1", ':4: the row "Total" is no event'),
    ("a,b\n1,2", "a", "neither a sound file nor an event list"),
])
def test_a_mistake_is_named_and_nothing_is_written(lab, text, reference, message):
    out = lab.fresh("validation")
    run = lab.command("validate", "analyse", lab.write("events", text), "--reference", reference,
                      "--out", out, status=2)
    assert message in run.stderr and not out.exists()
