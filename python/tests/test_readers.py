"""The readers against the reference libraries. READER_ROUNDS=500 looks further."""

import os
import warnings

import numpy as np
import pytest
import writers
from support import assert_same

import formiscope

ROUNDS = int(os.environ.get("READER_ROUNDS", "25"))
INSTRUMENTS = [writers.dicom, writers.leica, writers.netcdf3, writers.nikon, writers.zeiss]
OTHERS = [
    writers.hdf5,
    writers.mrc,
    writers.netcdf,
    writers.netcdf_folder,
    writers.nifti,
    writers.plain_zarr,
    writers.tiff,
    writers.xarray_zarr,
]


def write(writer, seed, folder):
    folder.mkdir()
    with warnings.catch_warnings(action="ignore"):
        return writer(np.random.default_rng(seed), folder)


@pytest.mark.filterwarnings("ignore:.*order of the times")
@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("writer", INSTRUMENTS + OTHERS)
def test_a_file_with_random_options_gives_what_was_written(writer, seed, tmp_path):
    written = write(writer, seed, tmp_path / "input")
    keywords = {"threshold": np.nanmedian(written.frames), "invert": seed % 2 == 1}
    read = formiscope.barcode(
        written.path,
        pixel_size=written.pixel_um and "auto",
        measure=True,
        **keywords,
        **written.keywords,
    )
    expected = formiscope.barcode(
        written.frames, pixel_size=written.pixel_um, measure=True, **keywords
    )
    tracks, channel = read.tracks(), written.keywords.get("channel", 0)
    assert len(tracks["t"]) > 0
    for name, column in expected.tracks().items():
        if name not in ("time", "speed_um_per_s"):
            np.testing.assert_equal(tracks[name.replace("_0", f"_{channel}")], column, name)
    if written.seconds is not None:
        np.testing.assert_allclose(tracks["time"], written.seconds[tracks["t"]], atol=1e-6)


def mutated(rng, original):
    stored = bytearray(original)
    for _ in range(rng.integers(1, 4)):
        # Headers and indexes are at either end.
        at = int(len(stored) * rng.beta(0.4, 0.6)) % len(stored)
        change = writers.pick(rng, None, b"\xff" * 8, b"\0", b"\1", b"9", rng.bytes(1))
        stored[at : at + len(change) if change else None] = change or stored[at : at + 1]
    return stored


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("writer", INSTRUMENTS)
def test_a_damaged_file_is_read_or_refused_by_its_name(writer, tmp_path):
    refusals = 0
    for seed in range(ROUNDS // 2):
        written, rng = write(writer, seed, tmp_path / str(seed)), np.random.default_rng(seed)
        part = min(written.path.iterdir()) if written.path.is_dir() else written.path
        original = part.read_bytes()
        for _ in range(40):
            part.unlink()
            part.write_bytes(mutated(rng, original))
            try:
                formiscope.barcode(written.path, threshold=99, frames=":2", **written.keywords)
            except (OSError, ValueError) as error:
                assert str(written.path) in str(error)
                refusals += 1
    assert refusals > 0


def test_missing_pixels_count_for_no_automatic_choice(blobs, tmp_path):
    with writers.netCDF4.Dataset(tmp_path / "run.nc", "w") as file:
        for name, length in zip("tyx", (len(blobs), 60, blobs.shape[2]), strict=True):
            file.createDimension(name, length)
        field = file.createVariable("field", "f4", tuple("tyx"), fill_value=9999)
        field[:, : blobs.shape[1]] = blobs
    for invert in (False, True):
        keywords = {"invert": invert, "dim": 0}
        expected = formiscope.barcode(blobs.astype("f4"), **keywords)
        read = formiscope.barcode(tmp_path / "run.nc", **keywords)
        assert read.threshold == expected.threshold
        np.testing.assert_equal(read.bars()["max_area"], expected.bars()["max_area"])


def test_nothing_about_a_patient_reaches_an_export(blobs, tmp_path):
    syntax = writers.uid.ExplicitVRLittleEndian
    writers.dicom_file(blobs[:4], syntax, 8).save_as(tmp_path / "cine", enforce_file_format=True)
    result = formiscope.barcode(tmp_path / "cine", measure=True)
    kinds = {"barcode": "json", "tracks": "csv", "labels": "tif", "formigram": "graphml"}
    for kind, suffix in {**kinds, "workspace": "ron", "geff": "geff"}.items():
        result.save(tmp_path / f"out.{suffix}", kind)
    files = [it for it in tmp_path.rglob("*") if it.is_file()]
    assert len(files) > 6
    assert [it.name for it in files if b"Secret" in it.read_bytes()] == ["cine"]
    assert_same(formiscope.barcode(tmp_path / "out.ron"), result)


def test_dicom_that_begins_as_a_tiff_and_has_elements_of_unknown_type(blobs, tmp_path):
    file = writers.dicom_file(blobs[:4], writers.uid.ExplicitVRLittleEndian, 8)
    file.preamble = b"II*\0".ljust(128, b"\1")
    file.save_as(tmp_path / "known", enforce_file_format=True)
    stored = (tmp_path / "known").read_bytes()
    slope = b"\x28\0\x53\x10"
    unknown = stored.replace(slope + b"DS\4\0", slope + b"UN\0\0\4\0\0\0")
    assert unknown != stored
    (tmp_path / "unknown").write_bytes(unknown)
    expected = formiscope.barcode(blobs[:4] * 2.0 - 1024, threshold=-870)
    read = formiscope.barcode(tmp_path / "unknown", real_values=True, threshold=-870)
    assert_same(read, expected)


@pytest.mark.filterwarnings("ignore:.*no clear objects")
def test_the_tuner_leaves_the_brightness_of_real_values(tmp_path):
    y, x = np.mgrid[:96, :96]
    discs = np.hypot(y % 32 - 16, x % 32 - 16) < 8
    fading = discs * np.linspace(2000, 500, 20)[:, None, None]
    frames = fading + np.random.default_rng(1).normal(100, 10, fading.shape)
    with writers.h5py.File(tmp_path / "rain.h5", "w") as file:
        file.create_dataset("rain", data=frames.astype("i2")).attrs["scale_factor"] = 0.05
    for is_real in (False, True):
        result = formiscope.barcode(tmp_path / "rain.h5", tune=True, real_values=is_real)
        result.save(tmp_path / "tuned.ron", "workspace")
        assert ("brightness: true" in (tmp_path / "tuned.ron").read_text()) != is_real
