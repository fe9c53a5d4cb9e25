"""Runs in the guest, and does what the host asks over a virtio port: one line of JSON each way."""

import glob
import json
import os
import subprocess
import tempfile
import time
import traceback

import evdev
from evdev import ecodes

# Above stimrig, so that a tap stays short however busy the guest is.
PRIORITY = 60


class Agent:
    def __init__(self):
        self.processes = {}
        self.keyboards = {}

    def start(self, command):
        output = tempfile.TemporaryFile(dir="/run")
        process = subprocess.Popen(command, shell=True, stdin=subprocess.DEVNULL, stdout=output,
                                   stderr=output)
        self.processes[process.pid] = process, output
        return process.pid

    def wait(self, pid, seconds):
        """The status, or None if it is still running; and all that it has printed."""
        process, output = self.processes[pid]
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            pass
        printed = os.pread(output.fileno(), os.fstat(output.fileno()).st_size, 0)
        return process.returncode, printed.decode(errors="replace")

    def signal(self, pid, number):
        self.processes[pid][0].send_signal(number)

    def read(self, path):
        try:
            with open(path, errors="replace") as file:
                return file.read()
        except FileNotFoundError:
            return None

    def write(self, path, text):
        with open(path, "w") as file:
            file.write(text)

    def plug(self, name):
        keys = range(ecodes.KEY_ESC, ecodes.KEY_DELETE + 1)
        self.keyboards[name] = evdev.UInput({ecodes.EV_KEY: keys}, name=name)
        subprocess.run(["udevadm", "settle"], check=True)
        return self.keyboards[name].device.path

    def unplug(self, name):
        self.keyboards.pop(name).close()

    def key(self, name, key, down):
        self.keyboards[name].write(ecodes.EV_KEY, ecodes.ecodes["KEY_" + key.upper()], int(down))
        self.keyboards[name].syn()

    def tap(self, name, keys, hold_s):
        """Presses the keys in order, and lets go of them in reverse."""
        for key in keys:
            self.key(name, key, True)
        if hold_s:
            time.sleep(hold_s)
        for key in reversed(keys):
            self.key(name, key, False)

    def reset(self):
        """Ends what a test left behind."""
        for process, output in self.processes.values():
            process.kill()
            process.wait()
            output.close()
        self.processes.clear()
        for name in list(self.keyboards):
            self.unplug(name)


def open_port():
    while not (ports := glob.glob("/dev/vport*p1")):
        time.sleep(0.05)
    return os.open(ports[0], os.O_RDWR)


def serve():
    os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(PRIORITY))
    agent, port = Agent(), open_port()
    with open(port) as requests, open(port, "w", closefd=False) as replies:
        print(json.dumps({"result": "ready"}), file=replies, flush=True)
        for line in requests:
            method, *arguments = json.loads(line)
            try:
                reply = {"result": getattr(agent, method)(*arguments)}
            except Exception:
                reply = {"error": traceback.format_exc()}
            print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    serve()
