"""What every suite is given: the models, the limits and a folder to work in."""

from __future__ import annotations

import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.families import MEMBERS, Document
from benchmarks.references import reference

Answer = dict[str, float]


@dataclass(frozen=True)
class Setting:
    reference: Path | None
    """The folder of reference inputs: sets of models, each with its answers in NAME-expected.json."""
    quick: bool
    peer_timeout: float
    scratch: Path

    def inputs(self, name: str) -> Path | None:
        """The folder of one set of reference models, unpacked if it is in an archive; None without it."""
        if self.reference is None:
            return None
        if (self.reference / name).is_dir():
            return self.reference / name
        unpacked = self.scratch / "reference"
        for archive in sorted(self.reference.glob("*.tar.xz")):
            if name.startswith(archive.name.partition(".")[0]) and not (unpacked / name).is_dir():
                shutil.unpack_archive(archive, unpacked, filter="data")
        return unpacked / name if (unpacked / name).is_dir() else None

    def expected(self, name: str) -> dict[str, Any]:
        """All that the set's NAME-expected.json holds; empty without it."""
        path = self.reference and self.reference / f"{name}-expected.json"
        return json.loads(path.read_bytes()) if path and path.is_file() else {}

    def models(self, name: str) -> dict[str, tuple[Path, Any]]:
        """Each model of a set, with its answer; for a quick run, the two smallest."""
        folder, right = self.inputs(name), self.expected(name)
        paths = {path.stem: path for path in folder.iterdir()} if folder else {}
        names = [model for model in right if model in paths]
        names = sorted(names, key=lambda model: paths[model].stat().st_size)[:2] if self.quick else names
        return {model: (paths[model], right[model]) for model in names}

    @property
    def aralia(self) -> Path | None:
        return self.inputs("aralia")

    @property
    def missions(self) -> Path | None:
        return self.inputs("missions")

    def write(self, name: str, mission: Document) -> Path:
        path = self.scratch / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(mission), encoding="utf-8")
        return path

    def document(self, name: str) -> Document:
        """A standard mission: from the folder of missions if it is there, or else generated."""
        path = self.missions / f"{name}.json" if self.missions else None
        return json.loads(path.read_bytes()) if path and path.is_file() else MEMBERS[name]()

    def mission(self, name: str) -> tuple[Path, Answer]:
        document = self.document(name)
        is_given = self.missions is not None and (self.missions / f"{name}.json").is_file()
        answer = published_answers(self.missions).get(name) if is_given else None
        return self.write(name, document), answer or reference(document)

    def trees(self) -> list[Path]:
        """The fault trees; for a quick run, a few small ones."""
        paths = sorted(self.aralia.glob("*.xml")) if self.aralia else []
        return sorted(paths, key=lambda path: path.stat().st_size)[:3] if self.quick else paths


def published_answers(folder: Path | None) -> dict[str, Answer]:
    """The answers in FOLDER-expected.json, beside the folder, by the models' names."""
    path = folder and folder.with_name(f"{folder.name}-expected.json")
    if not path or not path.is_file():
        return {}
    return {
        name: {key: value for key, value in answer.items() if isinstance(value, float)}
        for name, answer in json.loads(path.read_bytes()).items()
    }
