import numpy as np
import pandas as pd
import pytest
import tifffile
from dask.distributed import Client
from scipy import ndimage, stats
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score

import formiscope


@pytest.fixture
def design(tmp_path):
    rng, rows = np.random.default_rng(5), []
    for group, grain, count in [("fine", 1.2, 5), ("coarse", 2.5, 6)]:
        for index in range(2 * count):
            path = tmp_path / f"{group}{index}.npy"
            np.save(path, ndimage.gaussian_filter(rng.normal(size=(12, 30, 30)), grain) > 0.01)
            rows.append({"Input": path, "group": group, "replicate": index // 2})
    return pd.DataFrame(rows)


def test_the_statistics_are_those_of_scipy(design):
    study = formiscope.study(design)
    recordings, tests = pd.DataFrame(study.recordings()), pd.DataFrame(study.tests())
    means = recordings.groupby(["group", "replicate"]).mean(numeric_only=True)
    tested = tests.dropna()
    assert len(tested) > 10
    for test in tested.itertuples():
        a, b = (means[test.measure][it].dropna() for it in (test.group_a, test.group_b))
        if a.std() > 1e-9 < b.std():
            interval = stats.ttest_ind(b, a, equal_var=False).confidence_interval()
            assert (test.low, test.high) == pytest.approx(interval, rel=1e-6)
        exact = stats.permutation_test(
            (a, b), lambda a, b: round(abs(a.mean() - b.mean()), 10), alternative="greater"
        )
        assert test.p == pytest.approx(exact.pvalue)
    ranked = tested.sort_values("p")
    holm = np.maximum.accumulate(ranked.p * np.arange(len(ranked), 0, -1)).clip(upper=1)
    np.testing.assert_allclose(ranked.p_adjusted, holm)


def test_landscapes_are_the_highest_tents_of_the_diagram(design):
    found = pd.DataFrame(formiscope.study(design, end_at="last").recordings()).iloc[0]
    birth, death = formiscope.barcode(design.Input[0], end_at="last").diagram(0).T
    times = np.arange(0, 12, 1 / 16)[:, np.newaxis]
    tents = np.sort(np.minimum(times - birth, death - times).clip(min=0))[:, ::-1]
    for rank in range(3):
        assert found[f"h0_landscape_{rank + 1}"] == pytest.approx(tents[:, rank].sum() / 16)


def test_features_teach_a_classifier(design):
    features = formiscope.study(design).features()
    assert features.X.shape == (22, len(features.names))
    assert len(set(features.groups)) == 11
    classifier = LogisticRegression(max_iter=1000)
    scores = cross_val_score(
        classifier, features.X, features.y, groups=features.groups, cv=GroupKFold(3)
    )
    assert scores.mean() > 0.9


def test_a_dask_client_gives_the_same_tables_and_a_broken_file_is_left_out(design, tmp_path):
    design.Input[3].write_bytes(b"broken")
    with pytest.warns(UserWarning, match="left out"):
        formiscope.study(design, measure=True).save(tmp_path / "here")
    client = Client(processes=False, dashboard_address=None, protocol="tcp", host="127.0.0.1")
    with client, pytest.warns(UserWarning, match="left out"):
        formiscope.study(design, measure=True, client=client).save(tmp_path / "there")
    for name in ("recordings.csv", "tests.csv", "curves.csv"):
        assert (tmp_path / "here" / name).read_text() == (tmp_path / "there" / name).read_text()


def test_a_saved_barcode_is_compared_by_its_path(design, tmp_path):
    a, b = (formiscope.barcode(design.Input[it]) for it in (0, 21))
    a.save(tmp_path / "a.json")
    assert (
        formiscope.compare(tmp_path / "a.json", b).bottleneck == formiscope.compare(a, b).bottleneck
    )
    with pytest.raises(ValueError, match="no saved barcode"):
        formiscope.compare(design.Input[0], b)


def test_a_volume_with_another_step_between_slices_is_named(tmp_path):
    volumes = np.random.default_rng(6).integers(0, 255, (4, 5, 12, 14), "u1")
    paths = [tmp_path / f"{name}.tif" for name in ("one", "two", "three", "deep")]
    for path, step in zip(paths, [1, 1, 1, 8], strict=True):
        metadata = {"axes": "TZYX", "spacing": step, "unit": "um"}
        tifffile.imwrite(path, volumes, imagej=True, resolution=(1, 1), metadata=metadata)
    design = pd.DataFrame({"input": paths, "group": list("aabb")})
    with pytest.warns(UserWarning) as caught:
        formiscope.study(design, volume=True, threshold=200)
    [text] = [str(it.message) for it in caught if "differ in pixel size from" in str(it.message)]
    assert "deep.tif (2)" in text
    assert "three.tif" not in text
