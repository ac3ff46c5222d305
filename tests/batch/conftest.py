from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import phasebdd


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def batch():
    """`evaluate_batch` on one lasting worker, which spares each test the start of its own."""
    with ThreadPoolExecutor(1) as executor:
        yield partial(phasebdd.evaluate_batch, executor=executor)
