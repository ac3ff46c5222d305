"""What a release offers and prints. `python tests/release/recording.py FOLDER` stores it for the tests."""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import sys
from pathlib import Path

import typer.main

import phasebdd
from phasebdd.cli import main

COMMANDS = (
    "check models/lunar-flight.yaml",
    "check models/valves.xml",
    "evaluate models/cooling.dft --mission-time '2 years' --top pumps",
    "evaluate models/lunar-flight.yaml --immediate-abort",
    "evaluate models/twin-engine.yaml --set apu.rate=2e-3 --set 'cruise.duration=20 min'",
    "evaluate models/twin-engine.yaml --method bounds --timeout 30",
    "evaluate models/twin-engine.yaml --method mocus",
    "evaluate models/fire-department.yaml --method simulation --samples 1000 --seed 1",
    "evaluate models/patrol-aircraft-cold.yaml --method keim",
    "importance models/twin-engine.yaml --by phase",
    "importance models/valves.xml --by subsystem",
    "importance models/lunar-flight.yaml --of crew.lost",
    "cutsets models/fire-department.yaml --mission",
    "compare models/esary-ziehms-4-1.yaml",
    "formula models/esary-ziehms-1-2.yaml",
    "curve models/fire-department.yaml --points 3",
    "curve models/valves.xml --points 4",
    "sweep models/twin-engine.yaml --vary cruise.duration=1:9:3 --solve 'unreliability = 1e-6'",
    "uncertainty models/uncertain-satellite.yaml --samples 256 --seed 1",
)


def printed(command):
    """The JSON that a command prints."""
    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main.run([*shlex.split(command), "--json"]) == 0
    return json.loads(text.getvalue())


def flags():
    commands = typer.main.get_command(main.application()).commands
    return {
        name: {
            flag: parameter.is_flag for parameter in command.params for flag in parameter.opts if "-" in flag
        }
        for name, command in commands.items()
    }


def parameters(function):
    return [
        {"name": name, "kind": parameter.kind.name, "default": _default(parameter.default)}
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def _default(value):
    return "required" if value is inspect.Parameter.empty else repr(value)


def _described(item):
    if inspect.isfunction(item):
        return {"parameters": parameters(item)}
    if not inspect.isclass(item):
        return {}
    own = [kind for kind in item.__mro__ if kind.__module__.startswith("phasebdd")]
    members = {name: member for kind in own for name, member in vars(kind).items() if name[0] != "_"}
    fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    methods = [name for name, member in members.items() if inspect.isfunction(member) or name == "from_dict"]
    return {
        "attributes": sorted({*members, *fields}),
        "methods": {name: parameters(getattr(item, name)) for name in methods},
        **({"parameters": parameters(item)} if inspect.isfunction(item.__init__) else {}),
    }


def _record():
    library = {name: _described(getattr(phasebdd, name)) for name in phasebdd.__all__}
    evaluations = [f"evaluate {path.as_posix()}" for path in sorted(Path("models").iterdir())]
    outputs = {command: printed(command) for command in (*evaluations, *COMMANDS)}
    for name, entries in (("library", library), ("flags", flags()), ("outputs", outputs)):
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())
        Path(f"{name}.json").write_text(f"{{\n{lines}\n}}\n")
    for out in ("models.jsonl", "models.csv"):
        assert main.run(["batch", "models", "--out", out]) == 0
    assert (
        main.run(shlex.split("batch models/twin-engine.yaml --variants variants.csv -o variants.jsonl")) == 0
    )


if __name__ == "__main__":
    with contextlib.chdir(sys.argv[1]):
        _record()
