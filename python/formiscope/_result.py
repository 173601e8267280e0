"""What an analysis gives."""

from __future__ import annotations

import builtins
import functools
from collections.abc import Iterable
from typing import (
    Any,
    Literal,
    NoReturn,
    Self,
    SupportsFloat,
    SupportsIndex,
    TypeAlias,
    final,
    get_args,
)

import numpy as np
from numpy.typing import NDArray

from . import _core, _keywords
from ._figure import Figure, StrPath, warn_of
from ._sources import ArrayReader, BoxReader

Columns: TypeAlias = dict[str, NDArray[Any]]

Export: TypeAlias = Literal[
    "barcode",
    "tracks",
    "betti",
    "events",
    "spans",
    "aligned",
    "sweep",
    "labels",
    "formigram",
    "overlay",
    "ctc",
    "geff",
    "workspace",
]
FigureKind: TypeAlias = Literal[
    "barcode",
    "diagram",
    "betti",
    "formigram",
    "frames",
    "overview",
    "spacetime",
    "volume",
    "sweep",
    "measure",
]
ColourBy: TypeAlias = (
    Literal["identity", "lifetime", "area", "birth", "event", "founder", "generation", "stability"]
    | str
)

_EXPORTS = get_args(Export)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


@final
class Barcode:
    """The result of `formiscope.barcode`. It never changes, and it can be pickled.

    Tables are dicts of numpy columns, as ``pandas.DataFrame`` takes them. They have the columns
    of the command line's files, and hold only the bars that pass the filter. Where `dim` is
    optional it is that of the filter, or else 0: components, rather than holes.
    """

    __slots__ = ("__weakref__", "_folder", "_outcome", "_reader")
    _outcome: _core.Outcome
    # For the pictures behind figures.
    _reader: ArrayReader | BoxReader | None
    # It holds the pictures that were given as an array.
    _folder: _keywords.Folder | None

    def __init__(self, *_: NoReturn) -> None:
        raise TypeError("a Barcode is made by formiscope.barcode()")

    @classmethod
    def _new(
        cls,
        outcome: _core.Outcome,
        reader: ArrayReader | BoxReader | None,
        folder: _keywords.Folder | None,
    ) -> Self:
        result = cls.__new__(cls)
        result._outcome, result._reader, result._folder = outcome, reader, folder
        return result

    @property
    def threshold(self) -> float:
        """The one that was used, whether given or automatic."""
        return self._outcome.threshold()

    @property
    def frames(self) -> range:
        """The source's numbers for the analysed frames."""
        return range(*self._outcome.frames())

    @property
    def notes(self) -> tuple[str, ...]:
        """What the command line says on stderr, such as how the threshold was picked."""
        return tuple(self._outcome.notes())

    def diagram(self, dim: SupportsIndex) -> NDArray[np.float64]:
        """The (N, 2) persistence diagram, for GUDHI and persim, in the order of the bars' ids.

        A bar is (birth_level / 2, (death_level + 1) / 2), which counts analysed frames.
        """
        return self._outcome.diagram(self._dim(dim)).reshape(-1, 2)

    def bars(self) -> Columns:
        """A row for each bar. Times are NaN if the source has none."""
        return self._outcome.bars()

    def tracks(self) -> Columns:
        """A row for each bar and frame. The first four columns are those of napari's Tracks."""
        return self._outcome.tracks()

    def events(self) -> Columns:
        """A row for each appearance, split, merge and vanishing, in order of time."""
        return self._outcome.events()

    def spans(self) -> Columns:
        """A row for each object between two events, such as a cell from birth to division."""
        return self._measured().spans()

    def aligned(self, event: str, around: SupportsIndex = 5) -> Columns:
        """The measured tracks in so many frames before and after each event of this kind."""
        return self._measured().aligned((event, _keywords.whole("around", around)))

    def parents(self) -> Columns:
        """A row for each bar: its track_id, and the parent_id of the bar it split from, or 0."""
        return self._outcome.parents()

    def betti(self) -> Columns:
        """A row for each level, with its components (b0), holes or tunnels (b1), cavities (b2)."""
        return self._outcome.betti()

    def sweep(self) -> Columns:
        """The same for each threshold, if `stability` or `thresholds` was given."""
        return self._outcome.sweep()

    def labels(self, frame: SupportsIndex, dim: SupportsIndex | None = None) -> NDArray[np.uint32]:
        """The uncropped picture or volume of one of `frames`, with each pixel's bar's id, or 0."""
        number, frames = _keywords.whole("frame", frame), self.frames
        if number not in frames:
            raise IndexError(f"frame {number} is not among the analysed frames, {frames}")
        pixels = self._outcome.labels(frames.index(number), self._optional_dim(dim))
        return pixels.reshape(self._outcome.shape())

    def formigram(self, dim: SupportsIndex | None = None) -> tuple[Columns, Columns]:
        """The graph of splits and merges, as tables of vertices and of edges.

        An edge's source lies inside its target; both are row numbers of vertices.
        """
        return self._outcome.formigram(self._optional_dim(dim))

    def figure(
        self,
        kind: FigureKind = "barcode",
        *,
        dim: SupportsIndex | None = None,
        size: Iterable[SupportsIndex] | str | None = None,
        dpi: SupportsIndex | None = None,
        title: str | None = None,
        range: slice | builtins.range | str | None = None,
        highlight: Iterable[SupportsIndex] | int | None = None,
        focus: bool = False,
        unit: Literal["frames", "seconds"] | None = None,
        order: Literal["birth", "length", "size", "packed"] | None = None,
        style: Literal["rivers", "lanes"] | None = None,
        background: Literal["white", "dark", "transparent"] | None = None,
        panels: SupportsIndex | None = None,
        contrast: Iterable[SupportsFloat] | None = None,
        gamma: SupportsFloat | None = None,
        picture: Literal["grey", "colour"] | None = None,
        colour_by: ColourBy | None = None,
        at: SupportsIndex | None = None,
        turn: Iterable[SupportsFloat] | None = None,
        of: str | None = None,
        event: str | None = None,
        around: SupportsIndex | None = None,
        against: str | None = None,
        histogram: bool = False,
    ) -> Figure:
        """Draw a figure. The keywords are the options of ``formiscope figure``.

        Parameters
        ----------
        dim
            Show only components (0) or holes (1).
        size
            (width, height) in pixels, or on paper, such as "85x60mm" or "7x4in".
        dpi
            A PNG's resolution.
        range
            Show only these source frames.
        highlight
            The ids of bars to name; the others are dimmed.
        focus
            In the formigram, show only the highlighted bars and their neighbours.
        unit, order
            Of the time axis, and of a barcode's bars.
        style
            Of a formigram: bands as wide as their components are large, or thin lanes.
        panels, contrast
            How many frames to show, and the values that they show as (black, white).
        gamma, picture
            Below 1, faint parts get brighter. "colour" shows colour and label images in colour.
        colour_by
            What the colours of bars stand for; it may be a measure, such as "speed".
        at, turn
            In spacetime and volume: the frame that is shown, and (turn, tilt) in degrees.
        of, event, around, against, histogram
            In measure: the column to plot over time, around each event of a kind, against another
            column, or as a histogram.
        """
        keywords = locals().copy()
        del keywords["self"], keywords["dim"], keywords["kind"]
        if highlight is not None:
            keywords["highlight"] = _keywords.bar_ids(highlight)
        chosen_dim, looks = self._optional_dim(dim), _keywords.given_values("figure", **keywords)
        return Figure._new(kind, functools.partial(self._draw, chosen_dim, kind, looks))

    def save(
        self,
        path: StrPath,
        kind: Export = "barcode",
        *,
        dim: SupportsIndex | None = None,
        event: str | None = None,
        around: SupportsIndex = 5,
        opacity: SupportsFloat | None = None,
        outlines: bool = True,
        contrast: Iterable[SupportsFloat] | None = None,
        gamma: SupportsFloat | None = None,
        picture: Literal["grey", "colour"] | None = None,
        colour_by: ColourBy | None = None,
    ) -> None:
        """Write the file that the command line writes; the extension chooses the format.

        barcode: .csv .json .ron .npz; the tables: .csv; labels: .tif;
        formigram: .graphml .dot .json; overlay: .mp4 .gif; workspace: .ron; ctc: a folder;
        geff: a folder whose name ends in .geff.
        `event` and `around` are for aligned. The keywords after them are for an overlay.
        """
        if kind not in _EXPORTS:
            raise ValueError(f"kind is one of {', '.join(_EXPORTS)}, not {kind!r}")
        if (kind == "aligned") != (event is not None):
            raise TypeError('event is for the kind "aligned", which needs one')
        name, chosen_dim = _keywords.path("path", path), self._optional_dim(dim)
        looks = _keywords.given_values(
            "overlay",
            opacity=opacity,
            no_outlines=not outlines or None,
            contrast=contrast,
            gamma=gamma,
            picture=picture,
            colour_by=colour_by,
        )
        if kind == "overlay":
            warn_of(self._outcome.save_overlay(chosen_dim, looks, self._pictures(), name))
        elif looks:
            raise TypeError("opacity, outlines, contrast and colours are only for an overlay")
        else:
            outcome = self._measured() if kind in ("spans", "aligned") else self._outcome
            alignment = None if event is None else (event, _keywords.whole("around", around))
            warn_of(outcome.save(kind, chosen_dim, alignment, name))

    def _measured(self) -> _core.Outcome:
        self._outcome.measure(self._pictures())
        return self._outcome

    def _dim(self, dim: SupportsIndex) -> int:
        number = _keywords.checked_dim(dim, len(self._outcome.shape()) - 1)
        self._outcome.check_dim(number)
        return number

    def _optional_dim(self, dim: SupportsIndex | None) -> int | None:
        return None if dim is None else self._dim(dim)

    def _draw(
        self, dim: int | None, kind: str, looks: dict[str, list[str]], path: str | None
    ) -> tuple[str, list[str]]:
        return self._outcome.figure(dim, kind, looks, self._pictures(), path)

    def _pictures(self) -> ArrayReader | BoxReader | None:
        return self._reader and self._reader.afresh()

    def __repr__(self) -> str:
        components, holes, hidden = self._outcome.counts()
        shape = self._outcome.shape()
        return (
            f"<formiscope.Barcode of {self._outcome.name()!r}: "
            f"{_count(components, 'H0 bar')}, {_count(holes, f'H{len(shape) - 1} bar')}"
            f"{f', {hidden} hidden by the filter' if hidden else ''}; "
            f"{_count(len(self.frames), 'frame')} of {'x'.join(map(str, shape[::-1]))}, "
            f"threshold {self.threshold:g}>"
        )

    def _repr_svg_(self) -> str:
        return self.figure().svg

    def __getstate__(self) -> bytes:
        return _core.pack(self._outcome)

    def __setstate__(self, state: bytes) -> None:
        self._outcome, self._reader, self._folder = _core.unpack(state), None, None

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self
