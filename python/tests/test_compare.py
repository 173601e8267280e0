import pickle

import gudhi
import numpy as np
import pytest

from formiscope import barcode, compare


@pytest.mark.parametrize("seed", range(6))
def test_the_distance_is_gudhis_and_the_matches_attain_it(blobs, seed):
    rng = np.random.default_rng(seed)
    a, b = (
        barcode(np.roll(blobs, rng.integers(9), 0), threshold=rng.integers(80, 130), pad=pad)
        for pad in rng.integers(2, size=2)
    )
    comparison = compare(a, b)
    matches = comparison.matches()
    for dim in (0, 1):
        expected = gudhi.bottleneck_distance(a.diagram(dim), b.diagram(dim), 0)
        assert (
            comparison.bottleneck[dim] == expected == matches["cost"][matches["dim"] == dim].max()
        )
    for result, ids in ((a, matches["id_a"]), (b, matches["id_b"])):
        assert sorted(ids[ids > 0]) == list(result.bars()["id"])


def test_other_intervals_are_compared_in_seconds_on_request(blobs, tmp_path):
    a, b = barcode(blobs, interval=0.3), barcode(blobs, interval=0.37)
    with pytest.warns(UserWarning, match="seconds"):
        assert compare(a, b).bottleneck == {0: 0, 1: 0}
    timed = compare(a, b, unit="seconds")
    expected = gudhi.bottleneck_distance(0.3 * a.diagram(0), 0.37 * b.diagram(0), 0)
    assert timed.bottleneck[0] == pytest.approx(expected)
    timed.figure(title="Both").save(tmp_path / "both.pdf")
    assert (tmp_path / "both.pdf").read_bytes().startswith(b"%PDF")


def test_a_sweep_of_a_stream_equals_separate_runs_and_survives_pickling(blobs):
    swept = barcode(iter(blobs), threshold=100, stability=True, thresholds=[90, 110.5])
    result = pickle.loads(pickle.dumps(swept))
    table = result.sweep()
    for threshold in (90, 110.5):
        alone = barcode(blobs, threshold=threshold).betti()
        np.testing.assert_equal(table["b1"][table["threshold"] == threshold], alone["b1"])
    assert set(result.bars()["threshold_low"]) == {90, 100}
    assert "Threshold" in result.figure("sweep").svg
    assert len(set(barcode(iter(blobs), threshold=100, stability=True).sweep()["threshold"])) == 32
    with pytest.raises(ValueError, match="stability or thresholds"):
        barcode(blobs).sweep()
