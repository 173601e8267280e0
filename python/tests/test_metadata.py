"""What files say of their order, times and missing pixels, where writers differ."""

import numpy as np
import pytest
import writers
from writers import czi, h5py, netCDF4, nibabel, tifffile, uid, xarray

import formiscope

FRAMES = np.random.default_rng(1).integers(1, 250, (5, 18, 22)).astype("u2")
STACKS = np.random.default_rng(2).integers(1, 250, (5, 3, 18, 22)).astype("u2")
HOURS = np.array([0, 1, 2, 3, 5])
START = np.datetime64("2021-03-28T00:00:00")

pytestmark = pytest.mark.filterwarnings("ignore")


def assert_reads(path, frames, seconds=None, **keywords):
    """Dark objects and an automatic threshold show what a missing pixel is taken for."""
    read = formiscope.barcode(path, invert=True, measure=True, **keywords)
    expected = formiscope.barcode(frames, invert=True)
    assert read.threshold == expected.threshold
    for name, column in expected.tracks().items():
        np.testing.assert_equal(read.tracks()[name], column, name)
    if seconds is not None:
        tracks = read.tracks()
        np.testing.assert_allclose(tracks["time"], seconds[tracks["t"]], atol=1e-9)


def field(frames, names=("time", "y", "x"), **coordinates):
    return xarray.Dataset({"field": (names, frames.astype("f4"))}, coordinates)


@pytest.mark.parametrize("number", ["i2", "i4", "u4"])
def test_what_netcdf_never_wrote_is_missing(number, tmp_path):
    with netCDF4.Dataset(tmp_path / "run.nc", "w") as file:
        for name, length in zip("tyx", FRAMES.shape, strict=True):
            file.createDimension(name, length)
        file.createVariable("field", number, tuple("tyx"))[:, 6:] = FRAMES[:, 6:]
    with netCDF4.Dataset(tmp_path / "run.nc") as file:
        assert_reads(tmp_path / "run.nc", file["field"][:].astype("f4").filled(np.nan))


def forecast(index):
    made = START - np.timedelta64(index % 2, "h")
    valid = START + np.timedelta64(HOURS[index], "h")
    return field(FRAMES[index], ("y", "x"), forecast_reference_time=made, time=valid)


def from_grib(index):
    valid = START + np.timedelta64(HOURS[index], "h")
    return field(FRAMES[index], ("y", "x"), time=START, valid_time=valid)


def without_leap_years(index):
    units = {"units": "hours since 2000-01-01", "calendar": "noleap"}
    return field(FRAMES[[index]], time=("time", HOURS[[index]], units))


def in_time_zones(index):
    zone, lead = [("Z", 0), (" +01:00", 1), ("+0200", 2), (" -1:00", -1), (" UTC", 0)][index]
    units = {"units": f"seconds since 2021-03-28 {HOURS[index] + lead:02}:00:00{zone}"}
    return field(FRAMES[[index]], time=("time", [0.0], units))


@pytest.mark.parametrize("each", [forecast, from_grib, without_leap_years, in_time_zones])
def test_a_folder_follows_the_times_that_its_files_are_for(each, tmp_path):
    for index, number in enumerate([3, 0, 4, 1, 2]):
        each(index).to_netcdf(tmp_path / f"run_{number}.nc")
    assert_reads(tmp_path, FRAMES, HOURS * 3600)


def test_a_folder_may_begin_with_a_single_time_and_count_from_no_date(tmp_path):
    for number, part in enumerate([slice(1), slice(1, 4), slice(4, 5)]):
        time = ("time", HOURS[part], {"units": "h"})
        field(FRAMES[part], time=time).to_netcdf(tmp_path / f"run_{number}.nc")
    assert_reads(tmp_path, FRAMES, HOURS * 3600)


def test_times_hold_beside_an_unknown_axis_and_to_the_nanosecond(tmp_path):
    time = START + HOURS * np.timedelta64(1_000_001, "ns")
    field(STACKS, ("time", "layer", "y", "x"), time=time).to_netcdf(tmp_path / "run.nc")
    assert_reads(tmp_path / "run.nc", STACKS[:, 1], HOURS * 1.000001e-3, axes="TZYX", slice=1)


def test_uneven_rows_give_no_pixel_size(tmp_path):
    rows, columns = ("y", np.arange(18) ** 2, {"units": "mm"}), ("x", range(22), {"units": "mm"})
    field(FRAMES, y=rows, x=columns).to_netcdf(tmp_path / "run.nc")
    with pytest.raises(ValueError, match=r"pixel.size"):
        formiscope.barcode(tmp_path / "run.nc", pixel_size="auto")


def write_slices(folder, elements_of, frames=FRAMES, name="a"):
    for index, frame in enumerate(frames):
        file = writers.dicom_file(frame, uid.ExplicitVRLittleEndian, 16)
        file.update({"InstanceNumber": index + 1, **elements_of(index)})
        file.save_as(folder / f"{name}{index * 3 % 5}", enforce_file_format=True)


def test_dicom_taken_live_follows_its_clock_through_heartbeats_and_jitter(tmp_path):
    def elements_of(index):
        return {
            "AcquisitionDateTime": f"2020010112000{HOURS[index]}",
            "TriggerTime": [100, 600, 200, 700, 50][index],
            "ImagePositionPatient": [0, 0, [10, 10.002, 9.999, 10.003, 10.001][index]],
            "ImageOrientationPatient": [[0.964999, 0.965001][index % 2], 0.26, 0, -0.26, 0.96, 0],
        }

    write_slices(tmp_path, elements_of)
    assert_reads(tmp_path, FRAMES, HOURS)


