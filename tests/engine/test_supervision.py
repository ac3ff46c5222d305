"""Limits and Ctrl-C stop a build that would never end, and managers are freed."""

import _thread
import threading

import pytest

from phasebdd.engine.compiler import compile_diagram
from phasebdd.engine.kernels.choice import KERNELS
from phasebdd.errors import LimitError
from phasebdd.limits import limited, resident_memory
from tests.engine.graphs import kernel_or_skip, tangle


@pytest.fixture(autouse=True)
def _nothing_is_printed_or_left_running(capfd):
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
    assert capfd.readouterr() == ("", "")
    assert threading.stack_size() == 0


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_time_limit_ends_a_build(kernel):
    kernel = kernel_or_skip(kernel)
    with pytest.raises(LimitError, match="time limit"), limited(timeout=0.3):
        compile_diagram(*tangle(200, 600), kernel=kernel)


@pytest.mark.parametrize("kernel", ["cudd", "oxidd"])
def test_the_memory_limit_ends_a_build(kernel):
    kernel = kernel_or_skip(kernel)
    with pytest.raises(LimitError, match="memory limit"), limited(max_memory=resident_memory() + 30_000_000):
        compile_diagram(*tangle(200, 600), kernel=kernel)


@pytest.mark.parametrize("kernel", KERNELS)
def test_ctrl_c_ends_a_build_that_has_reported_progress(kernel):
    reports = []

    def progress(done, total):
        if done:
            reports.append((done, total))
            _thread.interrupt_main()

    kernel = kernel_or_skip(kernel)
    with pytest.raises(KeyboardInterrupt), limited(progress=progress):
        compile_diagram(*tangle(200, 600), kernel=kernel)
    assert 0 < reports[0][0] < reports[0][1]


@pytest.mark.parametrize("kernel", ["cudd", "oxidd"])
def test_compiling_again_and_again_takes_no_more_memory(kernel):
    graph, roots = tangle(8, 6)
    readings = []
    for rounds in (100, 600):
        for _ in range(rounds):
            compile_diagram(graph, roots, kernel=kernel_or_skip(kernel))
        readings.append(resident_memory())
    assert readings[1] - readings[0] < 8_000_000
