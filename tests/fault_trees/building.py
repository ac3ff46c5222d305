"""Small Open-PSA models as text, and what phasebdd and SCRAM make of them."""

import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

import phasebdd
from phasebdd.formats.openpsa.reader import read_openpsa

TIME = "<system-mission-time/>"
SCRAM_DIGITS = 1e-5


def x(tag, *children, **attributes):
    """An element. A child that is a number is a <float>."""
    inside = "".join(c if isinstance(c, str) else f'<float value="{c!r}"/>' for c in children)
    said = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag}{said}>{inside}</{tag}>"


def refs(names):
    return "".join(x("event", name=name) for name in names.split())


def gate(name, formula, **attributes):
    return x("define-gate", formula, name=name, **attributes)


def event(name, expression, **attributes):
    return x("define-basic-event", expression, name=name, **attributes)


def parameter(name, expression, **attributes):
    return x("define-parameter", expression, name=name, **attributes)


def use(name, **attributes):
    return x("parameter", name=name, **attributes)


def group(name, model, members, total, *factors):
    listed = x("members", *(x("basic-event", name=member) for member in members.split()))
    shares = x("factors", *(x("factor", factor) for factor in factors))
    return x("define-CCF-group", listed, x("distribution", total), shares, name=name, model=model)


def tree(*definitions, beside=""):
    """A file in which definition number n, counted from 1, stands on line n + 1."""
    lines = "\n".join(definitions)
    return f'<opsa-mef><define-fault-tree name="FT">\n{lines}\n</define-fault-tree>{beside}</opsa-mef>'


def single(expression, *others):
    """A tree whose top is one basic event, on line 3."""
    return tree(gate("top", refs("e")), event("e", expression), *others)


def read(*texts, **options):
    files = [(f"{n or 'tree'}.xml", text.encode()) for n, text in enumerate(texts)]
    return read_openpsa(files, **options)


def chance(*texts, **options):
    return phasebdd.evaluate(read(*texts, **options)).unreliability


def refusal(*texts, **options):
    with pytest.raises(phasebdd.ModelError) as caught:
        read(*texts, **options)
    return str(caught.value)


def close(number, rel=1e-12):
    return pytest.approx(number, rel=rel, abs=0)


def scram(*texts, mission_time=8760):
    """SCRAM's probability of each top gate. It validates the files against its schema first."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.xml") for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        options = f"--bdd --probability true --ccf true -l 1 --mission-time {mission_time}"
        done = subprocess.run(["scram", *options.split(), *paths], capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr.decode()
    results = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return {result.get("name"): float(result.get("probability")) for result in results}
