"""A command's arguments, declared in its signature and parsed by argparse.

Typer reads such signatures too, but importing it takes longer than evaluating a small mission.
"""

from __future__ import annotations

import argparse
import inspect
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from types import NoneType
from typing import Any, NoReturn, get_args, get_origin, get_type_hints

from phasebdd.errors import ModelError, suggestion

Command = Callable[..., None]

_KINDS = {int: "a whole number", float: "a number"}


class Option:
    """Marks a parameter as an option, in `Annotated`. One that is a `list` may be repeated.

    `parser` turns the text into the value, and raises `ValueError` with the cause if it cannot.
    """

    def __init__(
        self,
        *flags: str,
        help: str,
        metavar: str | None = None,
        parser: Callable[[str], Any] | None = None,
        min: int | None = None,
    ) -> None:
        self.flags, self.help, self.metavar, self.parser, self.min = flags, help, metavar, parser, min


class Argument(Option):
    """Marks a parameter as positional. One that is a `list` takes one word or more."""


class Parser(argparse.ArgumentParser):
    """Raises `ModelError` for a wrong call."""

    def __init__(self, prog: str, description: str, **more: Any) -> None:
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(prog, description=description, formatter_class=layout, allow_abbrev=False, **more)

    def error(self, message: str) -> NoReturn:
        raise ModelError(f"{message}\n'{self.prog} --help' shows how to call it")


def parse_call(name: str, command: Command, words: list[str]) -> dict[str, Any]:
    """The keyword arguments that the words of a command line mean for the command."""
    parser = Parser(f"phasebdd {name}", inspect.getdoc(command) or "")
    hints = get_type_hints(command, include_extras=True)
    flags: list[str] = []
    for parameter in inspect.signature(command).parameters.values():
        kind, option = get_args(hints[parameter.name])
        if not isinstance(option, Option):
            option = _from_typer(option)
        _declare(parser, parameter, kind, option)
        flags += option.flags
    # Options may stand between the files, unless "--" has ended them.
    parse = parser.parse_known_args if "--" in words else parser.parse_known_intermixed_args
    values, unknown = parse(words)
    if unknown and unknown[0].startswith("-"):
        flag = unknown[0].partition("=")[0]
        parser.error(f"there is no option '{flag}'{suggestion(flag, flags)}")
    if unknown:
        parser.error(f"'{unknown[0]}' is one argument too many")
    return vars(values)


def _from_typer(info: Any) -> Option:
    flags = [flag for flag in (info.default, *(info.param_decls or ())) if isinstance(flag, str)]
    return Option(*flags, help=info.help, metavar=info.metavar, parser=info.parser, min=info.min)


def _declare(parser: Parser, parameter: inspect.Parameter, kind: Any, option: Option) -> None:
    if NoneType in get_args(kind):
        (kind,) = (member for member in get_args(kind) if member is not NoneType)
    is_list = get_origin(kind) is list
    required = parameter.default is parameter.empty
    settings: dict[str, Any] = {"help": option.help.replace("%", "%%")}
    if kind is bool:
        parser.add_argument(*option.flags, dest=parameter.name, action="store_true", **settings)
        return
    settings |= {
        "type": _converter(get_args(kind)[0] if is_list else kind, option),
        "metavar": option.metavar,
    }
    if isinstance(kind, type) and issubclass(kind, Enum):
        settings["metavar"] = "|".join(member.value for member in kind)
    if not required and parameter.default is not None:
        settings |= {"default": parameter.default, "help": f"{settings['help']} Default: %(default)s."}
    if isinstance(option, Argument):
        settings |= {"nargs": "+"} if is_list else {} if required else {"nargs": "?"}
        parser.add_argument(parameter.name, **settings)
    else:
        action = "append" if is_list else "store"
        parser.add_argument(*option.flags, dest=parameter.name, action=action, required=required, **settings)


def _converter(kind: Any, option: Option) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            value = option.parser(text) if option.parser else _plain(kind, text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        if option.min is not None and value < option.min:
            raise argparse.ArgumentTypeError(f"must be {option.min} or more, not {text}")
        return value

    return convert


def _plain(kind: Any, text: str) -> Any:
    is_choice = issubclass(kind, Enum)
    try:
        return kind(text.lower() if is_choice else text)
    except ValueError:
        # A count may be written as 1e6.
        with suppress(ValueError):
            if kind is int and float(text).is_integer():
                return int(float(text))
        wanted = f"one of {', '.join(member.value for member in kind)}" if is_choice else _KINDS[kind]
        raise ValueError(f"'{text}' is not {wanted}") from None
