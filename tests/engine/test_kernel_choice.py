"""The best kernel that can be loaded is chosen, however the others came to be missing."""

import importlib.util
import os
import shutil
import subprocess
import sys
from ctypes.util import find_library
from pathlib import Path

import pytest

from phasebdd.engine.kernels import cudd
from phasebdd.engine.kernels.choice import choose_kernel, cudd_library
from phasebdd.engine.kernels.wrapped import DdKernel
from phasebdd.errors import ModelError
from tests.support import ARALIA, MODELS, ROOT, needs_shared, run_cli

pytest.importorskip("oxidd")
pytestmark = pytest.mark.skipif(cudd_library() is None, reason="dd has no CUDD here")

REFUSING_FINDER = """
class Finder:
    def find_spec(self, name, path=None, target=None):
        if name == "dd.cudd":
            raise ImportError(name)
sys.meta_path.insert(0, Finder())
"""
REFUSING_IMPORT = """
import builtins
def refuse(name, *rest, original=builtins.__import__, **named):
    if name == "dd.cudd":
        raise ImportError(name)
    return original(name, *rest, **named)
builtins.__import__ = refuse
"""


def chosen_after(preamble):
    """The kernel's name in a fresh interpreter, and whether dd's Python code was imported."""
    code = f"import sys\n{preamble}\nfrom phasebdd.engine.kernels.choice import choose_kernel\n"
    code += "print(choose_kernel().name, 'dd' in sys.modules)"
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PHASEBDD_KERNEL": ""}
    return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).split()


def test_cudd_is_the_default_and_costs_no_import_of_dd():
    assert chosen_after("") == ["cudd", "False"]


@pytest.mark.parametrize(
    ("preamble", "expected"),
    [
        ("sys.modules['dd.cudd'] = None", "oxidd"),
        ("sys.modules['dd'] = None", "oxidd"),
        (REFUSING_FINDER, "oxidd"),
        (REFUSING_IMPORT, "oxidd"),
        ("sys.modules['dd.cudd'] = sys.modules['oxidd'] = None", "autoref"),
    ],
)
def test_the_next_kernel_stands_in_for_one_that_cannot_be_imported(preamble, expected):
    assert chosen_after(preamble)[0] == expected


@pytest.mark.parametrize("broken", [False, True], ids=["missing", "broken"])
def test_oxidd_stands_in_for_a_bad_extension_file(tmp_path, broken):
    package = Path(importlib.util.find_spec("dd").origin).parent
    shutil.copytree(package, tmp_path / "dd", ignore=shutil.ignore_patterns("*.so", "*.c"))
    if broken:
        (tmp_path / "dd" / Path(cudd_library()._name).name).write_text("not a library")
    assert chosen_after(f"sys.path.insert(0, {str(tmp_path)!r})")[0] == "oxidd"


def test_cudd_of_an_unknown_layout_is_used_through_dd(monkeypatch):
    monkeypatch.setattr(cudd, "load", cudd.load.__wrapped__)
    monkeypatch.setattr(cudd, "_HIGH", cudd._LOW)
    choice = choose_kernel("cudd")
    assert choice.name == "cudd"
    assert isinstance(choice.open(1, 0), DdKernel)


def test_the_argument_overrides_the_environment(monkeypatch):
    monkeypatch.setenv("PHASEBDD_KERNEL", "oxidd")
    assert (choose_kernel().name, choose_kernel("cudd").name) == ("oxidd", "cudd")


def test_an_unknown_kernel_is_refused():
    with pytest.raises(ModelError, match=r"unknown kernel 'cud'.*did you mean 'cudd'"):
        choose_kernel("cud")


def test_a_forced_kernel_is_never_replaced(monkeypatch):
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    with pytest.raises(ModelError, match="'cudd' cannot be loaded"):
        choose_kernel("cudd")


def test_cudd_frees_its_own_memory_under_another_allocator():
    tcmalloc = find_library("tcmalloc_minimal")
    if tcmalloc is None:
        pytest.skip("tcmalloc is not installed")
    done = run_cli("evaluate", MODELS / "ring-main.yaml", "--kernel", "cudd", env={"LD_PRELOAD": tcmalloc})
    assert done.returncode == 0, done.stderr


@needs_shared
@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_oxidd_works_in_a_small_address_space():
    command = (
        f"ulimit -v 4000000; exec '{sys.executable}' -m phasebdd evaluate '{ARALIA}/baobab3.xml' "
        "--kernel oxidd"
    )
    done = subprocess.run(["sh", "-c", command], cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert "0.00224117" in done.stdout, done.stderr
