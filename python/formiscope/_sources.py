"""Arrays, array-likes and iterables, as frames that the compiled half can read in place."""

import bisect
import copy
import itertools
import operator
import os
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

# A chunked array is read in blocks. They hold at least this many frames, which spares a
# scheduler's overhead, unless that would be more than this many bytes.
_BLOCK_FRAMES = 8
_MAX_BLOCK_BYTES = 256 << 20
# A stream that must be read twice goes to a temporary file beyond this.
_MAX_SPOOL_BYTES_IN_MEMORY = 64 << 20

_SHAPES = "(T, H, W), (H, W) or (T, H, W, 3 or 4)"
_SOURCES = "an array, an iterable of frames, or the path of a file, a folder or a workspace"


class Indexable(Protocol):
    """Such as an array of zarr, dask or h5py."""

    @property
    def shape(self) -> tuple[Any, ...]: ...

    def __getitem__(self, key: Any, /) -> Any: ...


class Reader(ABC):
    """Hands out arrays of shape (T, H, W, samples) that need no copy to be read."""

    # All the frames if it holds several, and otherwise one as an example.
    opening: NDArray[Any]
    # Of a stream, as far as it has been read.
    length: int
    sample_type: str

    @abstractmethod
    def frame(self, number: int) -> NDArray[Any] | None:
        """None past the end."""

    @abstractmethod
    def read_to_end(self) -> int:
        """After this the length is final, and frames can be asked for in any order."""

    @abstractmethod
    def release(self) -> None:
        """Frees what was kept for the sake of one pass."""

    def looks_like_one_colour_picture(self) -> bool:
        _, height, width, samples = self.opening.shape
        return bool(samples == 1 and width in (3, 4) and min(self.length, height) > 16)

    def _open_with(self, frame: Any, number: int) -> None:
        array = _numbers(frame, f"frame {number}")
        self.sample_type = array.dtype.name
        self.opening = _as_stack(array, number)

    def _like_the_opening(self, frame: Any, number: int) -> NDArray[Any]:
        stack = _as_stack(_numbers(frame, f"frame {number}"), number)
        if stack.shape[1:] != self.opening.shape[1:]:
            found, usual = (_frame_shape(it) for it in (stack, self.opening))
            raise ValueError(f"frame {number} has shape {found}, but the first has {usual}")
        return stack


