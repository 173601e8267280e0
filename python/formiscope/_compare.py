"""Two results side by side."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable
from typing import Literal, NoReturn, SupportsIndex, final

from . import _core, _keywords
from ._figure import Figure, StrPath, warn_of
from ._result import Barcode, Columns


@final
class Comparison:
    """The result of `formiscope.compare`. A notebook shows its figure."""

    __slots__ = ("_compared", "_unit")
    _compared: _core.Compared
    _unit: str

    def __init__(self, *_: NoReturn) -> None:
        raise TypeError("a Comparison is made by formiscope.compare()")

    @property
    def bottleneck(self) -> dict[int, float]:
        """The distance for each dimension that both results report."""
        return self._compared.distances()

    def matches(self) -> Columns:
        """A row for each pair of bars, and for each bar without a partner, whose id is then 0."""
        return self._compared.matches()

    def figure(
        self,
        *,
        size: Iterable[SupportsIndex] | str | None = None,
        dpi: SupportsIndex | None = None,
        title: str | None = None,
        background: Literal["white", "dark", "transparent"] | None = None,
    ) -> Figure:
        """Draw both barcodes on one time axis. The keywords are those of `Barcode.figure`."""
        looks = _keywords.given_values(
            "figure", size=size, dpi=dpi, title=title, background=background
        )
        return Figure._new("comparison", functools.partial(self._compared.figure, looks))

    def __repr__(self) -> str:
        distances = ", ".join(f"H{dim} {it:g}" for dim, it in self.bottleneck.items())
        return f"<formiscope.Comparison: bottleneck {distances} {self._unit}>"

    def _repr_svg_(self) -> str:
        return self.figure().svg


def compare(
    a: Barcode | StrPath, b: Barcode | StrPath, *, unit: Literal["frames", "seconds"] = "frames"
) -> Comparison:
    """Match the bars of two results so that the largest difference is least.

    Each result's time starts at its first analysed frame. In frames, the distance is that of
    their `diagram`. Either may be the path of a saved barcode.
    """
    for result in (a, b):
        if not isinstance(result, Barcode | str | bytes | os.PathLike):
            kind = type(result).__name__
            raise TypeError(f"compare takes results of barcode() or saved barcodes, not {kind}")
    first, second = (it._outcome if isinstance(it, Barcode) else os.fsdecode(it) for it in (a, b))
    if unit not in ("frames", "seconds"):
        raise ValueError(f"unit is 'frames' or 'seconds', not {unit!r}")
    comparison = Comparison.__new__(Comparison)
    comparison._compared, cautions = _core.compare(first, second, unit == "seconds")
    comparison._unit = unit
    warn_of(cautions)
    return comparison
