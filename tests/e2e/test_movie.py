"""Which picture of a movie is on which refresh, and which files are refused."""

import math
from fractions import Fraction

import numpy
import pytest
from PIL import Image

from field_movies import luma_of, transport_stream
from movies import H264, RIG, encode, ffmpeg, number_on, numbered, packets, shown, trial
from test_frame_thread import allocations, count, watch  # noqa: F401
from test_window import preview  # noqa: F401

pytestmark = pytest.mark.slow


def nearest(times, hz, refreshes):
    """Each picture starts on the refresh nearest its time, and a tie goes to the earlier."""
    starts = [math.ceil(time * Fraction(hz) - Fraction(1, 2)) for time in times]
    return [max(n for n, start in enumerate(starts) if start <= refresh) for refresh in refreshes]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """2 s at 30 pictures a second."""
    return numbered(tmp_path_factory.mktemp("clip") / "m.mp4", 60)


@pytest.mark.parametrize("hz", ["60", "59.94"])
@pytest.mark.parametrize("fps", [24, 30, 60])
def test_each_picture_starts_on_the_refresh_nearest_its_time(lab, fps, hz):
    files = numbered(lab.folder / "m.mp4", 10 * fps, fps)
    # At 59.94 Hz, a movie at 60 gains half a refresh by refresh 500, and must drop a picture.
    refreshes = [*range(30), *range(485, 515), 598]
    assert shown(lab, trial(""), files, refreshes, hz) == nearest(
        [Fraction(n, fps) for n in range(10 * fps)], hz, refreshes)


def test_movies_timed_from_a_sync_do_not_drift_although_refreshes_are_missed(lab, clip):
    run = lab.simulate("""
        addTrial { keyPress { registerTrigger = true, syncExperiment = true, start = { t = 0 } } }
        for _ = 1, 100 do %s end""" % trial("", more="start = { t_sync = { 1, 2.1 } },"),
                       files=clip, rig=RIG % "59.94",
                       inputs=["1,1,key,5", *(f"{n},1.99,miss,3" for n in range(2, 102))])
    zero = run.records("keyPress")["syncTime"]
    assert [run.records("movie", n + 2)["startTime"] - zero for n in range(100)] == pytest.approx(
        [1 + 2.1 * n for n in range(100)], abs=0.5 / 59.94 + 1e-6)
    assert run.summary["missedRefreshes"] == 300


FORMATS = [
    ("m.mkv", H264), ("m.ts", H264), ("m.avi", H264),
    ("m.mov", H264 + " -output_ts_offset 7.3"), ("m.flv", H264),
    ("m.mp4", H264 + " -x264-params open-gop=1"),
    ("m.mp4", H264 + " -movflags frag_keyframe+empty_moov"),
    ("m.mp4", "-c:v libx265 -x265-params log-level=none:keyint=12"),
    ("m.webm", "-c:v libvpx-vp9 -g 12"), ("m.webm", "-c:v libvpx -g 12"),
    ("m.avi", "-c:v mpeg4 -q:v 2 -bf 2"), ("m.avi", "-c:v mjpeg -q:v 2"),
    ("m.mpg", "-c:v mpeg2video -q:v 2 -bf 2"), ("m.ogv", "-q:v 10"), ("m.wmv", "-q:v 2 -g 1"),
    ("m.y4m", ""), ("m.mov", "-c:v prores")]


@pytest.mark.parametrize("name, options", FORMATS)
def test_every_format_plays_loops_and_goes_backwards(lab, name, options):
    files = numbered(lab.folder / name, 48, 24, options)
    forwards = nearest([Fraction(n, 24) for n in range(96)], 60, range(0, 240, 3))
    assert shown(lab, trial("maxNumLoops = 2", name), files, range(0, 240, 3)) == [
        n % 48 for n in forwards]
    assert shown(lab, trial("speed = -1, maxNumLoops = 2", name), files, range(0, 240, 3)) == [
        47 - n % 48 for n in forwards]
    jumping = trial("speed = -7, phase = 0.6, maxNumLoops = 2", name) + trial("phase = 1.1", name)
    assert "damaged" not in lab.simulate(jumping, files=files, rig=RIG % 60, draw=True).stderr


@pytest.mark.parametrize("name, fields_per_packet", [("m.mts", 1), ("m.mts", 2), ("m.mp4", 1),
                                                     ("m.mkv", 1)])
