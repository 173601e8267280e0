"""A drawing of a result."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from typing import NoReturn, Self, TypeAlias, final

from . import _keywords

StrPath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
# Saves the figure if it is given a path, and returns the SVG and the warnings.
_Draw: TypeAlias = Callable[[str | None], tuple[str, list[str]]]


def warn_of(cautions: Iterable[str], *, depth: int = 1) -> None:
    """Blames the line that called this function's caller, or one further out."""
    for caution in cautions:
        warnings.warn(caution, stacklevel=2 + depth)


@final
class Figure:
    """The result of `Barcode.figure` and `Comparison.figure`. A notebook shows it."""

    __slots__ = ("_draw", "_kind", "_svg")
    _draw: _Draw
    _kind: str
    _svg: str

    def __init__(self, *_: NoReturn) -> None:
        raise TypeError("a Figure is made by Barcode.figure()")

    @classmethod
    def _new(cls, kind: str, draw: _Draw) -> Self:
        figure = cls.__new__(cls)
        figure._kind, figure._draw = kind, draw
        figure._svg, cautions = draw(None)
        warn_of(cautions, depth=2)
        return figure

    @property
    def svg(self) -> str:
        """The whole SVG document."""
        return self._svg

    def save(self, path: StrPath) -> None:
        """Write an .svg, .pdf or .png file."""
        # Each format has its own layout, as a size in pixels means a PNG's own.
        warn_of(self._draw(_keywords.path("path", path))[1])

    def __repr__(self) -> str:
        return f"<formiscope.Figure: {self._kind}>"

    def _repr_svg_(self) -> str:
        return self._svg
