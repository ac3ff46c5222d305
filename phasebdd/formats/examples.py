"""The models that come with phasebdd."""

from __future__ import annotations

from pathlib import Path

from phasebdd.errors import ModelError, suggestion

_PACKAGE = Path(__file__).parent.parent


def examples() -> dict[str, Path]:
    """The file of each bundled model, by name: `phasebdd.load(phasebdd.examples()[name])`."""
    installed = _PACKAGE / "examples"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_example(name: str) -> Path:
    files = examples()
    stem = name.removesuffix(".yaml")
    if stem not in files:
        raise ModelError(
            f"there is no example '{name}'{suggestion(stem, files) or '; try ' + ', '.join(files)}"
        )
    return files[stem]
