"""Runs one command and prints its cost as JSON: `python -S launcher.py SECONDS UNTIL COMMAND...`.

A child's peak memory starts at its parent's, so the parent is this small process. Once a line of the
output holds the text UNTIL, the command has given its answer and is stopped.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress


def main(seconds: float, until: bytes, command: list[str]) -> None:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True)
    assert child.stdout is not None

    def stop() -> None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    timer = threading.Timer(seconds, stop)
    timer.start()
    lines, answered = [], False
    try:
        for line in child.stdout if until else [child.stdout.read()]:
            lines.append(line)
            if answered := bool(until and until in line):
                break
        elapsed = time.perf_counter() - start
        if answered:
            stop()
        _, status, usage = os.wait4(child.pid, 0)
    finally:
        timer.cancel()
        stop()
    cost = {
        "seconds": elapsed if answered else time.perf_counter() - start,
        "bytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024),
        "status": 0 if answered else os.waitstatus_to_exitcode(status),
        "output": b"".join(lines).decode(errors="replace"),
    }
    print(json.dumps(cost))


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2].encode(), sys.argv[3:])
