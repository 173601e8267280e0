"""Groups of recordings side by side."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, NoReturn, Protocol, final

import numpy as np
from numpy.typing import NDArray

from . import _core, _keywords
from ._figure import Figure, StrPath, warn_of
from ._result import Columns

_DESIGN = ("input", "group", "replicate", "pictures")


class _Client(Protocol):
    """What a study needs of a Dask client."""

    def map(self, function: Any, jobs: list[str], /, *, pure: bool) -> Any: ...
    def gather(self, futures: Any, /) -> Any: ...


class Features(NamedTuple):
    """For scikit-learn: a row for each recording that was analysed."""

    X: NDArray[np.float64]
    #: Its group.
    y: NDArray[np.str_]
    #: Its replicate, as a number. Give them to a splitter, so that none is both taught and tested.
    groups: NDArray[np.intp]
    #: Of the columns of X: the measures that every recording has.
    names: tuple[str, ...]


@final
class Study:
    """The result of `formiscope.study`. Its tables are dicts of numpy columns, as the files."""

    __slots__ = ("_studied",)
    _studied: _core.Studied

    def __init__(self, *_: NoReturn) -> None:
        raise TypeError("a Study is made by formiscope.study()")

    @property
    def settings(self) -> str:
        """The options that all recordings had, with every automatic choice made."""
        return self._studied.settings()

    @property
    def notes(self) -> tuple[str, ...]:
        """What the command line says on stderr, such as why a recording was left out."""
        return tuple(self._studied.notes())

    def recordings(self) -> Columns:
        """A row for each recording, with its status and its measures."""
        return self._studied.table("recordings")

    def groups(self) -> Columns:
        """A row for each group and measure, over the means of its replicates."""
        table = self._studied.table("groups")
        return table | {"n": table["n"].astype(np.int64)}

    def tests(self) -> Columns:
        """A row for each measure and pair of groups."""
        return self._studied.table("tests")

    def curves(self) -> Columns:
        """A row for each group, curve and time."""
        return self._studied.table("curves")

    def features(self) -> Features:
        """The measures as a matrix with no missing values."""
        table = self.recordings()
        analysed = table["status"] == "ok"
        measures = {name: it[analysed] for name, it in table.items() if it.dtype.kind == "f"}
        names = tuple(name for name, it in measures.items() if not np.isnan(it).any())
        labels = np.column_stack([table["group"], table["replicate"]])[analysed]
        replicates = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
        matrix = np.column_stack([measures[name] for name in names])
        return Features(matrix, table["group"][analysed], replicates, names)

    def figure(self) -> Figure:
        """A plot for each measure and each curve, and the map of the recordings."""
        return Figure._new("study", self._studied.figure)

    def save(self, folder: StrPath) -> None:
        """Write the folder that the command line writes."""
        self._studied.save(_keywords.path("folder", folder))

    def _repr_svg_(self) -> str:
        return self.figure().svg


def _summarise(job: str) -> str:
    return _core.summarise(job)


def _rows(design: Mapping[str, Iterable[Any]]) -> list[list[str]]:
    columns = {str(name).lower(): list(design[name]) for name in design}
    if missing := [name for name in _DESIGN[:2] if name not in columns]:
        raise ValueError(f"the design has no column {missing[0]}")

    def text(cell: Any) -> str:
        if cell is None or (isinstance(cell, float) and np.isnan(cell)):
            return ""
        return os.fsdecode(cell) if isinstance(cell, bytes | os.PathLike) else str(cell)

    blank = [None] * len(columns["input"])
    cells = zip(*(columns.get(name, blank) for name in _DESIGN), strict=True)
    return [[text(cell) for cell in row] for row in cells]


def study(
    design: StrPath | Mapping[str, Iterable[Any]],
    *,
    client: _Client | None = None,
    cache: StrPath | None = None,
    **options: Any,
) -> Study:
    """Analyse many recordings under the same settings, and compare their groups.

    Parameters
    ----------
    design
        The path of a design or a saved study; or a DataFrame or a dict with the columns input and
        group, and perhaps replicate and pictures.
    client
        A Dask client, whose workers analyse the recordings. They need the same paths.
    cache
        A folder that keeps each recording's summary, so that only what has changed is redone.
    options
        The keywords of `barcode`, for all recordings.
    """
    if unknown := set(options) - set(_core.forms("barcode")):
        raise TypeError(f"study() got an unexpected keyword argument {min(unknown)!r}")
    if isinstance(design, str | bytes | os.PathLike):
        path, rows = os.fsdecode(design), []
    else:
        path, rows = None, _rows(design)

    def spread(jobs: list[str]) -> list[str]:
        assert client is not None
        # A file may have changed since the same job was last run.
        return list(client.gather(client.map(_summarise, jobs, pure=False)))

    folder = None if cache is None else _keywords.path("cache", cache)
    result = Study.__new__(Study)
    result._studied, cautions = _core.study(
        path, rows, _keywords.of_analysis(options), folder, None if client is None else spread
    )
    warn_of(cautions)
    return result
