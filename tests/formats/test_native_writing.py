import json
import tomllib

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from phasebdd import evaluate, load
from phasebdd.cli.main import run
from phasebdd.formats.native.schema import model_schema
from phasebdd.formats.output import whole_file, write_whole
from phasebdd.formats.saving import native_text, save
from phasebdd.model.expressions import Name, at_least
from phasebdd.model.mission import Component, Link, Mission, Network, Phase
from phasebdd.model.text.wording import tidy
from tests.formats.native_support import load_files, only_fault
from tests.strategies import missions
from tests.support import MODELS, ROOT, SHARED, needs_shared

STORED = ROOT / "tests" / "formats" / "format-1" / "mission.yaml"
OTHER_READERS = {"yaml": yaml.safe_load, "json": json.loads, "toml": tomllib.loads}
VALIDATOR = jsonschema.Draft7Validator(model_schema())


def assert_nothing_is_lost(mission):
    """Order counts too, and the usual reader of each syntax sees the same document as ours."""
    for syntax, read in OTHER_READERS.items():
        text = native_text(mission, syntax)
        again = load_files({f"m.{syntax}": text})
        assert again == mission
        assert json.dumps(again.to_dict()) == json.dumps(mission.to_dict())
        assert read(text) == json.loads(native_text(mission, "json"))


@pytest.mark.parametrize("path", [STORED, *sorted(MODELS.glob("*.yaml"))], ids=lambda path: path.stem)
def test_whole_models_convert_without_loss_and_fit_the_schema(path):
    assert_nothing_is_lost(load(path))
    VALIDATOR.validate(yaml.safe_load(path.read_bytes()))
    VALIDATOR.validate(load(path).to_dict())


@given(missions())
def test_random_models_convert_without_loss(model):
    assert_nothing_is_lost(Mission.from_dict(model))


_AWKWARD = [
    "no",
    "N",
    "010",
    "1e3",
    "0x1F",
    "~",
    "<<",
    "a: b",
    "a #b",
    "!a",
    "(a",
    "'\"",
    "or",
    "2 h",
    "1_0",
    "é" * 600,
]
_TEXT = st.sampled_from(_AWKWARD) | st.text(min_size=1) | st.text("ab 1.,%()'-/\n", min_size=1)


@given(_TEXT, _TEXT, st.floats(0, 1e300))
def test_any_name_description_and_number_survives(name, description, rate):
    name = tidy(name).strip() or "x"
    network = Network(name, "sink node", [Link(name, "sink node", Name(name))], {name: ~Name(name)})
    mission = Mission(
        name=description,
        components={name: Component(rate=rate, description=description)},
        blocks={"the network": network, "a vote": at_least(1, name, "the network")},
        phases=[Phase(name, 1, Name(name), renews=[name])],
        descriptions={("blocks", "the network"): description},
    )
    assert_nothing_is_lost(mission)


def test_units_are_written_as_they_were_given():
    assert "duration: 2 days" in native_text(load(STORED), "yaml")
    assert load(STORED).to_dict()["phases"][0]["duration"] == 2880


@needs_shared
def test_the_reference_cases_fit_the_schema():
    models = [json.loads(line)["model"] for path in SHARED.glob("cases/*.jsonl") for line in path.open()]
    assert models
    assert not [error for model in models for error in VALIDATOR.iter_errors(model)]


@pytest.mark.parametrize(
    "model",
    [
        {"component": {}},
        {"components": {"a": {"rat": 1}}},
        {"components": {"a": {"rate": -1}}},
        {"components": {"a": {"probability": 2}}},
        {"components": {"a": {"rate": 1, "mtbf": 1}}},
        {"components": {"a": {"rate": {"lognormal": {"mode": 1}}}}},
        {"phases": [{"duration": 1}]},
        {"phases": [{"name": "p", "steps": 0}]},
        {"blocks": {"x": {"network": {"source": "s", "links": []}}}},
    ],
)
def test_the_schema_refuses_what_the_reader_does(model):
    assert not VALIDATOR.is_valid(model)


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    def write_half():
        with whole_file(path) as stream:
            stream.write(b"half")
            raise OSError(28, "No space left on device")

    path = tmp_path / "out.txt"
    write_whole(path, "earlier é")
    assert "no space left" in only_fault(write_half)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [
        ("out.txt", "earlier é".encode())
    ]
    assert "does not exist" in only_fault(write_whole, tmp_path / "no" / "out.txt", "")
    assert "cannot be written" in only_fault(write_whole, tmp_path, "")
    assert "written as .yaml" in only_fault(save, load(STORED), tmp_path / "m.dft")


def test_convert_goes_from_a_tree_to_native_and_on_to_open_psa(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.dft").write_text('toplevel T; T and "a 1" b; "a 1" lambda=0.5; b prob=0.25;')
    assert run(["convert", "t.dft", "--mission-time", "2", "--out", "t.TOML"]) == 0
    assert run(["convert", "t.TOML", "--out", "t.xml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["format"] == "openpsa"
    for name in ("t.TOML", "t.xml"):
        assert evaluate(load(name)).unreliability == pytest.approx(0.25 * 0.6321205588285577)
    assert run(["convert", "t.TOML", "--out", "./t.TOML"]) == 2
    assert run(["convert", str(STORED), "--out", "lossy.xml"]) == 2
    assert not (tmp_path / "lossy.xml").exists()


def test_check_summarises_a_good_model(tmp_path, capsys):
    path = tmp_path / "m.yaml"
    path.write_text(
        "components: {a: {rate: 1}, spare: {}}\n"
        "phases: [{name: p, duration: 1, needs: not a}, {name: q, duration: 5},"
        " {name: r, duration: 2, after: p}]"
    )
    assert run(["check", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [found[key] for key in ("valid", "components", "phases", "duration", "unused")] == [
        True,
        2,
        3,
        6,
        ["spare"],
    ]
    assert run(["check", str(path)]) == 0
    printed = capsys.readouterr()
    assert "the model is valid" in printed.out
    assert "spare" in printed.out
    assert "not coherent" in printed.err


def test_check_lists_every_fault(tmp_path, capsys):
    path = tmp_path / "m.yaml"
    path.write_text("components: {a: {rate: -1}}\nphases: [{name: p, duration: 1, needs: b}]")
    assert run(["check", str(path), "--json"]) == 2
    printed = capsys.readouterr()
    assert [(fault["file"], fault["line"]) for fault in json.loads(printed.out)["faults"]] == [
        (str(path), 1),
        (str(path), 2),
    ]
    assert f"{path}:2: phase 'p', needs: there is no component" in printed.err


def test_schema_prints_a_valid_schema(capsys):
    assert run(["schema"]) == 0
    schema = json.loads(capsys.readouterr().out)
    jsonschema.Draft7Validator.check_schema(schema)
    assert "phases" in schema["properties"]
