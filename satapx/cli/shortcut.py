"""Reads a plain, correct command line without Typer's parser.

That parser loads Pydantic, which takes longer than a small count. The options are still declared
once, for Typer, and it gets every line that is in any way unusual: help, errors and completion.
"""

import inspect
import re
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import typer
from typer.models import ArgumentInfo, ParameterInfo

_NUMBERS = {int: r"[0-9]{1,30}", float: r"[0-9]*\.?[0-9]+(e-?[0-9]{1,2})?"}


class _Unusual(Exception):
    pass


class _Parameter(NamedTuple):
    name: str
    kind: Any
    info: ParameterInfo


def plain_arguments(command: Callable[..., None], words: list[str]) -> dict[str, Any] | None:
    """The keyword arguments that `words` give `command`, or None to leave them to Typer."""
    try:
        values = _read(command, words)
        inspect.signature(command).bind(**values)
    except (_Unusual, LookupError, TypeError, typer.BadParameter):
        return None
    return values


def _read(command: Callable[..., None], words: list[str]) -> dict[str, Any]:
    positional, options = _declared(command)
    values: dict[str, Any] = {}
    words = words[::-1]
    while words:
        word = words.pop()
        if word != "-" and word.startswith("-"):
            parameter = options[word]
            is_flag = parameter.kind is bool
            values[parameter.name] = True if is_flag else _convert(parameter, words.pop())
        elif positional[0].kind == list[str]:
            values.setdefault(positional[0].name, []).append(word)
        else:
            parameter = positional.pop(0)
            values[parameter.name] = _convert(parameter, word)
    return values


def _declared(command: Callable[..., None]) -> tuple[list[_Parameter], dict[str, _Parameter]]:
    hints = get_type_hints(command, include_extras=True)
    positional = []
    options: dict[str, _Parameter] = {}
    for name in inspect.signature(command).parameters:
        kind, info = get_args(hints[name])[0], get_args(hints[name])[1]
        if info.callback or info.envvar or info.default_factory:
            raise _Unusual
        if get_origin(kind) in (Union, UnionType):
            kind = next(member for member in get_args(kind) if member is not NoneType)
        parameter = _Parameter(name, kind, info)
        if isinstance(info, ArgumentInfo):
            positional.append(parameter)
            continue
        # Inside Annotated, an option's first spelling lands in `default`.
        spellings = [s for s in (info.default, *(info.param_decls or ())) if isinstance(s, str)]
        options |= dict.fromkeys(spellings or ["--" + name.replace("_", "-")], parameter)
    return positional, options


def _convert(parameter: _Parameter, word: str) -> Any:
    _, kind, info = parameter
    if info.min is not None or info.max is not None:
        raise _Unusual
    if info.parser:
        return info.parser(word)
    if kind is str or (get_origin(kind) is Literal and word in get_args(kind)):
        return word
    if re.fullmatch(_NUMBERS[kind], word):
        return kind(word)
    raise _Unusual
