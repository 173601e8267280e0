import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage
from skimage.measure import euler_number, regionprops_table

import formiscope

VALUES = np.random.default_rng(2).random((4, 14, 16, 18), np.float32)


def sponge():
    return ndimage.gaussian_filter(VALUES, (0.5, 1, 1, 1)) > 0.47


@pytest.mark.parametrize(("connectivity", "rank"), [(6, 1), (26, 3)])
def test_betti_numbers_are_those_of_scikit_image(connectivity, rank):
    result = formiscope.barcode(sponge(), volume=True, connectivity=connectivity)
    betti = pd.DataFrame(pickle.loads(pickle.dumps(result)).betti())[::2]
    assert list(betti.b0 - betti.b1 + betti.b2) == [euler_number(it, rank) for it in sponge()]
    assert betti.b1.any()
    assert len(result.diagram(2)) == np.sum(result.bars()["dim"] == 2) > 0
    with pytest.raises(ValueError, match="dim is 0 or 2, not 1"):
        result.diagram(1)


def test_measures_are_those_of_scikit_image():
    result = formiscope.barcode(~sponge(), volume=True, dim=0, pictures=VALUES, measure=True)
    tracks = pd.DataFrame(result.tracks()).query("t == 1")
    assert result.labels(1).shape == VALUES.shape[1:]
    names = ["area", "centroid", "axis_major_length", "intensity_mean"]
    theirs = regionprops_table(result.labels(1), VALUES[1], names)
    ours = ["area", "z", "y", "x", "major_axis", "mean_0"]
    np.testing.assert_allclose(tracks[ours], pd.DataFrame(theirs), atol=1e-3)


@pytest.mark.parametrize("periodic", [None, "xz"])
def test_the_blur_is_that_of_scipy(periodic):
    modes = ["wrap", "reflect", "wrap"] if periodic else "reflect"
    blurred = ndimage.gaussian_filter(VALUES[0], (0.75, 1.5, 1.5), mode=modes)
    options = {"pixel_size": (1, 1, 2), "blur": 1.5, "threshold": 0.5, "periodic": periodic}
    found = formiscope.barcode(VALUES, volume=True, **options).labels(0) > 0
    assert np.all((found == (blurred > 0.5)) | (abs(blurred - 0.5) < 1e-5))
