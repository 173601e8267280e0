import csv
import itertools
import threading

import dask.array
import h5py
import numpy as np
import pytest
import zarr
from support import ROOT, assert_same, intervals

import formiscope
from formiscope import _sources, barcode


def test_conformance_cases_have_their_known_barcodes():
    folder = ROOT / "tests/conformance"
    with open(folder / "expected.tsv") as table:
        cases = list(csv.DictReader(table, delimiter="\t"))
    assert len(cases) > 100
    for case in cases:
        words = case["options"].split()
        keywords = {"connectivity": int(words[1]), "construction": words[3]}
        array = np.load(folder / case["file"])
        result = barcode(array, pad="--pad" in words, **keywords)
        assert intervals(result) == sorted(case["bars"].split()), case


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", ["u1", "u2", "u4", "u8", "i2", "i4", "i8", "f2", "f4", "f8", "g"])
def test_every_number_type_gives_the_same_bars(blobs, clip, code, order):
    assert_same(barcode(blobs.astype(order + code)), barcode(clip))


def test_signed_bytes_and_truth_values(blobs):
    expected = intervals(barcode(blobs, threshold=100))
    assert intervals(barcode((blobs.astype(int) - 128).astype("i1"), threshold=-28)) == expected
    assert intervals(barcode(blobs > 100)) == expected
    true_as_255 = np.where(blobs > 100, 255, 0).astype("u1").view(bool)
    keywords = {"blur": 1, "threshold": 0.5}
    assert_same(barcode(true_as_255, **keywords), barcode(blobs > 100, **keywords))


def unaligned(array):
    records = np.zeros(array.shape, [("pad", "u1"), ("value", "f4")])
    records["value"] = array
    return records["value"]