def test_two_fields_are_one_picture(lab, name, fields_per_packet):
    source = lab.write("fields", transport_stream(25, fields_per_packet))
    if name != "m.mts":
        ffmpeg(["-i", source, "-c", "copy", lab.folder / name])
    files = {name: (source if name == "m.mts" else lab.folder / name).read_bytes()}
    script = trial("", name) + trial("speed = -1", name)
    assert lab.simulate(script, files=files).records("movie")["duration"] == 1
    screens = lab.snapshots(script, *(f"{n}@{(p + 0.5) / 25}" for n in (1, 2) for p in range(25)),
                            files=files, rig=RIG % 100)
    greys = [(luma_of(p) - 16) * 255 / 219 for p in range(25)]
    assert [screen[8, 32, 0] for screen in screens] == pytest.approx(greys + greys[::-1], abs=0.6)


def test_a_picture_that_is_only_referred_to_is_not_shown(lab):
    options = f"-c:v libvpx -auto-alt-ref 1 -lag-in-frames 16 -passlogfile {lab.folder}/log -pass "
    for number in "1", "2":
        ffmpeg(["-f", "lavfi", "-i", "testsrc2=s=64x64:r=25:d=2", *(options + number).split(),
                lab.folder / "m.webm"])
    assert len(packets(lab.folder / "m.webm")) > 50
    run = lab.simulate(trial("", "m.webm"), files={"m.webm": (lab.folder / "m.webm").read_bytes()},
                       rig=RIG % 60, draw=True)
    assert (run.records("movie")["duration"], run.records("movie")["isDamaged"]) == (2, False)


@pytest.mark.parametrize("fps, properties, words", [
    (30, "times = { 0, 3 }", 'times goes to 3 s, but "m.mp4" ends at 1 s'),
    (120, "", "has 120 pictures a second and the screen 60 refreshes, so some are never shown"),
    (120, "speed = 0.5", None), (30, "speed = 4, times = { 0, 1 }", None)])
def test_pictures_that_it_lacks_or_skips_are_warned_of(lab, fps, properties, words):
    stderr = lab.check(trial(properties), files=numbered(lab.folder / "m.mp4", fps, fps)).stderr
    assert words in stderr if words else "warning" not in stderr


def test_a_single_picture_of_no_stated_length_is_warned_of(lab):
    files = numbered(lab.folder / "m.wmv", 1, options="")
    assert "shows for one refresh" in lab.check(trial("", "m.wmv"), files=files).stderr


def test_a_variable_rate_is_followed(lab):
    files = numbered(lab.folder / "m.mkv", 20, 1000, H264 + " -vf setpts=3*N*N -vsync passthrough")
    assert shown(lab, trial("", "m.mkv"), files, range(65)) == nearest(
        [Fraction(3 * n * n, 1000) for n in range(20)], 60, range(65))


def test_a_file_cut_without_encoding_starts_where_its_edit_list_says(lab, clip):
    (lab.folder / "whole.mp4").write_bytes(clip["m.mp4"])
    ffmpeg(["-ss", 0.5, "-i", lab.folder / "whole.mp4", "-c", "copy", lab.folder / "m.mp4"])
    files = {"m.mp4": (lab.folder / "m.mp4").read_bytes()}
    assert shown(lab, trial("maxNumLoops = 2"), files, range(0, 180, 2)) == [*range(15, 60)] * 2


@pytest.mark.parametrize("properties, pictures", [
    ("times = { 0.5, 0.7 }, maxNumLoops = 2.5", [*range(15, 21)] * 2 + [15, 16, 17]),
    ("times = { 1.8, 9 }", [*range(54, 60)]),
    ("times = { 1, 1.2 }, phase = 0.1", [33, 34, 35, 30, 31, 32]),
    ("times = { 1, 1.2 }, phase = -1 / 30", [35, 30, 31, 32, 33, 34]),
    ("times = { 1, 1.2 }, speed = -1, phase = 2 / 30", [31, 30, 35, 34, 33, 32]),
    ("times = { 1, 1.1 }, speed = 0.5", [30, 30, 31, 31, 32, 32]),
    # Refresh 2 n is the nearest to picture 10 n + 2.5.
    ("speed = 10", [2, 12, 22, 32, 42, 52]),
    ("speed = -10", [57, 47, 37, 27, 17, 7]),
])
def test_it_plays_its_range_and_then_ends(lab, clip, properties, pictures):
    refreshes = range(0, 2 * len(pictures) + 1, 2)
    assert shown(lab, trial(properties, more="stop = { t = 1 },"), clip, refreshes) == [
        *pictures, None]


