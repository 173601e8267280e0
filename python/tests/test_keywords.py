import inspect
import json

import numpy as np
import pytest
from support import assert_same

from formiscope import Barcode, _core, barcode

TUNED = {
    "connectivity": np.int8(4),
    "construction": "intersection",
    "threshold": np.float32(-9.25),
    "pad": np.True_,
    "invert": True,
    "blur": 0.5,
    "local": 9,
    "subtract_background": True,
    "min_area": np.uint64(2),
    "min_hole": 3,
    "speck_area": 4,
    "pinhole_area": 4,
    "frames": slice(np.int64(1), 40, 2),
    "crop": np.array([1, 2, 25, 20]),
    "min_frames": 2,
    "dim": 1,
    "min_peak_area": 4,
    "hide_events": ["start", "end"],
    "slice": 0,
}


def record(result, folder):
    result.save(folder / "record.json")
    return json.loads((folder / "record.json").read_text())


@pytest.fixture
def workspace(clip, tmp_path):
    barcode(clip, **TUNED).save(tmp_path / "tuned.ron", "workspace")
    return tmp_path / "tuned.ron"


@pytest.mark.parametrize(
    ("function", "others"), [(barcode, {"source"}), (Barcode.figure, {"self", "kind", "dim"})]
)
def test_the_keywords_are_the_declared_settings(function, others):
    keywords = set(inspect.signature(function).parameters) - others
    assert keywords == set(_core.forms(function.__name__))


def test_keywords_reach_their_settings(blobs, tmp_path):
    found = record(barcode(blobs, **TUNED, threads=np.int32(1), max_memory=1e9), tmp_path)
    assert found["settings"] == {
        "plane": {"channel": "luma", "slice": 0, "time": None},
        "frames": "1:40:2",
        "segmentation": {
            "crop": {"x": 1, "y": 2, "width": 25, "height": 20},
            "subtract_background": True,
            "blur": 0.5,
            "local": 9,
            "threshold": {"value": -9.25},
            "invert": True,
            "split_labels": False,
        },
        "topology": {
            "connectivity": 4,
            "construction": "intersection",
            "pad": True,
            "min_area": 2,
            "min_hole": 3,
            "speck_area": 4,
            "pinhole_area": 4,
        },
    }
    hidden = {"hidden_events": ["start", "end"]}
    assert found["filter"] == {"dim": 1, "min_frames": 2, "min_peak_area": 4} | hidden


def test_a_workspace_is_a_source_or_gives_settings(blobs, clip, workspace):
    assert_same(barcode(workspace), barcode(clip, **TUNED))
    assert_same(barcode(iter(blobs), settings=workspace), barcode(clip, **TUNED))
    assert barcode(workspace, all_bars=True).bars()["dim"][0] == 0


def test_keywords_override_a_workspace_even_with_their_defaults(clip, workspace, tmp_path):
    parameters = list(inspect.signature(barcode).parameters.values())[1:]
    defaults = {parameter.name: parameter.default for parameter in parameters}
    assert record(barcode(workspace, **defaults), tmp_path) == record(barcode(clip), tmp_path)
    assert_same(barcode(workspace, connectivity=8), barcode(clip, **TUNED | {"connectivity": 8}))


def test_a_workspace_tells_of_a_source_that_moved_or_changed(blobs, clip, workspace, tmp_path):
    moved = clip.rename(tmp_path / "moved.npy")
    with pytest.raises(FileNotFoundError, match=r"clip\.npy is missing"):
        barcode(workspace)
    assert_same(barcode(workspace, moved_to=moved), barcode(blobs, **TUNED))
    np.save(clip, blobs[::-1])
    with pytest.warns(UserWarning, match="source has changed") as caught:
        assert "source has changed" in barcode(workspace).notes[0]
    assert caught[0].filename == __file__


def test_notes_say_how_the_threshold_was_picked(blobs, capfd):
    result = barcode(blobs)
    assert result.notes == (f"<array>: automatic threshold {result.threshold:g} (Otsu)",)
    assert barcode(blobs, threshold=3).notes == ()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("keywords", "error", "cause"),
    [
        ({"connectivity": 6}, ValueError, "4 or 8, not 6"),
        ({"connectivity": 8.0}, TypeError, "connectivity must be a whole number"),
        ({"construction": "both"}, ValueError, "'both'"),
        ({"threshold": float("nan")}, ValueError, "auto or a number"),
        ({"threshold": None}, TypeError, "threshold must be a number"),
        ({"threshold": np.ones(3)}, TypeError, "threshold must be a number"),
        ({"blur": -1}, ValueError, "0 or more"),
        ({"pad": "no"}, TypeError, "True or False"),
        ({"min_area": 2**70}, ValueError, "for min_area"),
        ({"frames": slice(-5, None)}, ValueError, "forwards from 0"),
        ({"frames": range(5, 5)}, ValueError, "no frame"),
        ({"frames": (1, 5)}, TypeError, "a slice or a range"),
        ({"crop": (1, 2, 3)}, ValueError, "four whole numbers"),
        ({"crop": (0, 0, 99, 9)}, ValueError, "reaches outside"),
        ({"hide_events": ["dies"]}, ValueError, "vanishes"),
        ({"slice": 0, "time": 0}, ValueError, "cannot be used with"),
        (
            {"split_labels": True, "blur": 1},
            ValueError,
            "split_labels cannot be combined with blur",
        ),
        ({"threads": 0}, ValueError, "threads"),
        ({"settings": "absent.ron"}, FileNotFoundError, "absent.ron"),
        ({"max_memory": "10k"}, MemoryError, "needs more than"),
        ({"treshold": 3}, TypeError, "treshold"),
    ],
)
def test_a_bad_keyword_raises_an_ordinary_exception(blobs, keywords, error, cause):
    with pytest.raises(error, match=cause):
        barcode(blobs, **keywords)


def test_strokes_may_be_an_array_and_teach():
    columns = np.arange(3 * 40 * 40).reshape(3, 40, 40) % 40
    video = np.where(columns < 20, 50, 200).astype(np.uint8)
    strokes = np.zeros((1, 40, 40), np.uint8)
    strokes[0, 20] = np.where(columns[0, 0] < 20, 2, 1)
    assert list(barcode(video, strokes=strokes, connectivity=4).bars()["dim"]) == [0, 0, 0]
    taught = barcode(video, strokes=strokes, learn=True, separate="auto", trim=False)
    np.testing.assert_equal(taught.bars(), barcode(video, invert=True).bars())
