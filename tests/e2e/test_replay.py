"""Replay, video and screenRecorder, all of which draw a run again from its record."""

import resource
import subprocess

import numpy
import pytest
from PIL import Image

pytestmark = pytest.mark.slow

RIG = "[screen]\nmode = 160x120@60\n"

# The bar's left edge is at x = 10 + its frame's index.
BAR = """rectangle { name = "bar", size = px { 10, 20 }, start = { t = 0 }, stop = { t = 0.5 },
    vary = { position = function(t) return px { math.floor(t * 60) - 65, 0 } end } }"""

BUSY = """for i = 1, 3 do addTrial { preTrialInterval = 0.1, backColor = i / 10, %s,
    cross { size = px(30), lineWidth = px(3), start = { preTrial = true } },
    circle { name = "a", size = px(20), vary = { color = function() return math.random() end } },
    text { name = "b", text = i, fontSize = px(30) },
    sequence { elementExprs = { "a", "b" }, interval = 0.05, start = { t = 0.1 },
               stop = { response = true } },
    rectangle { size = px(8), startBuffer = 0.05, start = { t = 0.04 }, stop = { t = 0.2 } },
    keyPress { start = { t = 0 } } } end""" % BAR


def read(path):
    return numpy.asarray(Image.open(path).convert("RGB")).astype(int)


def decode(path, width=160, height=120):
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", path, "-fps_mode", "passthrough",
                          "-f", "rawvideo", "-pix_fmt", "gray", "-"],
                         capture_output=True, check=True).stdout
    return numpy.frombuffer(raw, numpy.uint8).reshape(-1, height, width)


def left_edge(picture):
    columns = (picture[picture.shape[0] // 2] > 128).nonzero()[0]
    return int(columns.min()) if len(columns) else None


def assert_replay_is_the_same(lab, script, moments, **options):
    def arguments(stem):
        return sum((("--snapshot", f"{moment}={stem}{i}.png") for i, moment in enumerate(moments)),
                   ())

    run = lab.simulate(script, *arguments("live"), rig=RIG, **options)
    lab.command("replay", run.folder, *arguments("again"))
    live = [read(lab.folder / f"live{i}.png") for i in range(len(moments))]
    for i, picture in enumerate(live):
        assert (picture == read(lab.folder / f"again{i}.png")).all(), moments[i]
    return len({picture.tobytes() for picture in live})


def test_replay_gives_the_same_pixels_through_misses_buffers_and_turns(lab):
    moments = [f"{trial}@{frame / 60}" for trial, end in ((1, 33), (3, 31))
               for frame in range(-3, end)]
    inputs = ["1,0.15,miss,3", "1,0.3,key,a", "2,0.2,key,a", "3,0,miss,1", "3,0.4,key,a"]
    assert assert_replay_is_the_same(lab, BUSY, moments, inputs=inputs) > 40


@pytest.mark.parametrize("element", [
    "noise { maxFrequency = px(1 / 2), temporalFrequency = inf",
    "noise { size = px(100), spectrum = 'pink', temporalFrequency = inf",
    "randomDots { size = px(100), dotSize = px(3), lifetime = frames(4), noiseRule = 'walk'",
    "randomDots { size = px(100), dotSize = px(3), signalRule = 'different',"
    " vary = { coherence = function() return math.random() end }"])
def test_replay_gives_the_same_noise_and_dots(lab, element):
    script = "addTrial { %s, start = { t = 0 }, stop = { t = 0.2 } } } setTrialList { 1, 1 }"
    moments = [f"{trial}@{frame / 60}" for trial in (1, 2) for frame in range(12)]
    # Every frame differs from every other, but for the two refreshes that were missed.
    assert assert_replay_is_the_same(lab, script % element, moments, inputs=["2,0.05,miss,2"]) == 22


def test_a_video_has_a_picture_for_every_refresh(lab):
    lab.simulate("addTrial { preTrialInterval = frames(5), %s }" % BAR, "--video", "run.mp4",
                 rig=RIG, inputs=["1,0.1,miss,2"])
    shown = [0, 1, 2, 3, 4, 5, 5, 5] + list(range(8, 30))
    assert [left_edge(picture) for picture in decode(lab.folder / "run.mp4")] == \
        [None] * 5 + [10 + index for index in shown] + [None]


def test_a_video_is_never_overwritten_and_a_changed_bundle_is_not_replayed(lab):
    bundle = lab.bundle("addTrial { %s }" % BAR)
    run = lab.simulate(bundle, rig=RIG)
    (lab.folder / "old.mp4").write_text("keep")
    assert "exists already" in lab.command("replay", run.folder, "--video", "old.mp4",
                                           status=2).stderr
    (bundle / "experiment.lua").write_text("")
    assert "has changed" in lab.command("replay", run.folder, "--video", "new.mp4", status=2).stderr


def test_a_video_whose_end_does_not_fit_on_the_disk_is_a_failure_and_is_not_kept(lab):
    run = lab.simulate("addTrial { %s }" % BAR, rig=RIG)
    message = lab.command(
        "replay", run.folder, "--video", "run.mp4", status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))).stderr
    assert "File too large" in message and not (lab.folder / "run.mp4").exists()


