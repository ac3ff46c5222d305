"""Programs and files written for a release go on working. Each folder here holds what one release offered."""

import csv
import dataclasses
import json
import shutil
from pathlib import Path

import pytest

import phasebdd
from phasebdd.cli import main
from tests.release import recording

RELEASES = [path.parent for path in Path(__file__).parent.glob("*/library.json")]

# These stay, but tell of one run or one route, or are prose.
MAY_DIFFER = {"seconds", "warnings", "diagram", "fingerprint", "skipped", "bounds", "interval"}


def recorded(name):
    return [
        pytest.param(release, key, entry, id=f"{release.name}-{key}")
        for release in RELEASES
        for key, entry in json.loads((release / f"{name}.json").read_text()).items()
    ]


def assert_takes(function, released):
    """Every call that fitted the released parameters fits today's, and means the same."""
    today = recording.parameters(function)
    by_name = {parameter["name"]: parameter for parameter in today}
    for place, parameter in enumerate(released):
        now = by_name.pop(parameter["name"])
        assert parameter["default"] in ("required", now["default"])
        if parameter["kind"] != "KEYWORD_ONLY":
            assert (today[place]["name"], now["kind"]) == (parameter["name"], parameter["kind"])
    assert all(new["default"] != "required" or new["kind"].startswith("VAR") for new in by_name.values())


def assert_kept(today, released, path="", *, values=True):
    """Every released key is still there and, if `values`, says the same."""
    if isinstance(released, dict):
        for key, item in released.items():
            assert key in today, f"{path}.{key} is gone"
            assert_kept(
                today[key], item, f"{path}.{key}", values=values and key.split(".")[0] not in MAY_DIFFER
            )
    elif not values:
        assert type(today) is type(released), path
    elif isinstance(released, list):
        assert len(today) == len(released), path
        for place, item in enumerate(released):
            assert_kept(today[place], item, f"{path}.{place}")
    elif isinstance(released, float):
        # An estimate of an error is itself only known to rounding.
        assert today == pytest.approx(released, rel=1e-8, abs=1e-9 * path.endswith(".error")), path
    else:
        assert today == released, path


@pytest.mark.parametrize(("release", "name", "released"), recorded("library"))
def test_a_released_name_takes_what_it_took(release, name, released):
    assert name in phasebdd.__all__
    item = getattr(phasebdd, name)
    if "parameters" in released:
        assert_takes(item, released["parameters"])
    fields = {field.name for field in dataclasses.fields(item)} if dataclasses.is_dataclass(item) else ()
    assert [
        key for key in released.get("attributes", ()) if key not in fields and not hasattr(item, key)
    ] == []
    for method, parameters in released.get("methods", {}).items():
        assert_takes(getattr(item, method), parameters)


@pytest.mark.parametrize(("release", "command", "released"), recorded("flags"))
def test_a_released_command_keeps_its_flags(release, command, released):
    assert released.items() <= recording.flags()[command].items()


@pytest.mark.parametrize(("release", "command", "released"), recorded("outputs"))
def test_a_stored_model_gives_the_same_keys_and_numbers(release, command, released, monkeypatch):
    monkeypatch.chdir(release)
    assert_kept(recording.printed(command), released)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        if path.suffix == ".jsonl":
            return [json.loads(line) for line in file]
        rows = list(csv.DictReader(file))
    return [{key: number_or_text(cell) for key, cell in row.items()} for row in rows]


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize(
    ("out", "inputs"),
    [
        ("models.jsonl", ["models"]),
        ("models.csv", ["models"]),
        ("variants.jsonl", ["models/twin-engine.yaml", "--variants", "variants.csv"]),
    ],
)
@pytest.mark.parametrize("resume", [["--resume"], []], ids=["resumed", "afresh"])
def test_a_stored_batch_opens_with_the_same_numbers(release, out, inputs, resume, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "copy"))
    assert main.run(["batch", *inputs, "--out", out, *resume]) == 0
    assert_kept(rows_of(Path(out)), rows_of(release / out))
