"""Writes docs/reference.md from the library's docstrings: `python -m tests.docs.reference`."""

import dataclasses
import inspect
import re

import phasebdd
from phasebdd.model.declarations import keys_of
from tests.support import ROOT

PAGE = ROOT / "docs" / "reference.md"
OPENING = """# Reference of the library

Every name in `phasebdd.__all__`, from its docstring. [The library](library.md) shows them in use."""


def call(name, function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`"


def words(item):
    text = inspect.cleandoc(item.__doc__ or "")
    return re.sub(r"\n*^>>> .*", "", text, flags=re.MULTILINE | re.DOTALL)


def members(kind):
    if dataclasses.is_dataclass(kind):
        keys = keys_of(kind).values()
        if keys:
            yield "| Field | Meaning |\n|---|---|\n" + "\n".join(
                f"| `{key.field}` | {key.help} |" for key in keys
            )
        elif fields := [f"`{field.name}`" for field in dataclasses.fields(kind) if field.name[0] != "_"]:
            yield f"Attributes: {', '.join(fields)}."
    lines = [
        f"- {call(name, getattr(kind, name)) if callable(getattr(kind, name)) else f'`{name}`'}: {summary}"
        for name in vars(kind)
        if name[0] != "_"
        and (inspect.isroutine(getattr(kind, name)) or isinstance(getattr(kind, name), property))
        and (summary := " ".join(words(getattr(kind, name)).split("\n\n")[0].split()))
    ]
    if lines and not hasattr(kind, "KEY"):
        yield "\n".join(line for line in lines if not re.match("- `(spelt_out|shortened|forks|walk)", line))


def reference():
    items = {name: getattr(phasebdd, name) for name in phasebdd.__all__ if name[0] != "_"}
    parts = [OPENING, "## Functions"]
    for name, item in items.items():
        parts += [f"### {name}", call(name, item), words(item)] if inspect.isfunction(item) else []
    parts.append("## Classes")
    for name, item in items.items():
        parts += [f"### {name}", words(item), *members(item)] if inspect.isclass(item) else []
    parts += [
        "### Expression",
        "A name, the text of an expression, or what `&`, `|`, `^`, `~` and `at_least` give.",
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
