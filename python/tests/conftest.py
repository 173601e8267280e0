import numpy as np
import pytest

import formiscope


@pytest.fixture
def blobs():
    """Smooth uint8 noise that brightens over time, so that a threshold depends on all frames."""
    values = np.random.default_rng(1).random((44, 34, 40))
    for axis in (0, 1, 2, 1, 2):
        values = np.lib.stride_tricks.sliding_window_view(values, 3, axis).mean(-1)
    values = (values - values.min()) / np.ptp(values)
    return (values * np.linspace(150, 250, len(values))[:, None, None]).astype(np.uint8)


@pytest.fixture
def clip(blobs, tmp_path):
    np.save(tmp_path / "clip.npy", blobs)
    return tmp_path / "clip.npy"


@pytest.fixture(scope="session")
def video(tmp_path_factory):
    path = tmp_path_factory.mktemp("video") / "sample.mp4"
    formiscope.barcode("@sample", frames=range(12)).save(path, "overlay")
    return path