def test_its_length_is_its_loops_times_its_range_over_its_speed(lab, clip):
    run = lab.simulate(trial("times = { 0.5, 1.5 }, maxNumLoops = 3, speed = -2"), files=clip)
    records = run.records("movie")
    assert records["endTime"] - records["startTime"] == pytest.approx(1.5, abs=1e-5)
    assert (records["numLateRefreshes"], records["isDamaged"]) == (0, False)


@pytest.mark.threads
def test_movies_side_by_side_and_in_trials_prepared_ahead_keep_their_own_pictures(lab, clip):
    script = "experiment { preload = true }\n" + "".join(
        trial(f"phase = {n} / 30, maxNumLoops = 0.1", more="""movie { fileName = "m.mp4",
            speed = -1, depth = 1, start = { t = 0 }, stop = { t = 0.3 } },""") for n in range(8))
    screens = lab.snapshots(script, *(f"{n + 1}@{t}" for n in range(8) for t in (0.11, 0.21)),
                            files=clip, rig=RIG % 60)
    assert [*map(number_on, screens)] == [x for n in range(8) for x in (n + 3, 53)]


@pytest.mark.parametrize("draw", [False, True])
def test_a_missed_refresh_makes_its_picture_late_and_no_later_one(lab, clip, draw):
    inputs = ["1,0.5,miss,3"]
    run = lab.simulate(trial(""), files=clip, inputs=inputs, rig=RIG % 60, draw=draw)
    assert run.records("movie")["numLateRefreshes"] == 3
    assert run.records("movie")["lateSpells"] == [[0.5, 3]]
    assert '"m.mp4" was late on 3 refreshes, first at 0.500 s' in run.stderr
    if draw:
        assert shown(lab, trial(""), clip, [29, 32, 34], inputs=inputs) == [14, 14, 17]


def test_a_frame_that_another_element_buffers_holds_the_movie_and_is_recorded(lab, clip):
    script = trial("", more="""cross { size = px(1), start = { t = 1 }, stop = { t = 1.1 },
        startBuffer = 0.2, position = px { 0, 6 } },""")
    # Picture 24 is due on refresh 48, where the buffer starts.
    assert shown(lab, script, clip, [47, 48, 59, 60, 62]) == [23, 23, 23, 30, 31]
    run = lab.simulate(script, files=clip, rig=RIG % 60, draw=True)
    assert run.records("movie")["lateSpells"] == [[0.8, 12]]


def test_a_replay_shows_the_same_pictures(lab, clip):
    run = lab.simulate(trial("maxNumLoops = 2"), files=clip, rig=RIG % 60)
    lab.command("replay", run.folder, "--snapshot", "1@1.51=a.png", "--snapshot", "1@2.11=b.png")
    assert [number_on(numpy.asarray(Image.open(lab.folder / name)))
            for name in ("a.png", "b.png")] == [45, 3]


@pytest.mark.parametrize("options", [
    "", """height = px(9), convolution = { type = "gaussian", sigma = px(1) },
        vary = { alpha = function(t) return 1 - t / 4 end }""",
    "colorMask = { 1, 0, 1 }, vary = { rotation = function(t) return t // 0.5 end }"])
def test_no_frame_allocates_or_compiles(lab, clip, watch, options):  # noqa: F811
    run = lab.simulate(trial(options), files=clip, rig=RIG % 60, draw=True, env=watch)
    assert allocations(run)[0] == count(run, "made") == count(run, "compiling") == 0, run.stderr
    if not options:
        assert count(run, "frames drawn") == 60 + 1, "each picture once, and the last blank"


def refusal(lab, files, properties="", name="m.mp4"):
    stderr = lab.check(trial(properties, name), files=files, status=2).stderr
    assert f'"{name}"' in stderr
    return stderr


