"""Integers as sets."""

from __future__ import annotations


def ones(mask: int) -> list[int]:
    """The positions of the set bits, in rising order."""
    if mask.bit_count() * 8 > mask.bit_length():
        return [i for i, digit in enumerate(bin(mask)[:1:-1]) if digit == "1"]
    positions = []
    while mask:
        positions.append(top := mask.bit_length() - 1)
        mask ^= 1 << top
    return positions[::-1]
