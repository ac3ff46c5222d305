"""From files to a mission, whatever their format."""

from __future__ import annotations

import numbers
import os
from collections.abc import Sequence

from phasebdd.errors import Location, ModelError
from phasebdd.formats.collector import collector_paused
from phasebdd.formats.files import Files
from phasebdd.formats.native.document import mission_of
from phasebdd.formats.native.file import NATIVE, format_of, read_native
from phasebdd.formats.text import check_encoding
from phasebdd.model.declarations import FACTOR
from phasebdd.model.mission import Mission
from phasebdd.model.numbers.quantities import parse_quantity
from phasebdd.model.text.wording import described, tidy

_EXTENSIONS = ".yaml, .yml, .json, .toml, .xml (Open-PSA) or .dft, .gal or .galileo (Galileo)"


def load(
    *paths: str | os.PathLike[str],
    top: str | None = None,
    mission_time: float | str | None = None,
    encoding: str | None = None,
) -> Mission:
    """Read one YAML, JSON, TOML or Galileo file, or the Open-PSA files of one model.

    A fault tree becomes a mission of one phase. `top` chooses among its top gates, and `mission_time` is in
    hours or has a unit, as in "2 years"; it is 8760 h unless given. `encoding`, such as "cp1251", is that
    of the text files that are not Unicode, included ones too. Raises `ModelError` with every fault.
    """
    return load_from(Files(), paths, top=top, mission_time=mission_time, encoding=encoding)


@collector_paused()
def load_from(
    files: Files,
    paths: Sequence[str | os.PathLike[str]],
    *,
    top: str | None = None,
    mission_time: float | str | None = None,
    encoding: str | None = None,
) -> Mission:
    """As `load`, with every file read through `files`."""
    files.encoding = None if encoding is None else check_encoding(encoding)
    names = [_path_text(path) for path in paths]
    kind = _one_format(files, names)
    if kind in NATIVE:
        if top is not None or mission_time is not None:
            option = "--top" if top is not None else "--mission-time"
            cause = f"{option} is for fault trees; a mission states its own structures and durations"
            raise ModelError(cause, Location(names[0]))
        fields, findings = read_native(names[0], files.read_unicode(names[0]))
        return mission_of(fields, findings, files, names[0])
    top, hours = None if top is None else tidy(str(top)), _hours(mission_time)
    if kind == "galileo":
        from phasebdd.formats.galileo.reader import read_galileo

        return read_galileo(names[0], files.read_unicode(names[0]), top=top, mission_time=hours)
    from phasebdd.formats.openpsa.reader import read_openpsa

    return read_openpsa([(name, files.read_unicode(name)) for name in names], top=top, mission_time=hours)


def _path_text(path: object) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        hint = "; Mission.from_dict takes a mapping" if isinstance(path, dict) else ""
        raise ModelError(f"a model is loaded from a path, not from {described(path)}{hint}")
    return os.fsdecode(path)


def _one_format(files: Files, names: Sequence[str]) -> str | None:
    if not names:
        raise ModelError("no model file was given")
    for name in names:
        kind = format_of(name)
        if kind in (None, "table"):
            files.read(name)
            cause = f"the name of a model's file ends in {_EXTENSIONS}"
            if kind == "table":
                cause = "a parts list is no model by itself; name it under 'include' in a mission"
            raise ModelError(cause, Location(name))
        if len(names) > 1 and kind != "openpsa":
            cause = "only Open-PSA files make one model together; join others with 'include', or use 'batch'"
            raise ModelError(cause, Location(name))
    return format_of(names[0])


def _hours(mission_time: object) -> float | None:
    if mission_time is None:
        return None
    if isinstance(mission_time, bool) or not isinstance(mission_time, str | numbers.Real):
        raise ModelError(f"the mission time is a number of hours, not {described(mission_time)}")
    hours = float(parse_quantity(str(mission_time), "duration"))
    if complaint := FACTOR.complaint(hours):
        raise ModelError(f"the mission time {complaint}")
    return hours
