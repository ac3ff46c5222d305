"""Runs the examples of a Markdown page, from top to bottom, in the current folder.

- `yaml`: a whole model must load, and a fragment must parse.
- `python`, `pycon`: run in one namespace; `pycon` as a doctest.
- `console`: each `$ phasebdd ...` is run. The lines under it must appear in its output, in order; spacing is
  ignored, and `...` matches anything.

A comment on the line above a block changes that: `<!-- file: NAME -->` saves it, `<!-- append: NAME -->` adds
it to a file, `<!-- exit: N -->` expects that status, and `<!-- skip -->` leaves it alone.
"""

import doctest
import io
import re
import shlex
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml

from phasebdd.cli.main import run
from phasebdd.errors import ModelError
from phasebdd.formats.loading import load

FENCE = re.compile(
    r"((?:^ *<!--[^\n]*-->\n+)*)^( *)(```+)(\w*)[^\n]*\n(.*?)^\2\3 *$", re.MULTILINE | re.DOTALL
)
MARKER = re.compile(r"<!-- *(file|append|exit|skip)(?:: *(.*?))? *-->")


@dataclass
class Block:
    place: str
    language: str
    text: str
    markers: dict


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    for found in FENCE.finditer(text):
        line = text.count("\n", 0, found.start(3)) + 1
        yield Block(
            f"{page.name}:{line}", found[4], textwrap.dedent(found[5]), dict(MARKER.findall(found[1]))
        )


def run_page(page):
    namespace = {"__name__": "example"}
    for block in blocks_of(page):
        if "skip" in block.markers:
            continue
        try:
            run_block(block, namespace)
        except Exception as error:
            error.add_note(f"in the example at {block.place}")
            raise


def run_block(block, namespace):
    name = block.markers.get("file") or block.markers.get("append")
    if name:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        with Path(name).open("a" if "append" in block.markers else "w", encoding="utf-8") as file:
            file.write(block.text)
    if block.language == "yaml":
        check_model(Path(name) if name else None, block)
    elif block.language == "python":
        exec(compile(block.text, block.place, "exec"), namespace)
    elif block.language == "pycon":
        run_session(block, namespace)
    elif block.language == "console":
        for command, shown in commands_of(block.text):
            if command.startswith("phasebdd"):
                run_command(command, shown, int(block.markers.get("exit", 0)))


def check_model(path, block):
    if path is None:
        path = Path(".example.yaml")
        path.write_text(block.text, encoding="utf-8")
    if "exit" in block.markers:
        with pytest.raises(ModelError):
            load(path)
        return
    document = yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader)
    if isinstance(document, dict) and "phases" in document and {"components", "include"} & set(document):
        load(path)


def run_session(block, namespace):
    test = doctest.DocTestParser().get_doctest(block.text, namespace, block.place, block.place, 0)
    complaints = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    runner.run(test, out=complaints.append, clear_globs=False)
    assert not complaints, "".join(complaints)
    namespace.update(test.globs)


def commands_of(text):
    for part in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = part.splitlines()
        yield command, shown


def run_command(command, shown, status):
    arguments = shlex.split(command, comments=True)[1:]
    target = None
    if arguments[-2:-1] == [">"]:
        *arguments, _, target = arguments
    arguments = [path for word in arguments for path in expanded(word)]
    answer, remarks = io.StringIO(), io.StringIO()
    with redirect_stdout(answer), redirect_stderr(remarks):
        ended = run(arguments)
    printed = answer.getvalue() + remarks.getvalue()
    assert ended == status, f"'{command}' ended with status {ended}:\n{printed}"
    if target:
        Path(target).write_text(answer.getvalue(), encoding="utf-8")
    # A terminal mixes the two streams, so each keeps only its own order.
    streams = [[squeezed(line) for line in stream.getvalue().splitlines()] for stream in (answer, remarks)]
    for line in map(squeezed, shown):
        if line not in ("", "..."):
            assert any(read_up_to(lines, line) for lines in streams), (
                f"'{command}' lacks '{line}':\n{printed}"
            )


def expanded(word):
    is_pattern = "*" in word and not Path(word).is_absolute()
    return sorted(map(str, Path().glob(word) if is_pattern else ())) or [word]


def squeezed(line):
    """Without its spacing, and with rules of any length alike."""
    return re.sub("-{3,}", "---", " ".join(line.split()))


def read_up_to(lines, wanted):
    pattern = re.compile(".*".join(re.escape(part.strip()) for part in wanted.split("...")))
    for place, line in enumerate(lines):
        if pattern.fullmatch(line):
            del lines[: place + 1]
            return True
    return False
