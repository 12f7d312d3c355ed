"""Turns keyword arguments into the command's options, and the options in its messages back."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

# The name is what messages call it.
OUTPUT = "--output=the result"

# These belong to the calls themselves.
RESERVED = {"output", "json", "complex", "shapes", "estimate"}

NAMES = "auto|clenshaw|patched|direct|multiscale|cross|svd|serial|interleaved|fused|rms|max|cpu"
OPTION = re.compile(rf"--([a-z][a-z-]*[a-z])(?: (?:(\d(?:[\d.]*\d)?(?:e[-+]?\d+)?)|({NAMES}))\b)?")


def arguments(options: Mapping[str, Any]) -> list[str]:
    words: list[str] = []
    for name, value in options.items():
        if name in RESERVED:
            raise ValueError(f"unknown option '{name}'")
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [f"{flag}={text}" for text in texts(name, value)]
    return words


def build_arguments(inputs: Iterable[str], options: Mapping[str, Any]) -> list[str]:
    return [OUTPUT, "--json", *(f"--input={name}={name}" for name in inputs), *arguments(options)]


def texts(name: str, value: Any) -> list[str]:
    """One for each time that the option is given."""
    if isinstance(value, str):
        return [value]
    if isinstance(value, Mapping):
        return [f"{key}={listed(item)}" for key, item in value.items()]
    if name in ("domain", "range"):
        ends = np.asarray(value)
        if ends.ndim not in (1, 2) or ends.shape[-1] != 2:
            raise ValueError(f"{name} needs a pair (lower, upper) or a list of pairs, not {value!r}")
        return [",".join(f"{lower}:{upper}" for lower, upper in ends.reshape(-1, 2).tolist())]
    if name == "pivot":
        return [listed(point) for point in np.atleast_1d(value)]
    return [listed(value)]


def listed(value: Any) -> str:
    return ",".join(map(str, np.ravel(value).tolist()))


def variables(axes: int | Iterable[int], dimensions: int) -> list[int]:
    """Axes as NumPy counts them, as the command does."""
    given = list(axes) if isinstance(axes, Iterable) else [axes]
    for axis in given:
        if not isinstance(axis, (int, np.integer)) or not -dimensions <= axis < dimensions:
            raise ValueError(f"the train has the axes 0 to {dimensions - 1}, and no axis {axis!r}")
    return [int(axis) % dimensions + 1 for axis in given]


def in_python_terms(message: str) -> str:
    def keyword(option: re.Match[str]) -> str:
        name = option[1].replace("-", "_")
        if option[3]:
            return f"{name}='{option[3]}'"
        return f"{name}={option[2]}" if option[2] else name

    message = re.sub(r"; see qtt \S+ --help", "", message)
    message = re.sub(r"; build re\(g\).*", "; take its .real, .imag or abs()", message)
    return OPTION.sub(keyword, message)
