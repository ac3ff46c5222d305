"""The inside of a worker process: tasks come in on standard input, and outcomes go out."""

from __future__ import annotations

import gc
import os
import pickle
import sys
from contextlib import suppress

from phasebdd import limits
from phasebdd.batch.evaluator import Evaluator
from phasebdd.batch.workers import supervision
from phasebdd.engine.kernels.choice import choose_kernel
from phasebdd.errors import ModelError

# A worker that keeps more than this share of its room after a model would charge it to the next one.
_MOST_ROOM_KEPT = 0.25


def serve(parent: int) -> None:
    supervision.die_with_parent(parent)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a kernel's own messages must not garble the replies

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    # Starting up is not on the first model's clock.
    with suppress(ModelError):
        choose_kernel()
    gc.freeze()
    gc.set_threshold(*supervision.GC_THRESHOLDS)
    at_rest = limits.resident_memory()
    evaluator = Evaluator(lambda: reply(os.getpid()))
    while True:
        try:
            task = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        outcome = evaluator.run(task)
        most = at_rest + _MOST_ROOM_KEPT * max(task.max_memory() - at_rest, at_rest)
        reply(outcome._replace(spent=outcome.spent or limits.resident_memory() > most))
