"""Takes a CPU from stimrig in bursts of several refreshes, until it is killed."""

import os
import sys
import time

# Between stimrig's frame thread and the kernel's interrupt threads.
PRIORITY = 45

os.sched_setaffinity(0, {int(sys.argv[1])})
os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
while True:
    # The same 80 ms of every 400 on each CPU, so that there is nowhere to move to.
    time.sleep(0.4 - time.monotonic() % 0.4)
    end = time.monotonic() + 0.08
    while time.monotonic() < end:
        pass
