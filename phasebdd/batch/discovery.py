"""From files, folders and globs to the models of a batch, in a fixed order."""

# Plain strings keep each path as it was spelt, and are far lighter than Path objects.
# ruff: noqa: PTH110, PTH111, PTH112, PTH113, PTH118, PTH119, PTH207

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator

from phasebdd.errors import ModelError

TREE_SUFFIXES = (".xml", ".opsa", ".dft", ".gal", ".galileo")
MODEL_SUFFIXES = (".yaml", ".yml", ".json", ".toml", *TREE_SUFFIXES)

# Hidden files, and the locks that Office leaves.
_UNSEEN = (".", "~$")


def find_models(arguments: Iterable[str], own_files: Iterable[str] = ()) -> dict[str, str | None]:
    """Each model's path once, with None; an argument that yields no model stands there with the reason.

    The order is that of the arguments, and by name within each. `own_files` are never models.
    """
    own = {identity_of(file) for file in own_files}
    seen = set(own)
    found: dict[str, str | None] = {}
    for argument in arguments:
        # Every system reads forward slashes, so a Linux worker can follow the includes of a Windows client.
        paths = [path.replace(os.sep, "/") for path in _expand(argument)]
        if not paths:
            found[argument] = f"{argument}: {_why_nothing(argument)}"
        for path in paths:
            if (identity := identity_of(path)) not in seen:
                seen.add(identity)
                found[path] = f"{path}: the folder cannot be listed" if os.path.isdir(path) else None
    if None not in found.values():
        raise ModelError("\n".join(filter(None, found.values())) or "the batch has no models")
    return found


def is_fault_tree(path: str) -> bool:
    return path.lower().endswith(TREE_SUFFIXES)


def identity_of(path: str) -> str:
    """The same for two spellings of a path. A link to a file differs from it, as its includes may."""
    folder, name = os.path.split(path)
    return os.path.normcase(os.path.join(os.path.realpath(folder), name))


def _expand(argument: str) -> Iterator[str]:
    if os.path.isdir(argument):
        yield from _walk(argument)
    elif os.path.lexists(argument):
        yield argument
    else:
        for match in sorted(glob.glob(os.path.expanduser(argument), recursive=True), key=_by_parts):
            if os.path.isdir(match):
                yield from _walk(match)
            elif _is_model(match):
                yield match


def _walk(top: str) -> list[str]:
    """A folder that cannot be listed stands for itself, so that it becomes an error and not a gap."""
    paths: list[str] = []
    entered = set()
    errors: list[OSError] = []
    for folder, folders, files in os.walk(top, onerror=errors.append, followlinks=True):
        if (real := os.path.realpath(folder)) in entered:
            folders.clear()
            continue
        entered.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith(_UNSEEN))
        paths += filter(_is_model, (os.path.join(folder, name) for name in files))
    return sorted(paths + [error.filename for error in errors], key=_by_parts)


def _is_model(path: str) -> bool:
    """A broken link counts, to be reported. A pipe does not, as reading it might never end."""
    if not path.lower().endswith(MODEL_SUFFIXES) or os.path.basename(path).startswith(_UNSEEN):
        return False
    return os.path.isfile(path) or not os.path.exists(path)


def _by_parts(path: str) -> str:
    return path.replace(os.sep, "\0")


def _why_nothing(argument: str) -> str:
    if os.path.isdir(argument):
        return f"the folder holds no model ({', '.join(MODEL_SUFFIXES)})"
    return "no model matches this pattern" if any(c in argument for c in "*?[") else "no such file or folder"
