"""Advice that has been tried: each likely reading of a file, with the counts that it gives."""

import shlex
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .._errors import InputError, caught_warnings
from .._questions import Choice, Question
from .tables._columns import combined

T = TypeVar("T")
# Reads with these arguments, all of the input or only a sample, and says what came out.
Trial = Callable[[dict[str, Any], bool], str]

_MOST_TRIALS = 24
_MOST_OFFERED = 8
_MOST_FOLLOWED = 4  # answers to a further question
_SWITCHES = {
    "day_first": ("--month-first", "--day-first"),
    "two_mode": ("--no-two-mode", "--two-mode"),
    "names": ("--no-names", ""),
}


def advised(read: Callable[[], T], given: Mapping[str, Any], trial: Trial) -> T:
    """The result of `read`. If it asks a question, the error lists the answers that work.

    `given` has every argument that a choice may set. The error's `readings` has those of each line.
    """
    try:
        return read()
    except Question as question:
        cause, choices = str(question), question.choices
    # A sample may lack what an option names, such as a layer.
    offered = _tried(choices, given, trial, True) or _tried(choices, given, trial, False)
    lines = [
        f"  `{flags(options)}` gives {counts}" + f" ({meaning})" * bool(meaning)
        for (options, meaning), counts in offered
    ]
    if lines:
        changed = {x: y for x, y in offered[0][0].options.items() if y is not given.get(x)}
        arguments = ", ".join(f"{name}={value!r}" for name, value in changed.items())
        lines = [f"{cause} Likely readings:", *lines, f"In Python, the first is {arguments}."]
    error = InputError("\n".join(lines) or cause)
    error.readings = [choice.options for choice, _ in offered]  # type: ignore[attr-defined]
    raise error


def _tried(
    choices: list[Choice], given: Mapping[str, Any], trial: Trial, sample: bool
) -> list[tuple[Choice, str]]:
    """The choices that work. One that raises a further question is followed to its answers."""
    start = Choice({name: value for name, value in given.items() if _flags(name, value)})
    waiting = deque(([at], _joined(start, choice, given)) for at, choice in enumerate(choices))
    done, offered = [start.options], list[tuple[list[int], Choice, str]]()
    while waiting and len(done) <= _MOST_TRIALS:
        rank, choice = waiting.popleft()
        if choice.options in done:
            continue
        done.append(choice.options)
        try:
            with caught_warnings():
                offered.append((rank, choice, trial({**given, **choice.options}, sample)))
        except Question as further:
            answers = enumerate(further.choices[:_MOST_FOLLOWED])
            waiting.extend(([*rank, at], _joined(choice, x, given)) for at, x in answers)
        except InputError:
            continue
    shortest = sorted(offered, key=lambda offer: len(offer[0]))[:_MOST_OFFERED]
    return [(choice, counts) for _, choice, counts in sorted(shortest, key=lambda offer: offer[0])]


def _joined(first: Choice, second: Choice, given: Mapping[str, Any]) -> Choice:
    more = {name: value for name, value in second.options.items() if name in given}
    if "columns" in more:
        more["columns"] = combined(first.options.get("columns"), more["columns"])
    return Choice(first.options | more, ", ".join(filter(None, (first.meaning, second.meaning))))


def flags(options: Mapping[str, Any]) -> str:
    """Arguments of `read_multiplex` as they are typed in a shell.

    >>> print(flags({"columns": "layer=air line", "two_mode": False, "timed": True}))
    --columns 'layer=air line' --no-two-mode --timed
    """
    return " ".join(filter(None, (_flags(name, value) for name, value in options.items())))


def _flags(name: str, value: Any) -> str:
    flag = f"--{name.replace('_', '-')}"
    if value is None:
        return ""
    if isinstance(value, bool):
        return _SWITCHES.get(name, ("", flag))[value]
    if name == "directed":
        layers = [value] if isinstance(value, str) or not hasattr(value, "__iter__") else value
        return " ".join(f"--directed-layer {shlex.quote(str(layer))}" for layer in layers)
    if isinstance(value, Mapping):
        groups = {x: y if isinstance(y, list | tuple) else [y] for x, y in value.items()}
        value = ",".join(f"{x}={'+'.join(map(_key, keys))}" for x, keys in groups.items())
    elif isinstance(value, list | tuple):
        value = ",".join(map(_key, value))
    value = {"\t": "tab", " ": "space"}.get(str(value), str(value))
    return f"{flag}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"


def _key(key: Any) -> str:
    return "_" if key is None else key if isinstance(key, str) else f"@{key}"