def recorder(properties, repeats=1):
    return "addTrial { %s, screenRecorder { name = 'rec', %s } } setTrialList(rep(1, %d))" % (
        BAR, properties, repeats)


def test_one_image_is_of_the_recorders_first_frame_and_files_are_numbered_across_a_resume(lab):
    run = lab.simulate(recorder("fileName = 'shots/a.png', minNumDigitsInFileName = 2,"
                                "start = { t = 0.1 }", 3), rig=RIG, inputs=["1,0.2,pause,"],
                       status=3)
    lab.command("resume", run.folder, "--simulate", "--no-draw")
    paths = sorted((run.folder / "recordings" / "shots").iterdir())
    assert [path.name for path in paths] == ["a01.png", "a02.png", "a03.png"]
    assert [left_edge(read(path)[:, :, 0]) for path in paths] == [16] * 3
    records = run.records("rec", 3)
    assert [records[name] for name in ("fileName_r", "n_file", "numImagesCaptured", "n_endFrame")] \
        == ["a03.png", 3, 1, 7]


def test_a_series_takes_an_image_at_each_tick_of_its_rate(lab):
    run = lab.simulate(recorder("fileName = 's.bmp...', frameRate = 10, start = { t = 0 },"
                                "minNumDigitsInFileName = { 1, 3 }"), rig=RIG)
    paths = sorted((run.folder / "recordings" / "s1").iterdir())
    assert [path.name for path in paths] == [f"00{n}.bmp" for n in range(1, 6)]
    assert [left_edge(read(path)[:, :, 0]) for path in paths] == [10, 16, 22, 28, 34]
    assert run.records("rec")["numImagesCaptured"] == 5


@pytest.mark.parametrize("properties, shape, mean", [
    ("elementExpr = 'bar'", (20, 10), 255),
    ("elementExpr = 'bar', size = px { 20, 40 }", (40, 20), 255 / 4),
    ("size = px { 40, 20 }, position = px { -80, 0 }, outputWidth = 40", (40, 40), 255 / 2)])
def test_the_area_is_round_the_target_or_the_position_and_is_cut_to_the_screen(
        lab, properties, shape, mean):
    run = lab.simulate(recorder("fileName = 'a.png', numberFile = false, start = { t = 0 },"
                                + properties), rig=RIG)
    picture = read(run.folder / "recordings" / "a.png")
    assert (picture.shape[:2], picture.mean()) == (shape, pytest.approx(mean, abs=2))


@pytest.mark.parametrize("extension", ["mp4", "avi", "mov", "mkv", "webm", "mpg", "ogg"])
def test_a_movie_shows_the_motion(lab, extension):
    run = lab.simulate(recorder("fileName = 'm.%s', start = { t = 0 }" % extension), rig=RIG)
    movie = decode(run.folder / "recordings" / f"m1.{extension}")
    assert [left_edge(picture) for picture in movie] == list(range(10, 40, 2))


def test_replay_writes_a_recording_that_is_missing(lab):
    run = lab.simulate(recorder("fileName = 'a.png', start = { t = 0 }"), rig=RIG)
    path = run.folder / "recordings" / "a1.png"
    before = path.read_bytes()
    path.unlink()
    lab.command("replay", run.folder)
    assert path.read_bytes() == before


@pytest.mark.parametrize("properties, message", [
    ("fileName = '../a.png'", "inside the run's folder"),
    ("fileName = '/tmp/a.png'", "inside the run's folder"),
    ("fileName = ('a'):rep(252) .. '.png'", "at most 200 bytes"),
    *((f"fileName = 'a{sign}b.png'", "cannot have") for sign in [*'%;:?*"<>|', r"\n"]),
    ("fileName = 'a.doc'", "no kind of image or movie"),
    ("fileName = 'a.png', numberFile = false", "more than once"),
    ("fileName = 'a.png', elementExpr = 'baar'", 'did you mean "bar"?'),
    ("fileName = 'a.png', size = px(9), position = px { 5000, 0 }", "outside the screen")])
def test_a_mistake_in_a_recorder_is_an_error(lab, properties, message):
    assert message in lab.check(recorder("start = { t = 0 }," + properties, 2), status=2).stderr


def test_no_other_recording_goes_into_the_folder_of_a_series(lab):
    run = lab.simulate("".join(
        "addTrial { %s, screenRecorder { fileName = '%s', start = { t = 0 } } }" % (BAR, name)
        for name in ("s1/a.png", "s.png...", "s2/a.png")), rig=RIG)
    folder = run.folder / "recordings"
    assert sorted(path.name for path in folder.iterdir()) == ["s1", "s2", "s2-1"]
    assert sorted(path.parent.name for path in folder.rglob("a1.png")) == ["s1", "s2-1"]


def test_a_recording_goes_into_a_folder_whose_name_ends_in_dots(lab):
    run = lab.simulate(recorder("fileName = 'wait.../a.png', start = { t = 0 }"), rig=RIG)
    assert (run.folder / "recordings" / "wait..." / "a1.png").is_file()
