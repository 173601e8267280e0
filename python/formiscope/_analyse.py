"""The one way in."""

from __future__ import annotations

import builtins
import contextlib
import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from . import _core, _keywords
from ._figure import StrPath, warn_of
from ._result import Barcode
from ._sources import ArrayReader, BoxReader, Indexable, Reader, open_reader

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Limits: TypeAlias = tuple[SupportsFloat | None, SupportsFloat | None]
_OMITTED = object()


def _marking_omitted_keywords(function: _Function) -> _Function:
    """A keyword that is left out arrives as _OMITTED; help() still shows its usual value."""
    vars(function)["__signature__"] = inspect.signature(function)
    function.__kwdefaults__ = dict.fromkeys(function.__kwdefaults__ or (), _OMITTED)
    return function


@_marking_omitted_keywords
def barcode(
    source: StrPath | ArrayLike | Indexable | Iterable[ArrayLike],
    *,
    connectivity: SupportsIndex = 8,
    construction: Literal["union", "intersection"] = "union",
    threshold: Literal["auto"] | SupportsFloat = "auto",
    ceiling: SupportsFloat | None = None,
    pad: bool = False,
    periodic: str | None = None,
    invert: bool = False,
    blur: SupportsFloat = 0,
    local: SupportsIndex | None = None,
    subtract_background: bool = False,
    split_labels: bool = False,
    separate: Literal["auto"] | SupportsFloat | None = None,
    trim: bool = False,
    strokes: StrPath | ArrayLike | None = None,
    learn: bool = False,
    min_area: SupportsIndex = 0,
    min_hole: SupportsIndex = 0,
    speck_area: SupportsIndex = 0,
    pinhole_area: SupportsIndex = 0,
    tune: bool = False,
    correct_brightness: bool = False,
    correct_drift: bool = False,
    bad_frames: Iterable[SupportsIndex] | str = (),
    bridge: SupportsIndex = 0,
    region: StrPath | None = None,
    ignore: Iterable[Iterable[SupportsIndex] | str] = (),
    link: Literal["overlap", "lineage", "ids"] = "overlap",
    repair: bool = False,
    edit_link: Iterable[Iterable[SupportsIndex] | str] = (),
    channel: str | SupportsIndex = "luma",
    slice: SupportsIndex | None = None,
    time: SupportsIndex | None = None,
    project: Literal["max", "mean"] | None = None,
    volume: bool = False,
    axes: str | None = None,
    series: SupportsIndex | None = None,
    dataset: str | None = None,
    stored_values: bool = False,
    real_values: bool = False,
    pixel_size: Literal["auto"] | SupportsFloat | tuple[SupportsFloat, ...] | None = None,
    interval: SupportsFloat | None = None,
    frames: builtins.slice | range | str | None = None,
    crop: Iterable[SupportsIndex] | str | None = None,
    stability: bool = False,
    thresholds: Iterable[SupportsFloat] | str | None = None,
    min_stability: SupportsIndex = 0,
    min_frames: SupportsIndex = 0,
    dim: SupportsIndex | None = None,
    min_peak_area: SupportsIndex = 0,
    hide_events: Iterable[str] = (),
    end_at: Literal["next", "last"] = "next",
    pictures: StrPath | ArrayLike | None = None,
    measure: bool = False,
    keep: Mapping[str, _Limits] | Iterable[str] = (),
    min_holds: SupportsIndex = 0,
    area_balance: _Limits | str | None = None,
    reject_event: Iterable[Iterable[SupportsIndex] | str] = (),
    settings: StrPath | None = None,
    moved_to: StrPath | None = None,
    all_bars: bool = False,
    threads: SupportsIndex | None = None,
    max_memory: SupportsFloat | str | None = None,
) -> Barcode:
    """Find how the components and holes of `source` appear, split, merge and vanish.

    The keywords are the command line's options. One that is given overrides a workspace,
    even if it has its default value.

    Parameters
    ----------
    source
        An array or array-like of shape (T, H, W), (H, W) or (T, H, W, 3 or 4); an iterable of
        frames; the path of a video, a stack, a folder or a workspace; or "@sample".
    connectivity
        4 or 8, of the foreground.
    construction
        What lies between two frames: pixels in either, or in both.
    threshold
        Foreground is value > threshold. "auto" picks one for the whole source.
    ceiling
        Foreground is also value <= ceiling: one phase of several.
    pad
        Surround each frame with foreground, so that background at the border counts as holes.
    periodic
        The axes whose two borders meet, such as "xy". Only components then have bars.
    invert
        Foreground is value <= threshold.
    blur
        The sigma of a Gaussian blur before the threshold, in pixels.
    local
        For uneven light: threshold each pixel's difference from its surroundings in this radius.
    subtract_background
        For a fixed camera: threshold each pixel's difference from the static background.
    split_labels
        For label images: keep touching labels apart.
    separate
        Cut a component where it narrows or dims between two centres: "auto", or by so many percent.
    trim
        Draw each object's outline at 40% of its own height.
    strokes
        A file or an array of the frames' size: 1 is ground and 2 is object in that frame.
    learn
        Learn each pixel's chance of being an object's from the strokes, and threshold that.
    min_area, min_hole
        In each frame drop components, then fill holes, of fewer pixels.
    speck_area, pinhole_area
        Drop components, then fill holes, that never reach so many pixels in their lives.
    tune
        Choose every segmentation and correction keyword that is not given.
    correct_brightness
        Even out bleaching, flicker and changes of exposure.
    correct_drift
        Follow the stage: shift each frame by whole pixels onto the ones before it.
    bad_frames
        "auto", or the source frames that are to take the nearest good frame's picture.
    bridge
        Hold a component in place if it is gone for up to so many frames, and returns where it was.
    region
        Analyse only where this picture file is not 0, or inside "polygon:X,Y,X,Y,X,Y".
    ignore
        Rectangles (x, y, width, height) to leave out, such as a scale bar.
    link
        "overlap" links components by any contact. "lineage" infers which object continues or
        divides into which. "ids" follows the labels' numbers, and a *_track.txt beside the file.
    repair
        Under link="lineage", let neighbouring frames part clumps, rejoin cut objects and hold
        missed ones.
    edit_link
        Corrections to a lineage. Each is (frame, x, y) of an object, followed by the same for the
        none, one or two objects of later frames that it leads to.
    channel
        "luma", "red", "green", "blue", "alpha", "labels", or a channel's number from 0.
    slice, time
        For an input with both depth and time: fix one, and run along the other.
    project
        Fold the slices of each time point into one frame.
    volume
        Each time point is a volume; an array is (T, Z, H, W). Connectivity is then 6 or 26, and
        cavities have dim 2.
    axes
        The stored axes, slowest first, from T, Z, C, Y, X and S (colours), such as "TZYX". With
        it an array may have any shape, and Zarr, h5py and Dask arrays are read a chunk at a time.
    series, dataset
        One of a file's images or stage positions, from 0; or one of its arrays, by its path.
    stored_values
        Threshold video in its own units, not on 0 to 255.
    real_values
        Threshold and measure in physical values, where the file gives a scale and an offset.
    pixel_size
        In micrometres: one number, (x, y), (x, y, z), or "auto". Tables gain columns in them.
    interval
        Seconds between source frames, in place of the file's.
    frames
        The source frames to analyse, such as ``slice(10, None, 2)`` or ``range(50)``.
    crop
        (x, y, width, height) in the upright picture.
    stability
        Sweep the threshold, and give each bar the range over which its feature has a bar.
    thresholds
        Those to sweep; by default 32 spread over the source's values, and with "auto" where the
        counts change. See `Barcode.sweep`.
    min_stability
        Report only bars whose feature has a bar at so many swept thresholds in a row.
    min_frames, dim, min_peak_area, hide_events
        Report only bars that cover so many frames, have this dimension, reach so many pixels,
        and neither start nor stop with these events. Ids do not change.
    end_at
        In diagrams and distances a bar ends at the level after its last, or at its last.
    pictures
        The recording that a label image or a mask was made from: a path, or an array of shape
        (T, H, W), (T, C, H, W) or (T, H, W, C). It is shown and measured in the source's place.
    measure
        Tracks gain time, speed, shape and the values of each channel; events gain holds and
        area_balance.
    keep
        Report only bars whose means lie within limits, such as ``{"mean_1": (200, None)}``.
    min_holds, area_balance
        Count only events that hold for so many frames, and whose balance lies in (low, high).
    reject_event
        Events not to count, each as its (frame_before, x, y), and in a volume its z.
    settings
        A workspace to take the settings and the bar filter from.
    moved_to
        Where the footage of the workspace given as `source` is now (``--source``).
    all_bars
        Drop a workspace's bar filter.
    threads
        By default all cores.
    max_memory
        In bytes, or such as "8G". By default half of what the process may use.
    """
    given = {name: value for name, value in locals().items() if value is not _OMITTED}
    del given["source"]
    is_path = isinstance(source, str | bytes | os.PathLike)
    strokes_folder = _keywords.to_file(given, "strokes")
    pictures_folder = _keywords.to_file(given, "pictures")
    keywords = _keywords.of_analysis(given)
    plan = _core.Plan(_keywords.path("source", source) if is_path else None, keywords)
    del strokes_folder
    with contextlib.ExitStack() as resources:
        reader: Reader | BoxReader | None = None
        if plan.names_axes() and not is_path:
            reader = BoxReader(source)
        elif not is_path:
            reader = open_reader(source, builtins.slice(*plan.frames()))
            resources.callback(reader.release)
            if reader.looks_like_one_colour_picture():
                advice = "three axes are read as (T, H, W); give one colour picture as (1, H, W, 3)"
                warnings.warn(advice, stacklevel=2)
        array = reader if isinstance(reader, ArrayReader | BoxReader) else None
        outcome, cautions = plan.run(reader, array and array.afresh())
    warn_of(cautions)
    return Barcode._new(outcome, array, pictures_folder)