class ArrayReader(Reader):
    """For anything that gives a frame for a number."""

    def __init__(self, source: Any, length: int, chosen: slice) -> None:
        self.length = length
        self._source, self._chosen = source, range(length)[chosen]
        self._chunk_ends = _chunk_ends(source, length)
        self._block: tuple[range, Any] = (range(0), ())
        is_plain = isinstance(source, np.ndarray) and not np.ma.isMaskedArray(source)
        if is_plain and source.ndim > 1 and _is_readable_in_place(source):
            self.sample_type = source.dtype.name
            self.opening = source.view() if source.ndim == 4 else source[..., np.newaxis]
        else:
            number = self._chosen[0] if self._chosen else 0
            self._open_with(source[number], number)

    def frame(self, number: int) -> NDArray[Any] | None:
        if number >= self.length:
            return None
        if not self._chunk_ends:
            return self._own(self._source[number], number)
        if number not in self._block[0]:
            self.release()
            self._block = self._read_block(number)
        numbers, block = self._block
        return self._own(block[numbers.index(number)], number)

    def read_to_end(self) -> int:
        return self.length

    def release(self) -> None:
        self._block = (range(0), ())

    def afresh(self) -> Self:
        """For another pass, perhaps on another thread."""
        return copy.copy(self)

    def _own(self, frame: Any, number: int) -> NDArray[Any]:
        """A lazy reader may fill one buffer again and again, and a view would pin its block."""
        stack = self._like_the_opening(frame, number)
        is_stable = isinstance(self._source, np.ndarray | list | tuple)
        return stack if is_stable else stack.copy()

    def _read_block(self, number: int) -> tuple[range, Any]:
        step = self._chosen.step
        least_end = min(number + _BLOCK_FRAMES, self.length)
        end = self._chunk_ends[bisect.bisect_left(self._chunk_ends, least_end)]
        most = max(1, _MAX_BLOCK_BYTES // max(1, self.opening.nbytes))
        numbers = range(number, min(end, max(self._chosen.stop, number + 1)), step)[:most]
        return numbers, np.asanyarray(self._source[number : numbers[-1] + 1 : step])


class StreamReader(Reader):
    """For frames that come once, in order. None is taken beyond the last that is chosen."""

    def __init__(self, source: Iterable[Any], chosen: slice) -> None:
        self.length = 0
        self._chosen = chosen
        self._frames = itertools.islice(source, chosen.stop)
        self._spool: tempfile.SpooledTemporaryFile[bytes] | None = None
        self._spooled: dict[int, tuple[int, np.dtype[Any]]] = {}
        for frame in itertools.islice(self._frames, chosen.start + 1):
            self.length += 1
            last = frame
        if self.length == 0:
            raise ValueError("source has no frames")
        self._open_with(last, self.length - 1)
        self.opening = self.opening.copy()

    def frame(self, number: int) -> NDArray[Any] | None:
        if self._spool is None:
            return self._advance_to(number)
        if number not in self._spooled:
            return None
        offset, dtype = self._spooled[number]
        self._spool.seek(offset)
        stored = self._spool.read(self.opening.size * dtype.itemsize)
        return np.frombuffer(stored, dtype).reshape(self.opening.shape)

    def read_to_end(self) -> int:
        spool = tempfile.SpooledTemporaryFile(_MAX_SPOOL_BYTES_IN_MEMORY)  # noqa: SIM115
        self._spool = spool
        for number in itertools.count(self._chosen.start, self._chosen.step):
            if (frame := self._advance_to(number)) is None:
                break
            self._spooled[number] = (spool.tell(), frame.dtype)
            spool.write(frame.data)
        return self.length

    def release(self) -> None:
        if self._spool is not None:
            self._spool.close()

    def _advance_to(self, number: int) -> NDArray[Any] | None:
        if number == self._chosen.start:
            return self.opening if number < self.length else None
        for frame in self._frames:
            self.length += 1
            if number < self.length:
                # A generator may fill one buffer again and again.
                return self._like_the_opening(frame, number).copy()
        return None


class BoxReader:
    """For an array whose axes the caller names. The compiled half asks for it a chunk at a time."""

    def __init__(self, source: Any) -> None:
        is_lazy = hasattr(source, "shape") and hasattr(source, "dtype")
        if not (is_lazy or isinstance(source, Sequence) or hasattr(source, "__array__")):
            raise TypeError(f"axes needs an array as the source, not {type(source).__name__}")
        self._source = source if is_lazy else _numbers(source, "source")
        self._dtype = _numbers(np.empty(0, self._source.dtype), "source").dtype
        if np.ma.is_masked(self._source) or self._dtype.type is np.longdouble:
            self._dtype = np.dtype(float)

    def layout(self) -> tuple[list[int], list[int] | None, str]:
        """The shape, that of a chunk if it is stored so, and the type."""
        shape = [operator.index(length) for length in self._source.shape]
        chunks = getattr(self._source, "chunks", None)
        # Dask and xarray list the length of every chunk.
        chunk = chunks and [max(1, int(np.max(lengths))) for lengths in chunks]
        return shape, chunk or None, self._dtype.str

    def box(self, origin: Sequence[int], shape: Sequence[int]) -> bytes:
        spans = (slice(start, start + length) for start, length in zip(origin, shape, strict=True))
        box = np.asanyarray(self._source[tuple(spans)]).astype(self._dtype, copy=False)
        if box.shape != tuple(shape):
            raise ValueError(f"source gave a part of shape {box.shape} in place of {tuple(shape)}")
        # NaN is background.
        return (np.ma.filled(box, np.nan) if np.ma.is_masked(box) else box).tobytes()

    def afresh(self) -> Self:
        return self


def open_reader(source: Any, chosen: slice) -> Reader:
    """`chosen` has a start and a step."""
    is_sequence = isinstance(source, Sequence)
    if isinstance(source, np.ndarray) and source.dtype == object and source.ndim == 1:
        source, is_sequence = list(source), True
    if is_sequence and not hasattr(source, "shape"):
        if len(source) == 0:
            raise ValueError("source has no frames")
        if not isinstance(source[0], str | bytes | os.PathLike) and np.ndim(source[0]) < 2:
            return _open_array(_numbers(source, "source"), chosen)
        return ArrayReader(source, len(source), chosen)
    if hasattr(source, "shape") and hasattr(source, "__getitem__"):
        return _open_array(source, chosen)
    if hasattr(source, "__array__") or hasattr(source, "__array_interface__"):
        return _open_array(np.asarray(source), chosen)
    is_iterable = isinstance(source, Iterable) or hasattr(source, "__getitem__")
    if is_iterable and not isinstance(source, Mapping | Set):
        return StreamReader(source, chosen)
    raise TypeError(f"source must be {_SOURCES}, not {type(source).__name__}")


def _open_array(source: Any, chosen: slice) -> Reader:
    shape = tuple(operator.index(length) for length in source.shape)
    if len(shape) not in (2, 3) and (len(shape) != 4 or shape[3] not in (1, 3, 4)):
        raise ValueError(f"the shape of source is {shape}, but must be {_SHAPES}; or give axes")
    if len(shape) == 2:
        return ArrayReader([_numbers(source, "source")], 1, chosen)
    if shape[0] == 0:
        raise ValueError("source has no frames")
    if isinstance(source, np.ndarray):
        source = _numbers(source, "source")
    elif isinstance(source, memoryview):
        source = np.asarray(source)
    return ArrayReader(source, shape[0], chosen)


def _numbers(value: Any, name: str) -> NDArray[Any]:
    if isinstance(value, str | bytes | os.PathLike):
        raise TypeError(f"{name} is a path, not a picture; give the folder, or one path a call")
    array = value if np.ma.isMaskedArray(value) else np.asarray(value)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} holds complex numbers, which have no order; give their abs()")
    if array.dtype.kind not in "buif":
        found = type(value).__name__ if array.ndim == 0 else array.dtype
        raise TypeError(f"{name} must hold bool, integers or floats, not {found}")
    return array


