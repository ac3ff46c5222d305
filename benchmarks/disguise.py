"""The same fault tree as another engineer might have written it, so that no gain comes from its file."""

from __future__ import annotations

import random
from pathlib import Path
from xml.etree import ElementTree


def disguise(source: Path, target: Path, *, shuffle: bool = True, renumber: bool = True) -> None:
    """`renumber` gives events other probabilities. `shuffle` renames all and reorders the definitions."""
    tree = ElementTree.parse(source)
    root = tree.getroot()
    rng = random.Random(source.name)
    for number in root.iter("float") if renumber else ():
        number.set("value", f"{10 ** rng.uniform(-4, -1.5):.3g}")
    if shuffle:
        named = [element for element in root.iter() if "name" in element.attrib]
        names = sorted({element.attrib["name"] for element in named})
        renamed = dict(zip(names, rng.sample(range(len(names)), len(names)), strict=True))
        for element in named:
            element.set("name", f"n{renamed[element.attrib['name']]}")
        for holder in (*root.iter("define-fault-tree"), *root.iter("model-data")):
            holder[:] = rng.sample(list(holder), len(holder))
    target.parent.mkdir(parents=True, exist_ok=True)
    tree.write(target, encoding="utf-8", xml_declaration=True)
