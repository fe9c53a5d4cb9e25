"""Has a released stimrig store whole folders, as fixtures. See README.md.

Nothing is edited afterwards. The program runs in /media/lab on a machine called booth, both of
which exist only for this process and its children.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

LAB = Path("/media/lab")
if "STIMRIG_RELEASE" not in os.environ:
    os.environ["STIMRIG"], os.environ["STIMRIG_RELEASE"] = map(os.path.abspath, sys.argv[1:3])
    os.execvp("unshare", ["unshare", "--map-root-user", "--mount", sys.executable, "-B", *sys.argv])
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from conftest import PROGRAM, Lab, read_csv  # noqa: E402
from sensors import Cables  # noqa: E402
from stored_study import EXPORTS, MOMENTS, PIN  # noqa: E402
from test_kiosk import MEASURED, PATIENCE_S, Kiosk  # noqa: E402

RELEASE = Path(os.environ["STIMRIG_RELEASE"])
UNAME = """
#include <sys/utsname.h>
int uname(struct utsname *names)
{
    *names = (struct utsname){ "Linux", "booth", "6.1", "#1", "x86_64" };
    return 0;
}"""
lab = Lab(LAB)


def keep(path, name):
    left_out = shutil.ignore_patterns("run.reserve", "cache", "cpu-*", "disk-*", "gpu-*")
    shutil.copytree(path, RELEASE / name, ignore=left_out)


def await_rows(run, count):
    while not (run / "results.csv").exists() or len(read_csv(run / "results.csv")) < count:
        time.sleep(0.001)


def store_study():
    shutil.copytree(RELEASE / "study", LAB, dirs_exist_ok=True)
    simulate = ["simulate", "bundle", "--rig", shutil.copy(RELEASE / "rig.ini", LAB), "--seed", "1",
                "--participant", "p01", "--answer", "age=31"]
    lab.command(*simulate, "--inputs", "inputs.csv", "--out", "finished",
                *(f"--snapshot={at}={RELEASE}/study/{at}.png" for at in MOMENTS))
    (LAB / "slow.csv").write_text((LAB / "inputs.csv").read_text().replace("5,0.06", "5,9000"))
    with subprocess.Popen([PROGRAM, *simulate, "--inputs", "slow.csv", "--out", "killed"],
                          cwd=LAB) as process:
        await_rows(LAB / "killed", 4)
        process.kill()
    for run in "finished", "killed":
        keep(LAB / run, f"study/{run}")
        (LAB / "exports" / run).mkdir(parents=True)
        for name, options in EXPORTS.items():
            lab.command("export", run, *options, "--to", f"exports/{run}/{name}")
    keep(LAB / "exports", "study/exports")


def store_rig():
    run = lab.simulate("addTrial { cross { start = { t = 0 }, stop = { t = 0.1 } } }",
                       "--rig", RELEASE / "every-key.ini")
    (RELEASE / "every-key.json").write_text(json.dumps(run.summary["rig"], indent=1) + "\n")


def wire(cables):
    """The rig file's lines for them."""
    rig = cables.rig
    for name, (_, far) in cables.ends.items():
        (LAB / name).unlink(missing_ok=True)
        (LAB / name).symlink_to(os.ttyname(far))
        rig = rig.replace(f"{os.ttyname(far)}\n", f"{LAB / name}\n")
    return rig + "[validation]\nmarker_port = loop\nlight = eye\nresponse = finger\n"


def store_validation():
    (LAB / "booth.ini").write_text((RELEASE / "rig.ini").read_text() + wire(Cables()))
    lab.command("validate", "all", "--window", "--trials", 2, "--rig", "booth.ini", "--out",
                "validation", status=1)
    keep(LAB / "validation", "validation")


def store_kiosk():
    cables, kiosk = Cables(), Kiosk(LAB, os.environ["DISPLAY"])
    try:
        kiosk.start_set_up(MEASURED + wire(cables))
        kiosk.import_task()
        kiosk.begin_run("p1")
        for _ in range(3):
            kiosk.answer()
        kiosk.expect("summary")
        kiosk.choose("Done", "home")
        kiosk.choose("Results", "results")
        kiosk.choose("task: p1", "run")
        kiosk.choose("Save to LAB", "report")
        for screen in "run", "results", "home":
            kiosk.press("Escape", screen)
        kiosk.choose("Validate timing", "validate")
        kiosk.choose("Trigger")
        kiosk.read("meter: place the sensor at the top")
        os.write(cables.ends["eye"][0], b"1")
        kiosk.read("meter: The sensor answers")
        kiosk.press("Return")
        for _ in range(4):
            cables.markers.get(timeout=PATIENCE_S)
        kiosk.press("ctrl+Escape", "verdict")
        kiosk.choose("Done", "validate")
        kiosk.press("Escape", "home")
        kiosk.choose("Settings", "settings")
        kiosk.choose("Operator's PIN", "pin")
        kiosk.fill(PIN, PIN)
        kiosk.choose("Save", "settings")
        kiosk.press("Escape", "home")
        kiosk.begin_run("p2")
        kiosk.answer()
        await_rows(kiosk.runs()[1], 1)
    finally:
        kiosk.process.kill()
        kiosk.process.wait()
    keep(kiosk.data, "kiosk")


subprocess.run(["mount", "-t", "tmpfs", "none", LAB.parent], check=True)
LAB.mkdir()
subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", LAB / "uname.so"], input=UNAME,
               text=True, check=True)
os.environ["LD_PRELOAD"] = str(LAB / "uname.so")
with subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1000x800x24", "-nolisten",
                       "tcp", "-noreset"], stdout=subprocess.PIPE, text=True) as server:
    try:
        os.environ["DISPLAY"] = ":" + server.stdout.readline().strip()
        for part in sys.argv[3:]:
            {"study": store_study, "rig": store_rig, "validation": store_validation,
             "kiosk": store_kiosk}[part]()
    finally:
        server.terminate()