def _is_readable_in_place(array: NDArray[Any]) -> bool:
    axes = zip(array.shape, array.strides, strict=True)
    is_forward = all(length == 1 or stride >= array.itemsize for length, stride in axes)
    return is_forward and array.size > 0 and array.dtype.type is not np.longdouble


def _as_stack(frame: NDArray[Any], number: int) -> NDArray[Any]:
    if frame.size == 0 or (frame.ndim != 2 and frame.shape[2:] not in ((1,), (3,), (4,))):
        shapes = "(H, W) or (H, W, 3 or 4), and not empty"
        raise ValueError(f"the shape of frame {number} is {frame.shape}, but must be {shapes}")
    if np.ma.isMaskedArray(frame):
        # NaN is background.
        frame = np.ma.filled(frame.astype(float), np.nan) if np.ma.is_masked(frame) else frame
        frame = np.asarray(frame)
    if not _is_readable_in_place(frame):
        frame = frame.astype(float if frame.dtype.type is np.longdouble else frame.dtype, order="C")
    return np.atleast_3d(frame)[np.newaxis]


def _frame_shape(stack: NDArray[Any]) -> tuple[int, ...]:
    return stack.shape[1:3] if stack.shape[3] == 1 else stack.shape[1:]


def _chunk_ends(source: Any, length: int) -> Sequence[int]:
    """Along time; empty if `source` is not stored in chunks."""
    match getattr(source, "chunks", None):
        case (int(size), *_) if size > 0:  # zarr, h5py
            return range(size, length + size, size)
        case (tuple(sizes), *_) if sum(sizes) == length:  # dask, xarray
            return list(itertools.accumulate(sizes))
    return ()
