"""What a comparison runs on: the formulas in folders, and a manifest of known counts."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from satapx.errors import InputError
from satapx.io.integers import from_decimal
from satapx.io.text import read_text, source_name

_FORMULA_NAME = re.compile(r"\.(cnf|xcnf|dimacs)(\.(gz|xz|bz2))?$", re.IGNORECASE)
_COLUMNS = ("file", "kind", "reference")
_KINDS = ("exact", "estimate", "unknown")


def find_formulas(paths: Iterable[str], warn: Callable[[str], None]) -> list[str]:
    """Each file once: those named, and those under a folder that are named like formulas."""
    found: dict[str, str] = {}
    for path in paths:
        for file in _under(path, warn) if path != "-" and os.path.isdir(path) else [path]:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def _under(folder: str, warn: Callable[[str], None]) -> list[str]:
    def unreadable(error: OSError) -> None:
        warn(f"{source_name(error.filename)}: passed over: {error.strerror}")

    walk = os.walk(folder, onerror=unreadable)
    files = sorted(os.path.join(parent, name) for parent, _, names in walk for name in names)
    formulas = [file for file in files if _FORMULA_NAME.search(file)]
    if not formulas:
        raise InputError(f"{source_name(folder)}: no .cnf, .xcnf or .dimacs file in this folder")
    if others := sorted(set(files) - set(formulas)):
        more = f" and {len(others) - 1} more" * (len(others) > 1)
        warn(f"passed over {source_name(others[0])}{more}: not named like a formula")
    return formulas


def read_known(manifest: Path) -> dict[str, int | None]:
    """Each file of a manifest, found from its folder, with its count if that is of kind exact."""
    lines = enumerate(read_text(manifest).decode().split("\n"), 1)
    table = [(n, [cell.strip() for cell in line.split("\t")]) for n, line in lines if line.strip()]
    name = source_name(manifest)
    header = [cell.lower() for cell in table[0][1]] if table else []
    if not set(_COLUMNS) <= set(header):
        raise InputError(f"{name}: line 1: expected tab-separated columns {', '.join(_COLUMNS)}")
    known: dict[str, int | None] = {}
    for number, cells in table[1:]:
        row = dict(zip(header, cells, strict=False))
        file, kind, reference = (row.get(column, "") for column in _COLUMNS)
        try:
            count = _exact_count(kind.lower(), reference)
            if not file or known.setdefault(str(manifest.parent / file), count) != count:
                raise ValueError("the file is missing, or listed before with another count")
        except ValueError as error:
            raise InputError(f"{name}: line {number}: {error}") from None
    return known


def _exact_count(kind: str, reference: str) -> int | None:
    if kind not in _KINDS:
        raise ValueError(f"the kind is one of {', '.join(_KINDS)}, not {kind[:40]!r}")
    if kind != "exact":
        return None
    if reference.startswith("-"):
        raise ValueError("a count cannot be negative")
    return from_decimal(reference)
