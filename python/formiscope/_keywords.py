"""Keywords as the command line's words.

Only types are checked here. Values are left to the command line's own parser.
"""

import operator
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

Spelling = Callable[[str, Any], str]


def _wrong_type(name: str, expected: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {expected}, not {type(value).__name__}")


def whole(name: str, value: Any) -> int:
    if isinstance(value, bool | np.bool_):
        raise _wrong_type(name, "a whole number", value)
    try:
        return operator.index(value)
    except TypeError:
        raise _wrong_type(name, "a whole number", value) from None


def checked_dim(value: Any) -> int:
    dim = whole("dim", value)
    if dim not in (0, 1):
        raise ValueError(f"dim is 0 or 1, not {dim}")
    return dim


def path(name: str, value: Any) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise _wrong_type(name, "a path", value)
    return os.fsdecode(value)


def _whole(name: str, value: Any) -> str:
    return str(whole(name, value))


def _real(name: str, value: Any) -> str:
    is_text = isinstance(value, str | bytes)
    if is_text or not hasattr(value, "__float__") or np.ndim(value) or np.iscomplexobj(value):
        raise _wrong_type(name, "a number", value)
    return repr(float(value)).removesuffix(".0")


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise _wrong_type(name, "a string", value)
    return value


def _or_text(spell: Spelling) -> Spelling:
    """Also takes the value as the command line writes it."""
    return lambda name, value: value if isinstance(value, str) else spell(name, value)


def _several(spell: Spelling, separator: str = ",") -> Spelling:
    def spell_each(name: str, values: Any) -> str:
        if isinstance(values, bytes) or not isinstance(values, Iterable):
            raise _wrong_type(name, "a tuple or a list", values)
        return separator.join(spell(f"each item of {name}", value) for value in values)

    return _or_text(spell_each)


def _span(name: str, value: Any) -> str:
    if not isinstance(value, slice | range):
        raise _wrong_type(name, "a slice or a range", value)
    parts = [value.start, value.stop, value.step]
    start, stop, step = ("" if part is None else _whole(name, part) for part in parts)
    if "-" in start + stop + step:
        raise ValueError(f"{name} count forwards from 0, so {value} cannot be used")
    return f"{start}:{stop}" + ("" if step in ("", "1") else f":{step}")


def _highlight(name: str, value: Any) -> str:
    ids = [value] if isinstance(value, int | np.integer) else value
    return _several(_whole)(name, ids) or "none"


_SPELLINGS: dict[str, Spelling] = {
    "connectivity": _whole,
    "construction": _text,
    "threshold": _or_text(_real),
    "blur": _real,
    "local": _whole,
    "min_area": _whole,
    "min_hole": _whole,
    "channel": _or_text(_whole),
    "slice": _whole,
    "time": _whole,
    "frames": _or_text(_span),
    "crop": _several(_whole),
    "min_frames": _whole,
    "dim": _whole,
    "min_peak_area": _whole,
    "hide_events": _several(_text),
    "settings": path,
    "source": path,
    "threads": _whole,
    "max_memory": _or_text(_real),
    # Figures and overlays
    "kind": _text,
    "size": _several(_whole, "x"),
    "dpi": _whole,
    "title": _text,
    "range": _or_text(_span),
    "highlight": _highlight,
    "unit": _text,
    "order": _text,
    "background": _text,
    "panels": _whole,
    "contrast": _several(_real),
    "opacity": _real,
}
_UNDOABLE_SWITCHES = {"pad", "invert", "subtract_background", "split_labels"}
_SWITCHES = _UNDOABLE_SWITCHES | {"all_bars", "focus", "no_outlines"}

# What None means, where that differs from leaving the keyword out.
_WORDS_FOR_NONE = {"crop": "--no-crop", "local": "--no-local", "frames": "--frames=:"}
_CLEARED_BY_NONE = {"dim", "slice", "time", "hide_events"}
_IGNORED_IF_NONE = {"settings", "source", "threads", "max_memory"}


def to_words(given: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The options, and the names of those that were emptied but that no option can empty."""
    words, cleared = [], []
    for name, value in given.items():
        option = name.replace("_", "-")
        if name in _SWITCHES:
            if not isinstance(value, int | np.integer | np.bool_):
                raise _wrong_type(name, "True or False", value)
            if value:
                words.append(f"--{option}")
            elif name in _UNDOABLE_SWITCHES:
                words.append(f"--no-{option}")
        elif value is None and name in _WORDS_FOR_NONE:
            words.append(_WORDS_FOR_NONE[name])
        elif value is None and name in _CLEARED_BY_NONE:
            cleared.append(name)
        elif value is not None or name not in _IGNORED_IF_NONE:
            text = _SPELLINGS[name](name, value)
            if name == "hide_events" and not text:
                cleared.append(name)
            else:
                words.append(f"--{option}={text}")
    return words, cleared


def given_words(**keywords: Any) -> list[str]:
    """For keywords whose default is None."""
    return to_words({name: value for name, value in keywords.items() if value is not None})[0]
