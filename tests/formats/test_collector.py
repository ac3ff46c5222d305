import gc
from contextlib import suppress

import pytest

from phasebdd import Mission, ModelError, load, save

LARGE = {"components": {f"c{i}": {"probability": 0.5} for i in range(5000)}, "phases": [{"name": "p"}]}


def test_reading_searches_for_cycles_a_few_times_at_most(tmp_path):
    save(Mission.from_dict(LARGE), tmp_path / "large.json")
    before = sum(generation["collections"] for generation in gc.get_stats())
    load(tmp_path / "large.json")
    Mission.from_dict(LARGE)
    assert sum(generation["collections"] for generation in gc.get_stats()) - before <= 4


@pytest.mark.parametrize("running", [True, False])
@pytest.mark.parametrize("phases", [[{"name": "p"}], "wrong"])
def test_reading_leaves_the_collector_as_it_was(running, phases):
    (gc.enable if running else gc.disable)()
    try:
        with suppress(ModelError):
            Mission.from_dict({"phases": phases})
        assert gc.isenabled() == running
    finally:
        gc.enable()
