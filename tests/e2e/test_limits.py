"""Past a limit, a bundle is refused clearly, within a cap on memory and processor time."""

import json
import resource
import signal
import struct
import subprocess
import time
import zlib

import pytest

from conftest import PROGRAM

CAP_BYTES, CAP_S = 2 << 30, 40
TRIAL = "addTrial {{ cross {{ start = {{ t = 0 }}, stop = {{ t = 1 }}, {} }} }}"


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CAP_S, CAP_S))


def png(width, height):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I",
                                                                        zlib.crc32(kind + body))

    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0,
                                                             0)) \
        + chunk(b"IDAT", zlib.compress(bytes(9))) + chunk(b"IEND", b"")


def varying(expression):
    return TRIAL.format(f"vary = {{ alpha = function() return {expression} end }}")


CASES = {
    "memory": ("local t = {} for i = 1, 1e9 do t[i] = ('x'):rep(1e6) .. i end", "512 MiB"),
    "one string": ("local s = ('x'):rep(1e9)", "512 MiB"),
    "recursion": ("local function f() return 1 + f() end f()", "stack overflow"),
    "pattern": (varying("('a'):rep(300):find('.-.-.-.-.-.-.-b')"), "still running after 1 s"),
    "pattern in pcall": (varying("pcall(string.gsub, ('a'):rep(300), '.*.*.*.*.*.*b', '') or 1"),
                         "still running after 1 s"),
    "empty repeats": ("local s = (''):rep(1 << 62)", "more than 100000000 items"),
    "move": ("table.move({}, 1, 1 << 62, 2)", "more than 100000000 items"),
    "insert": ("table.insert(setmetatable({}, { __len = function() return 1 << 62 end }), 1, 1)",
               "more than 100000000 items"),
    "list": ("range(1e12)", "range"),
    "trials": (TRIAL.format("") + "setTrialList(rep({ rep(1, 1001) }, 1000))", "at most 1000000"),
    "elements": ("addTrial(rep({ cross {} }, 2001))", "at most 2000 elements"),
    "nesting": ("local t = {} t[1] = t " + TRIAL.format("info = { t = t }"), "more than 16 deep"),
    "time": (TRIAL.format("startBuffer = 1e7"), "startBuffer"),
    "table": ("readTable 'long.csv'", "1000000 rows"),
    "picture": ("addTrial { stop = { t = 1 }, picture { fileName = 'wide.png' } }",
                "wide.png"),
    "grid": ("questPlusStaircase { stimuli = { x = range(1e4) }, "
             "parameters = { threshold = range(1e4) } }"
             + TRIAL.format(""), "combinations"),
    "staircases": ("for i = 1, 9999 do questStaircase { name = 'q' .. i, "
                   "threshold0 = 0, range = 999 } end "
                   + TRIAL.format(""), "512 MiB"),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_past_a_limit_the_refusal_is_clear(lab, plain_build, case):
    script, message = CASES[case]
    files = {"table": {"long.csv": "a\n" + "1\n" * 1000001},
             "picture": {"wide.png": png(20000, 20000)}}.get(case)
    assert message in lab.command("check", lab.bundle(script, files), status=2,
                                  preexec_fn=cap).stderr


def test_a_search_that_could_be_slow_but_is_not_gives_its_result(lab):
    run = lab.simulate("local line = ('word,'):rep(2000)" + TRIAL.format("""info = {
        found = { line:match("(.-),(.-),(.-),", 3) }, count = select(2, line:gsub("(.-)r(.-),",
            "")),
        plain = line:find("d,.-.-", 1, true) or false }"""))
    assert json.loads(run.results[0]["cross.found"]) == ["rd", "word", "word"]
    assert (run.results[0]["cross.count"], run.results[0]["cross.plain"]) == ("2000", "0")


def test_a_participants_id_stays_text_and_leads_nowhere(lab):
    name = "../../x/<script>'; DROP TABLE trial; --"
    bundle = lab.bundle(TRIAL.format("info = { id = '=' .. participant.id }"))
    run = lab.command("simulate", bundle, "--participant", name, "--no-draw")
    run.folder, = lab.folder.glob("results/*/*")
    assert run.summary["participant"] == name and run.results[0]["cross.id"] == "'=" + name
    assert run.query("SELECT participant, count(*) FROM run, trial") == [(name, 1)]
    assert "<script>" not in (run.folder / "report.html").read_text()
    lab.command("export", run.folder, "--format", "bids", "--to", "set")
    assert [path.name for path in lab.folder.glob("set/sub-*")] == ["sub-xscriptDROPTABLEtrial"]


@pytest.mark.slow
@pytest.mark.parametrize("trial", ["{ afterTrial = keep, short }",
                                   "function() keep() return short end"])
def test_the_room_set_aside_for_a_script_does_not_add_up_over_its_trials(lab, plain_build, trial):
    """It grows to 25 MB, and has half its size set aside before each trial."""
    script = """local kept, short = {}, rectangle { start = { t = 0 }, stop = { t = 0.01 },
                                                   report = "duration" }
        local function keep() for _ = 1, 50 do kept[#kept + 1] = ("x"):rep(1000) end end
        for _ = 1, 500 do addTrial(%s) end""" % trial
    assert len(lab.simulate(script, preexec_fn=cap).results) == 500


def test_a_search_is_not_timed_while_the_process_is_stopped(lab):
    # It takes well under the 1 s that it has.
    bundle = lab.bundle(varying("print('searching') or ('a'):rep(70):find('.-.-.-.-b') or 1")
                        .replace("t = 1", "t = 0.01"))
    with subprocess.Popen([PROGRAM, "simulate", bundle, "--out", lab.fresh("run")],
                          stderr=subprocess.PIPE, text=True) as child:
        assert "searching\n" in child.stderr
        time.sleep(0.01)
        child.send_signal(signal.SIGSTOP)
        time.sleep(1.2)
        child.send_signal(signal.SIGCONT)
        assert "still running" not in child.stderr.read() and child.wait() == 0


@pytest.mark.slow
def test_defining_trials_does_not_use_up_the_scripts_time(lab, plain_build):
    script = "for i = 1, 600000 do %s end error('all are defined')" % TRIAL.format("")
    assert "all are defined" in lab.check(script, status=2).stderr
