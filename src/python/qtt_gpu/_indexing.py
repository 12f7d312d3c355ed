"""Reads a key such as ``[3, 10:20]`` as NumPy does, for lengths far beyond an array's."""

import operator
from typing import Any, NamedTuple


class Selection(NamedTuple):
    """A start, a count and a step for each axis, and the shape of the result."""

    ranges: list[tuple[int, int, int]]
    shape: tuple[int, ...]


def select(key: Any, lengths: tuple[int, ...]) -> Selection:
    ranges: list[tuple[int, int, int]] = []
    shape = []
    for item in spelled_out(key, len(lengths)):
        if item is None:
            shape.append(1)
        elif isinstance(item, slice):
            start, stop, step = item.indices(lengths[len(ranges)])
            count = max(0, -((start - stop) // step))
            ranges.append((start, count, step))
            shape.append(count)
        else:
            ranges.append((position(item, len(ranges), lengths[len(ranges)]), 1, 1))
    return Selection(ranges, tuple(shape))


def spelled_out(key: Any, dimensions: int) -> list[Any]:
    """With a whole slice for each axis that the key leaves out."""
    items = list(key) if isinstance(key, tuple) else [key]
    gaps = [place for place, item in enumerate(items) if item is Ellipsis]
    named = sum(item is not None for item in items) - len(gaps)
    if len(gaps) > 1:
        raise IndexError("an index can have only one ellipsis")
    if named > dimensions:
        raise IndexError(f"too many indices: the train has {dimensions} variables, but {named} were indexed")
    gap = gaps[0] if gaps else len(items)
    return [*items[:gap], *[slice(None)] * (dimensions - named), *items[gap + 1:]]


def position(item: Any, axis: int, length: int) -> int:
    if isinstance(item, bool) or not hasattr(item, "__index__") or getattr(item, "ndim", 0) > 0:
        raise IndexError(f"an index is an integer or a slice, not {item!r}; for coordinates, call the train")
    index = operator.index(item)
    if not -length <= index < length:
        raise IndexError(f"index {index} is out of bounds for axis {axis} with size {length}")
    return index % length