@pytest.mark.parametrize(
    "view",
    [
        np.asfortranarray,
        unaligned,
        lambda array: array[::-1],
        lambda array: array[:, ::-1, ::-2],
        lambda array: array[1::3, 2:-2, 1::2],
        lambda array: array.transpose(2, 0, 1),
        lambda array: array[:, 5:6],
        lambda array: array[7],
        lambda array: array[7, ::-1],
        lambda array: array[np.newaxis, 7],
        lambda array: array[..., np.newaxis],
        lambda array: np.broadcast_to(array[3], array.shape),
        lambda array: np.broadcast_to(array[..., np.newaxis], (*array.shape, 3)),
        lambda array: np.stack([array, array // 2, array[::-1]], 1).transpose(0, 2, 3, 1),
        lambda array: np.stack([array, array // 2, array[::-1]], -1)[..., ::-1],
        lambda array: np.stack([array, array, array, array[::-1]], -1),
    ],
)
def test_any_layout_reads_as_its_saved_copy(blobs, tmp_path, view):
    array = view(blobs)
    np.save(tmp_path / "copy.npy", array.copy(order="C"))
    assert_same(barcode(array), barcode(tmp_path / "copy.npy"))


def test_channels_are_chosen_by_name_or_number(blobs):
    colour = np.stack([blobs[::-1], blobs, blobs // 2], -1)
    assert_same(barcode(colour, channel="green"), barcode(blobs))
    assert_same(barcode(iter(colour), channel=np.int64(1)), barcode(blobs))
    with pytest.raises(ValueError, match="no transparency"):
        barcode(colour, channel="alpha")
    with pytest.warns(UserWarning, match="one colour picture"):
        barcode(colour[0])


def test_masked_pixels_are_background(blobs):
    masked = np.ma.masked_greater(blobs, 130)
    assert_same(barcode(masked), barcode(np.where(blobs > 130, np.nan, blobs)))


def reusing_one_buffer(array):
    buffer = np.empty_like(array[0])
    for frame in array:
        buffer[:] = frame
        yield buffer


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"threshold": 100},
        {"subtract_background": True, "threshold": 3},
        {"frames": slice(3, None, 4)},
        {"frames": range(2, 30, 3), "threshold": 90},
        {"frames": slice(40, 99)},
    ],
)
@pytest.mark.parametrize(
    "wrap",
    [
        list,
        iter,
        reusing_one_buffer,
        memoryview,
        np.ndarray.tolist,
        lambda array: (frame.astype("uf"[n % 2] + "4") for n, frame in enumerate(array)),
        lambda array: zarr.array(array, chunks=(5, 16, 16)),
        lambda array: dask.array.from_array(array, chunks=((1, 20, 21), -1, 9)),
    ],
)
def test_the_same_pictures_give_the_same_bars_however_they_come(blobs, wrap, keywords):
    result, expected = barcode(wrap(blobs), **keywords), barcode(blobs, **keywords)
    assert_same(result, expected)
    assert result.frames == expected.frames


def test_a_long_stream_goes_through_a_temporary_file(blobs, monkeypatch):
    monkeypatch.setattr(_sources, "_MAX_SPOOL_BYTES_IN_MEMORY", 1000)
    assert_same(barcode(iter(blobs)), barcode(blobs))


@pytest.mark.parametrize("threshold", ["auto", 100])
def test_an_endless_stream_is_read_no_further_than_asked(blobs, threshold):
    counter = itertools.count()
    endless = (blobs[number % len(blobs)] for number in counter)
    result = barcode(endless, frames=slice(10), threshold=threshold)
    assert_same(result, barcode(blobs[:10], threshold=threshold))
    assert next(counter) == 10


def test_a_memmap_and_a_nested_list(blobs, clip):
    assert_same(barcode(np.load(clip, mmap_mode="r")), barcode(blobs))
    assert intervals(barcode([[1, 1, 1], [1, 0, 1], [1, 1, 1]])) == ["0:0-0", "1:0-0"]


@pytest.mark.parametrize("chunks", [None, (4, 30, 36)])
def test_an_array_like_is_never_loaded_whole(blobs, chunks):
    class Lazy:
        shape = blobs.shape

        def __getitem__(self, key):
            assert blobs[key].size <= 12 * blobs[0].size
            return blobs[key]

        def __array__(self, *_, **__):
            pytest.fail("loaded whole")

    Lazy.chunks = chunks
    assert_same(barcode(Lazy()), barcode(blobs))


@pytest.mark.parametrize("threshold", ["auto", 100])
@pytest.mark.parametrize("good_frames", [0, 1, 20])
@pytest.mark.parametrize("raised", [LookupError("camera unplugged"), KeyboardInterrupt()])
def test_a_generator_runs_on_the_calling_thread_and_its_exception_comes_out(
    blobs, threshold, good_frames, raised
):
    def frames():
        for frame in blobs[:good_frames]:
            assert threading.current_thread() is threading.main_thread()
            yield frame
        raise raised

    with pytest.raises(type(raised)) as caught:
        barcode(frames(), threshold=threshold)
    assert caught.value is raised


def test_a_video_has_times(video):
    result = barcode(video)
    assert result.frames == range(12)
    assert np.all(np.diff(result.betti()["time"]) > 0)


def test_any_file_name_will_do(blobs, tmp_path):
    path = bytes(tmp_path) + b"/--caf\xe9.npy"
    with open(path, "wb") as file:
        np.save(file, blobs)
    assert_same(barcode(path), barcode(blobs))


@pytest.mark.parametrize(
    ("source", "error", "cause"),
    [
        (None, TypeError, "not NoneType"),
        (7, TypeError, "not int"),
        ({"a": 1}, TypeError, "not dict"),
        (["a.png", "b.png"], TypeError, "is a path"),
        (np.zeros((2, 3, 3), complex), TypeError, "abs"),
        (np.full((2, 3, 3), "a"), TypeError, "must hold"),
        (iter([np.eye(2), None]), TypeError, "frame 1 .* not NoneType"),
        ([], ValueError, "no frames"),
        (iter(()), ValueError, "no frames"),
        (np.zeros((0, 3, 3)), ValueError, "no frames"),
        (np.zeros((2, 0, 3)), ValueError, "not empty"),
        (np.zeros(5), ValueError, r"\(5,\)"),
        (np.zeros((2, 3, 3, 2)), ValueError, "3 or 4"),
        (np.zeros((1, 70_000), bool), ValueError, "65000"),
        ([np.eye(2), np.eye(3)], ValueError, r"frame 1 has shape \(3, 3\)"),
        ("absent.tif", FileNotFoundError, "absent.tif: no such file"),
        ("absent.ron", FileNotFoundError, "absent.ron"),
        (__file__ + "/inside.tif", NotADirectoryError, "inside.tif"),
        (ROOT / "Cargo.toml", ValueError, "Cargo.toml"),
    ],
)
def test_a_bad_source_raises_an_ordinary_exception(source, error, cause):
    with pytest.raises(error, match=cause):
        formiscope.barcode(source)


@pytest.mark.parametrize("wrap", [np.array, list, iter])
@pytest.mark.parametrize("threshold", ["auto", 100])
def test_frames_beyond_the_end_are_refused(blobs, wrap, threshold):
    with pytest.raises(ValueError, match=r"it has 42 frame.*chooses none"):
        barcode(wrap(blobs), frames=slice(42, None), threshold=threshold)


@pytest.mark.parametrize("library", ["zarr", "h5py", "dask"])
def test_named_axes_choose_from_arrays_and_their_files(blobs, tmp_path, library):
    volume = np.zeros((2, *blobs.shape, 3), blobs.dtype)
    volume[1, ..., 2] = blobs
    chosen, chunks = {"axes": "CTYXZ", "channel": 1, "project": "max"}, (1, 5, 16, 16, 2)
    if library == "zarr":
        array = zarr.create_array(tmp_path / "stored", data=volume, chunks=chunks)
    elif library == "h5py":
        with h5py.File(tmp_path / "stored", "w") as file:
            file.create_dataset("raw", data=volume, chunks=chunks, compression="lzf")
        array = h5py.File(tmp_path / "stored")["raw"]
    else:
        array = dask.array.from_array(volume, chunks)
    assert_same(barcode(array, **chosen), barcode(blobs))
    if library != "dask":
        assert_same(barcode(tmp_path / "stored", **chosen), barcode(blobs))