def test_dicom_phase_is_a_series_beside_its_magnitude(tmp_path):
    write_slices(tmp_path, lambda _: {"ImageType": ["ORIGINAL", "PRIMARY", "M"]})
    write_slices(tmp_path, lambda _: {"ImageType": ["ORIGINAL", "PRIMARY", "P"]}, STACKS[:, 0], "b")
    assert_reads(tmp_path, FRAMES, series=0)
    assert_reads(tmp_path, STACKS[:, 0], series=1)


def test_a_range_of_dicom_padding_and_gdals_mark_are_missing(tmp_path):
    padded = FRAMES.astype("i2")
    padded[:, :3], padded[:, 3:6] = -2000, -1990
    expected = np.where(padded < 0, np.nan, padded).astype("f4")
    file = writers.dicom_file(padded, uid.ExplicitVRLittleEndian, 16)
    file.add_new("PixelPaddingValue", "SS", -2000)
    file.add_new("PixelPaddingRangeLimit", "SS", -1500)
    file.save_as(tmp_path / "cine.dcm", enforce_file_format=True)
    assert_reads(tmp_path / "cine.dcm", expected)

    marked = np.nan_to_num(expected, nan=-9999)
    tifffile.imwrite(tmp_path / "map.tif", marked, extratags=[(42113, "s", 0, "-9999", False)])
    assert_reads(tmp_path / "map.tif", expected)


def test_czi_planes_and_tiles_that_were_not_recorded_are_missing(tmp_path):
    with czi.create_czi(str(tmp_path / "run.czi")) as file:
        for time, channel, left in np.ndindex(5, 2, 2):
            if (time, channel, left) != (2, 0, 1) and not (channel == 1 and time % 2 == 1):
                tile = STACKS[time, channel, :, 11 * left : 11 * left + 11, None].copy()
                file.write(tile, (11 * left, 0), {"T": time, "C": channel})
    expected = STACKS.astype("f4")
    expected[2, 0, :, 11:] = expected[1::2, 1] = np.nan
    for channel in (0, 1):
        assert_reads(tmp_path / "run.czi", expected[:, channel], channel=channel)


@pytest.mark.parametrize("channels", [2, 3])
def test_a_tiff_written_one_time_point_after_another(channels, tmp_path):
    with tifffile.TiffWriter(tmp_path / "run.tif") as file:
        for stack in STACKS:
            file.write(stack[:channels], metadata={"axes": "CYX"})
    assert_reads(tmp_path / "run.tif", STACKS[:, 1], channel=1)


def test_a_folder_of_stacks_of_three_is_never_mixed_as_colours(tmp_path):
    for time, stack in enumerate(STACKS):
        tifffile.imwrite(tmp_path / f"t{time}.tif", stack, photometric="rgb", planarconfig=2)
    with pytest.raises(ValueError, match="TZYX"):
        formiscope.barcode(tmp_path)
    assert_reads(tmp_path, STACKS[:, 1], axes="TZYX", slice=1)


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("axes", [3, 4])
@pytest.mark.parametrize("is_set", [True, False])
def test_nifti_files_of_one_time_point_state_their_times(kind, axes, is_set, tmp_path):
    milliseconds = np.array([0, 250, 500, 1000, 1250]) * is_set
    for time, stack in enumerate(STACKS):
        image = kind(stack.T[..., None] if axes == 4 else stack.T, np.eye(4))
        image.header.set_xyzt_units("mm", "msec")
        image.header["toffset"] = milliseconds[time]
        nibabel.save(image, tmp_path / f"t{time}.nii.gz")
    assert_reads(tmp_path, STACKS[:, 1], milliseconds / 1000 if is_set else None, slice=1)
    times = formiscope.barcode(tmp_path, slice=1, measure=True).tracks()["time"]
    assert np.isnan(times).all() != is_set


@pytest.mark.parametrize(
    ("kind", "name", "cause"),
    [
        (nibabel.AnalyzeImage, "scan.hdr", "Analyze"),
        (nibabel.AnalyzeImage, "scan.img", "Analyze"),
        (nibabel.Spm2AnalyzeImage, "scan.img.gz", "Analyze"),
        (nibabel.MGHImage, "scan.mgz", "FreeSurfer"),
        (nibabel.Nifti1Image, "scan.nii.bz2", "unpack it"),
    ],
)
def test_a_sound_scan_that_is_not_read_is_named(kind, name, cause, tmp_path):
    nibabel.save(kind(FRAMES.astype("i2"), np.eye(4)), tmp_path / name)
    with pytest.raises(ValueError, match=cause):
        formiscope.barcode(tmp_path / name)


def test_matlab_colours_are_frames_with_a_note_that_says_how_to_mix_them(tmp_path):
    picture = np.moveaxis(FRAMES[:3], 0, -1)
    with h5py.File(tmp_path / "picture.mat", "w", userblock_size=512) as file:
        file.create_dataset("picture", data=picture.T).attrs["MATLAB_class"] = np.bytes_("uint16")
    with pytest.warns(UserWarning, match="axes SXY"):
        assert_reads(tmp_path / "picture.mat", FRAMES[:3])
    assert_reads(tmp_path / "picture.mat", picture[None], axes="SXY")


def test_a_folder_of_nifti_pairs(tmp_path):
    for time, stack in enumerate(STACKS):
        nibabel.save(nibabel.Nifti1Pair(stack.T, np.eye(4)), tmp_path / f"t{time}.img")
    assert_reads(tmp_path, STACKS[:, 1], slice=1)
