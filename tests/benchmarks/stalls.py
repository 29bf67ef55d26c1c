"""stalls.py WORK...: the longest times for which a solve in a thread keeps Python's interpreter from other threads."""

import sys
import threading
import time

import workloads
from arcbeam.core import Model, solve
from arcbeam.core.results.summary import summary


def stalls(model):
    """The worker's processor seconds between two turns of this thread, with the line at which it then stood.

    Unlike time on the clock, that does not count the turns of other programs.
    """
    done, found = threading.Event(), []

    def work():
        try:
            summary(solve(model)["run"])
        finally:
            done.set()
            leave.wait()

    leave, worker = threading.Event(), threading.Thread(target=work)
    worker.start()
    clock, last = time.pthread_getcpuclockid(worker.ident), 0.0
    while not done.wait(0.002):
        frame, now = sys._current_frames()[worker.ident], time.clock_gettime(clock)
        found.append((now - last, f"{frame.f_code.co_filename.rpartition('/')[2]}:{frame.f_lineno}"))
        last = now
    leave.set()
    return sorted(found, reverse=True)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        longest = stalls(Model(getattr(workloads, name)()))[:4]
        print(name, *(f"{1000 * seconds:.0f} ms near {place}" for seconds, place in longest), sep="; ", flush=True)
