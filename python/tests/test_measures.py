import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage
from skimage.measure import regionprops_table

import formiscope

SHAPES = {
    "area": "area",
    "perimeter": "perimeter_crofton",
    "major_axis": "axis_major_length",
    "minor_axis": "axis_minor_length",
}


def blobs():
    rng = np.random.default_rng(3)
    smooth = ndimage.gaussian_filter(rng.normal(size=(6, 60, 70)), (1, 2, 2))
    return (smooth > 0).astype(np.uint8), rng.integers(0, 60000, (6, 2, 60, 70), np.uint16)


@pytest.mark.parametrize("dim", [0, 1])
@pytest.mark.parametrize("connectivity", [4, 8])
def test_measures_are_those_of_scikit_image(dim, connectivity):
    masks, pictures = blobs()
    result = formiscope.barcode(
        masks, pictures=pictures, measure=True, dim=dim, connectivity=connectivity
    )
    tracks = pd.DataFrame(result.tracks())
    assert len(tracks) > 10
    for t, ours in tracks.groupby("t"):
        properties = [*SHAPES.values(), "intensity_mean", "intensity_max"]
        theirs = regionprops_table(result.labels(t), np.moveaxis(pictures[t], 0, -1), properties)
        lights = {f"{it}_{c}": f"intensity_{it}-{c}" for it in ("mean", "max") for c in "01"}
        names = SHAPES | lights
        for column, name in names.items():
            np.testing.assert_allclose(ours[column], theirs[name], rtol=1e-6, atol=1e-6)
        np.testing.assert_allclose(ours.sum_1, ours.mean_1 * ours.area)


def test_tables_are_the_files_and_survive_a_pickle(tmp_path):
    masks, pictures = blobs()
    result = formiscope.barcode(masks, pictures=np.moveaxis(pictures, 1, -1), measure=True)
    copy = pickle.loads(pickle.dumps(result))
    for kind, given in [("tracks", {}), ("spans", {}), ("aligned", {"event": "merges"})]:
        result.save(tmp_path / "table.csv", kind, **given)
        table = pd.DataFrame(getattr(copy, kind)(**given))
        assert len(table) > 5
        assert "mean_1" in table
        pd.testing.assert_frame_equal(
            table.astype({it: int for it in table.select_dtypes(bool)}),
            pd.read_csv(tmp_path / "table.csv"),
            check_dtype=False,
        )


def test_measuring_waits_until_it_is_asked_for_and_never_takes_masks_for_pictures():
    masks, _ = blobs()
    result = formiscope.barcode(7 * masks, dim=0)
    copy = pickle.loads(pickle.dumps(result))
    assert set(result.spans()["mean_0"]) == {7}
    assert "mean_0" not in result.tracks()
    assert "Mean intensity" in result.figure("measure", of="mean_0").svg
    with pytest.raises(ValueError, match="nothing to measure"):
        copy.spans()
    with pytest.raises(ValueError, match="nothing to measure"):
        formiscope.barcode(iter(masks), measure=True)


def test_bars_and_events_are_filtered_by_their_measures():
    masks, _ = blobs()
    whole = formiscope.barcode(masks, measure=True)
    means = pd.DataFrame(whole.tracks()).groupby("track_id").perimeter.mean()
    kept = formiscope.barcode(masks, keep={"perimeter": (20, None)})
    assert list(kept.bars()["id"]) == list(means.index[means >= 20])
    events = pd.DataFrame(whole.events())
    lasting = formiscope.barcode(masks, min_holds=2).events()
    assert list(lasting["id"]) == list(events.id[events.holds >= 2])