@pytest.mark.parametrize("properties, words", [
    ("speed = 0", "speed must be"), ("times = { 2, 3 }", "leaves nothing of its 2 s"),
    ("times = { 1, 0.5 }", "leaves nothing"), ("crop = { 64, 0, 70, 9 }", "its 64 x 16 pixels")])
def test_a_setting_that_shows_nothing_is_an_error(lab, clip, properties, words):
    assert words in refusal(lab, clip, properties)


def test_a_movie_cannot_take_turns(lab, clip):
    assert "cannot sleep" in lab.check("""addTrial { movie { fileName = "m.mp4" }, cross {},
        sequence { elementExprs = { "movie", "cross" }, start = { t = 0 }, stop = { t = 1 } } }""",
                                       files=clip, status=2).stderr


@pytest.mark.parametrize("files", [{}, {"m.mp4": b""}, {"m.mp4": bytes(range(256)) * 20}],
                         ids=["missing", "empty", "garbage"])
def test_a_file_that_is_no_movie_is_an_error_with_its_name(lab, files):
    refusal(lab, files)


@pytest.mark.parametrize("size, layout", [("8200x16", "mono"), ("16x5464", "420"),
                                          ("16x2732", "444"), ("16000x16000", "420")])
def test_pictures_that_are_too_large_are_refused_from_the_header(lab, size, layout):
    width, height = size.split("x")
    header = f"YUV4MPEG2 W{width} H{height} F25:1 C{layout}\n"
    assert f"its {width} x {height} pixels are too many" in refusal(lab, {"m.y4m": header},
                                                                    name="m.y4m")


def test_a_file_with_only_sound_is_an_error(lab):
    ffmpeg(["-f", "lavfi", "-i", "sine=d=0.1", lab.folder / "m.mp4"])
    assert "no pictures" in refusal(lab, {"m.mp4": (lab.folder / "m.mp4").read_bytes()})


@pytest.mark.parametrize("name, options", [
    ("m.mp4", H264), ("m.mp4", H264 + " -movflags faststart"), ("m.mkv", H264), ("m.avi", H264),
    ("m.ts", H264), ("m.flv", H264)])
def test_a_file_that_is_cut_short_is_an_error(lab, name, options):
    whole = numbered(lab.folder / name, 300, options=options)[name]
    for share in 0.3, 0.55, 0.7:
        assert "cut short" in refusal(lab, {name: whole[:int(len(whole) * share)]}, name=name)


def test_a_file_cut_between_two_packets_is_an_error(lab):
    path = lab.folder / "m.mp4"
    whole = numbered(path, 60, options=H264 + " -movflags faststart")["m.mp4"]
    for start, _ in packets(path)[24], packets(path)[-1]:
        assert "cut short" in refusal(lab, {"m.mp4": whole[:start]})


def test_damage_that_only_decoding_finds_is_recorded(lab):
    path = lab.folder / "m.mp4"
    data = bytearray(numbered(path, 60)["m.mp4"])
    start, size = packets(path)[16]
    data[start + 5:start + size] = b"\xff" * (size - 5)
    run = lab.simulate(trial(""), files={"m.mp4": bytes(data)}, rig=RIG % 60, draw=True)
    assert run.records("movie")["isDamaged"] and '"m.mp4" is damaged' in run.stderr


@pytest.mark.parametrize("text", [
    "ffconcat version 1.0\nfile {name}\n",
    "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{path}\n#EXT-X-ENDLIST\n"])
def test_a_playlist_is_not_followed(lab, text):
    files = numbered(lab.folder / "part.ts", 30)
    files["m.m3u8"] = text.format(name="part.ts", path=lab.folder / "part.ts")
    assert "is not an MP4" in refusal(lab, files, name="m.m3u8")


@pytest.mark.threads
def test_on_a_real_clock_its_pictures_come_without_being_waited_for(
        lab, preview, desktop):  # noqa: F811
    colors = [(255, 0, 0), (0, 255, 0), (0, 0, 255)]
    encode(lab.folder / "m.mov", b"".join(bytes(color) * 64 for color in colors), (8, 8),
           "-c:v png", rate=2, layout="rgb24")
    window = preview(trial(
        "height = 'fill', maxNumLoops = inf, stop = { response = true }", "m.mov",
        "keyPress { start = { t = 0 } },"), DISPLAY=desktop)
    for color in *colors, colors[0]:
        window.await_color(color)
    window.press("a")
    window.finish(0)
