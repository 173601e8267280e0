"""Keywords as values of the compiled half's settings.

Only types are checked here, by the form that each setting declares. Ranges are checked there.
"""

import operator
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _core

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


def checked_dim(value: Any, holes: int = 1) -> int:
    """0 for components, and 1 for what is called `holes`."""
    dim = whole("dim", value)
    if dim not in (0, holes):
        raise ValueError(f"dim is 0 or {holes}, not {dim}")
    return min(dim, 1)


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


def _several(spell: Spelling) -> Spelling:
    def spell_each(name: str, values: Any) -> str:
        if isinstance(values, bytes) or not isinstance(values, Iterable):
            raise _wrong_type(name, "a tuple or a list", values)
        return ",".join(spell(f"each item of {name}", value) for value in values)

    return _or_text(spell_each)


def _repeated(name: str, values: Any) -> list[str]:
    """One value of several numbers, or a list of such values."""
    if isinstance(values, bytes) or not isinstance(values, Iterable):
        raise _wrong_type(name, "a tuple or a list", values)
    items = [values] if isinstance(values, str) else list(values)
    is_one = items and not isinstance(items[0], Iterable)
    return [_several(_whole)(name, item) for item in ([items] if is_one else items)]


def _span(name: str, value: Any) -> str:
    if not isinstance(value, slice | range):
        raise _wrong_type(name, "a slice or a range", value)
    parts = [value.start, value.stop, value.step]
    start, stop, step = ("" if part is None else _whole(name, part) for part in parts)
    if "-" in start + stop + step:
        raise ValueError(f"{name} count forwards from 0, so {value} cannot be used")
    return f"{start}:{stop}" + ("" if step in ("", "1") else f":{step}")


def _switch(name: str, value: Any) -> str:
    if not isinstance(value, int | np.integer | np.bool_):
        raise _wrong_type(name, "True or False", value)
    return "true" if value else "false"


reals = _several(_real)

_SPELLINGS: dict[str, Spelling] = {
    "switch": _switch,
    "whole": _whole,
    "real": _real,
    "number": _or_text(_real),
    "text": _text,
    "path": path,
    "span": _or_text(_span),
    "wholes": _several(_whole),
    "reals": reals,
    "names": _several(_text),
}


def values(function: str, given: Mapping[str, Any]) -> dict[str, list[str]]:
    """An empty list asks for the default, even over a workspace's value."""
    forms, found = _core.forms(function), dict[str, list[str]]()
    for name, value in given.items():
        form, is_optional = forms[name]
        if value is None and is_optional:
            found[name] = []
        elif form == "repeated":
            found[name] = _repeated(name, value)
        else:
            word = _SPELLINGS[form](name, value)
            is_empty_list = word == "" and (form == "names" or name == "bad_frames")
            found[name] = [] if is_empty_list else [word]
    return found


def given_values(function: str, **keywords: Any) -> dict[str, list[str]]:
    """For keywords whose default is None."""
    return values(function, {name: it for name, it in keywords.items() if it is not None})


def bar_ids(value: Any) -> str:
    ids = [value] if isinstance(value, int | np.integer) else value
    return _several(_whole)("highlight", ids) or "none"


class Folder:
    """A temporary one, which lasts as long as it is held."""

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp()
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def to_file(given: dict[str, Any], name: str) -> Folder | None:
    """An array that was given for this keyword becomes the path of a file in that folder."""
    value = given.get(name)
    if value is None or isinstance(value, str | bytes | os.PathLike):
        return None
    folder, array = Folder(), np.asarray(value)
    given[name] = os.path.join(folder.path, f"{name}.npy")
    # Pages of three or four columns must not pass for colours.
    np.save(given[name], array[..., np.newaxis] if array.ndim == 3 else array)
    return folder


def limits(name: str, value: Any) -> str:
    """From (low, high), of which either may be None."""
    if isinstance(value, str):
        return value
    if not isinstance(value, Iterable) or len(pair := list(value)) != 2:
        raise _wrong_type(name, "a pair (low, high)", value)
    return ":".join("" if it is None else _real(name, it) for it in pair)


def of_analysis(given: Mapping[str, Any]) -> dict[str, list[str]]:
    """`values` for the keywords of `barcode`, of which some take more than one form."""
    spelt = dict(given)
    if np.ndim(given.get("pixel_size", 0)) == 1:
        spelt["pixel_size"] = reals("pixel_size", given["pixel_size"])
    if given.get("area_balance") is not None:
        spelt["area_balance"] = limits("area_balance", given["area_balance"])
    if isinstance(keep := given.get("keep"), Mapping):
        spelt["keep"] = [f"{name}={limits('keep', it)}" for name, it in keep.items()]
    return values("barcode", spelt)
