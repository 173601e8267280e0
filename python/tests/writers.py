"""Files of each format, written with random options, and what must be read from them.

Where the reference library cannot write, the file is put together here and that library reads it.
"""

import itertools
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import hdf5plugin
import imagecodecs
import liffile
import mrcfile
import nd2
import netCDF4
import nibabel
import numpy as np
import pydicom
import tifffile
import xarray
import zarr
from pydicom import uid
from pydicom.encaps import encapsulate
from pylibCZIrw import czi

PATIENT = "Specimen^Secret"
WHOLE = ["u1", "u2", "i2", "u4", "i4"]
NUMBERS = [*WHOLE, "f4", "f8"]


@dataclass
class Written:
    path: Path
    frames: np.ndarray
    keywords: dict = field(default_factory=dict)
    pixel_um: float | None = None
    seconds: np.ndarray | None = None


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def noise(rng, axes, number):
    """Time, depth and channels may be 3 or 4 long, as colours are."""
    shape = [rng.integers(9, 24) if it in "YX" else rng.integers(2, 6) for it in axes]
    least = -100 if np.dtype(number).kind in "if" else 0
    most = 250 if np.dtype(number).itemsize == 1 else 4000
    return rng.integers(least, most, shape).astype(number)


def shuffled(rng, axes):
    return "".join(rng.permutation(list(axes)))


def chosen(rng, path, array, axes, **known):
    """One channel, and one slice or the projection of all."""
    keywords = known.pop("keywords", {})
    frames = array.transpose([axes.index(it) for it in "CZTYX" if it in axes])
    if "C" in axes:
        keywords["channel"] = int(rng.integers(len(frames)))
        frames = frames[keywords["channel"]]
    if "Z" in axes and rng.random() < 0.7:
        keywords["slice"] = int(rng.integers(len(frames)))
        frames = frames[keywords["slice"]]
    elif "Z" in axes:
        keywords["project"] = "max"
        frames = np.fmax.reduce(frames)
    return Written(path, frames, keywords, **known)


def chunks_of(rng, array):
    return tuple(int(rng.integers(1, it + 1)) for it in array.shape)


def uneven_seconds(rng, count):
    return np.concatenate([[0], np.cumsum(rng.integers(1, 40, count - 1) / 4)])


def hdf5(rng, folder):
    axes = shuffled(rng, pick(rng, "TYX", "TCYX", "TZYX"))
    array = noise(rng, axes, pick(rng, "<", ">") + pick(rng, *NUMBERS))
    packing = pick(
        rng,
        {},
        {"compression": "gzip", "shuffle": True},
        {"compression": "lzf", "fletcher32": True},
        hdf5plugin.LZ4(nbytes=pick(rng, 0, 64)),
        hdf5plugin.Zstd(),
        hdf5plugin.BZip2(),
        hdf5plugin.Blosc(pick(rng, "lz4", "zstd", "zlib", "blosclz"), shuffle=pick(rng, 0, 1, 2)),
    )
    # How many axes are unlimited decides which index the chunks get.
    room = [pick(rng, it, it, it + 7, None) for it in array.shape]
    room = pick(rng, room, [it or 40 for it in room])
    options = {"chunks": chunks_of(rng, array), "maxshape": room, **packing}
    name = pick(rng, "movie", "entry/data/frames")
    (folder / "raw").mkdir()
    path = folder / "raw/run.h5"
    version, block = pick(rng, "earliest", "latest"), pick(rng, None, 512, 8192)
    with h5py.File(path, "w", libver=version, userblock_size=block) as file:
        if rng.random() < 0.2:
            dataset = file.create_dataset(name, data=array)
        else:
            dataset = file.create_dataset(name, options["chunks"], array.dtype, **options)
            dataset.resize(array.shape)
            dataset[...] = array
        names = [{"T": "time", "C": "channel"}.get(it, it.lower()) for it in axes]
        if rng.random() < 0.5:
            dataset.parent.attrs.update(signal=name.split("/")[-1], axes=names)
        else:
            for dimension, label in zip(dataset.dims, names, strict=True):
                dimension.label = label
    if rng.random() < 0.3 and "/" in name:
        path = folder / "run.h5"
        with h5py.File(path, "w") as file:
            file["linked"] = h5py.ExternalLink("raw/run.h5", "/entry")
    return chosen(rng, path, array, axes)


def labelled(rng, path, save):
    """What xarray decodes is the truth."""
    axes = shuffled(rng, pick(rng, "TYX", "TZYX"))
    array = noise(rng, axes, "i2") / 4 + 270
    array[rng.random(array.shape) < 0.1] = np.nan
    names = [{"T": "time", "Z": "depth"}.get(it, it.lower()) for it in axes]
    lengths = dict(zip(names, array.shape, strict=True))
    seconds = uneven_seconds(rng, lengths["time"]) * 4
    places = {it: (it, np.arange(lengths[it]) * 0.25, {"units": "um"}) for it in "yx"}
    places["time"] = np.datetime64("2020-02-28T23:59:30") + seconds.astype("m8[s]")
    encoding = pick(
        rng,
        {"dtype": "f4"},
        {"dtype": "f4", "_FillValue": 1e20},
        {"dtype": "f8", "_FillValue": 9999.0},
        {"dtype": "i2", "_FillValue": 32767, "scale_factor": 0.25, "add_offset": 270.0},
        {"dtype": "i4", "_FillValue": -99999, "scale_factor": -0.125},
    )
    data = xarray.DataArray(array, places, names, "field")
    data.encoding = encoding
    with save(data.to_dataset(), names[0]) as saved:
        read = saved["field"].to_numpy()
    known = {"keywords": {"real_values": True}, "pixel_um": 0.25, "seconds": seconds}
    return chosen(rng, path, read, axes, **known)


def netcdf(rng, folder, kinds=("NETCDF4", "NETCDF4_CLASSIC")):
    def save(data, first):
        growing = pick(rng, [], [first])
        data.to_netcdf(path, format=pick(rng, *kinds), engine="netcdf4", unlimited_dims=growing)
        return xarray.open_dataset(path)

    path = folder / "run.nc"
    return labelled(rng, path, save)


def netcdf3(rng, folder):
    return netcdf(rng, folder, ["NETCDF3_CLASSIC", "NETCDF3_64BIT"])


def netcdf_folder(rng, folder):
    """Each time has a file and a scale of its own, and the names do not tell the order."""
    array = noise(rng, "TYX", "i2")
    seconds = uneven_seconds(rng, len(array))
    kind = pick(rng, "NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA")
    for number, frame, time in zip(rng.permutation(len(array)), array, seconds, strict=True):
        with netCDF4.Dataset(folder / f"scan_{number}.nc", "w", format=kind) as file:
            for name, length in zip(["time", "y", "x"], [1, *frame.shape], strict=True):
                file.createDimension(name, length)
            clock = file.createVariable("time", "f8", ["time"])
            clock.units, clock[:] = "seconds since 2021-06-01 12:00:00", time
            rain = file.createVariable("rain", "i2", ["time", "y", "x"])
            rain.add_offset, rain[0] = float(number), frame
    return Written(folder, array, {"real_values": True}, seconds=seconds)


def xarray_zarr(rng, folder):
    def save(data, _):
        data.to_zarr(path, zarr_format=pick(rng, 2, 3), consolidated=False)
        return xarray.open_zarr(path, consolidated=False, chunks=None)

    path = folder / "run.zarr"
    return labelled(rng, path, save)


def plain_zarr(rng, folder):
    axes = shuffled(rng, pick(rng, "TYX", "TCYX"))
    array = noise(rng, axes, pick(rng, *NUMBERS))
    chunks, names = chunks_of(rng, array), list(axes.lower())
    # A chunk of nothing but the fill value is not stored.
    array[tuple(slice(it) for it in chunks)] = 7
    if rng.random() < 0.5:
        codecs = [zarr.codecs.ZstdCodec(), zarr.codecs.GzipCodec(), zarr.codecs.BloscCodec(), None]
        options = {
            "dimension_names": names,
            "compressors": pick(rng, *codecs),
            "shards": pick(rng, None, tuple(2 * it for it in chunks)),
        }
    else:
        options = {
            "zarr_format": 2,
            "order": pick(rng, "C", "F"),
            "attributes": {"_ARRAY_DIMENSIONS": names, "range": [float("nan"), 1]},
            "chunk_key_encoding": {"name": "v2", "separator": pick(rng, ".", "/")},
        }
    path = folder / "run.zarr"
    zarr.create_array(path, data=array, chunks=chunks, fill_value=7, **options)
    if options.get("zarr_format") == 2:
        # To xarray, whose attribute names the axes, Zarr 2's fill value marks what is missing.
        array = np.where(array == 7, np.nan, array)
    return chosen(rng, path, array, axes)


def tiff(rng, folder):
    kind = pick(rng, "shaped", "shaped", "ome", "imagej")
    axes = pick(rng, "TYX", "TCYX", "TZYX", "TZCYX")
    options = {
        "compression": pick(rng, None, "zlib", "lzw", "zstd", "packbits"),
        "byteorder": pick(rng, "<", ">"),
        **pick(rng, {}, {"tile": (16, 16)}, {"rowsperstrip": 5}),
    }
    metadata, pixel_um = {}, None
    if kind == "shaped":
        axes = pick(rng, axes, shuffled(rng, axes))
        options["bigtiff"] = pick(rng, False, True)
    elif kind == "ome":
        axes = shuffled(rng, axes[:-2]) + "YX"
        options.update(ome=True, photometric="minisblack")
        metadata, pixel_um = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}, 0.5
    else:
        options.update(imagej=True, resolution=(4, 4))
        metadata, pixel_um = {"unit": "um"}, 0.25
    array = noise(rng, axes, pick(rng, *(["u1", "u2", "f4"] if kind == "imagej" else NUMBERS)))
    tifffile.imwrite(folder / "run.tif", array, metadata={"axes": axes, **metadata}, **options)
    return chosen(rng, folder / "run.tif", array, axes, pixel_um=pixel_um)


def nifti(rng, folder):
    array = noise(rng, "XYZT", pick(rng, *NUMBERS))
    kind, suffix = pick(rng, nibabel.Nifti1Image, nibabel.Nifti2Image), pick(rng, "nii", "nii.gz")
    if rng.random() < 0.5:
        nibabel.save(kind(array, np.eye(4)), folder / f"run.{suffix}")
        return chosen(rng, folder / f"run.{suffix}", array, "XYZT")
    for time in range(array.shape[-1]):
        nibabel.save(kind(array[..., time], np.eye(4)), folder / f"t{time}.{suffix}")
    return chosen(rng, folder, array, "XYZT")


def mrc(rng, folder):
    array = noise(rng, "TYX", pick(rng, "<", ">") + pick(rng, "u2", "i2", "f4"))
    with mrcfile.new(folder / "run.mrc", array) as file:
        file.voxel_size = 2500
    return Written(folder / "run.mrc", array, pixel_um=0.25)


def dicom_file(frames, syntax, bits):
    file = pydicom.Dataset()
    file.file_meta = pydicom.dataset.FileMetaDataset()
    file.SOPClassUID, file.SOPInstanceUID = uid.CTImageStorage, "1.2.3.4"
    file.SeriesInstanceUID, file.PatientName, file.PatientID = "1.2.3", PATIENT, PATIENT
    file.Modality, file.PixelSpacing, file.SeriesDescription = "CT", [0.25, 0.25], PATIENT
    file.RescaleSlope, file.RescaleIntercept = 2, -1024
    file.set_pixel_data(frames, "MONOCHROME2", bits, generate_instance_uid=False)
    encode = {
        uid.JPEGLosslessSV1: lambda it: imagecodecs.jpeg8_encode(
            it, lossless=True, predictor=1, bitspersample=bits
        ),
        uid.JPEGLossless: lambda it: imagecodecs.jpeg8_encode(
            it, lossless=True, predictor=1 + len(it) % 7, bitspersample=bits
        ),
        uid.JPEGLSLossless: imagecodecs.jpegls_encode,
        uid.JPEG2000Lossless: lambda it: imagecodecs.jpeg2k_encode(
            it, codecformat="j2k", reversible=True, bitspersample=bits
        ),
    }.get(syntax)
    if syntax == uid.RLELossless:
        file.compress(syntax, encoding_plugin="pydicom", generate_instance_uid=False)
    elif encode:
        each = frames.reshape(-1, *frames.shape[-2:])
        unsigned = [it if "2000" in syntax.name else it.view(f"u{it.itemsize}") for it in each]
        file.PixelData = encapsulate([bytes(encode(it)) for it in unsigned], fragments_per_frame=2)
        file["PixelData"].VR = "OB"
    file.file_meta.TransferSyntaxUID = syntax
    return file


def dicom(rng, folder):
    syntax = pick(
        rng,
        uid.ImplicitVRLittleEndian,
        uid.ExplicitVRLittleEndian,
        uid.RLELossless,
        uid.JPEGLossless,
        uid.JPEGLosslessSV1,
        uid.JPEGLSLossless,
        uid.JPEG2000Lossless,
    )
    number, bits = pick(rng, ("u1", 8), ("u2", 12), ("u2", 16), ("i2", 16))
    known = {"keywords": {"real_values": True}, "pixel_um": 250}
    if rng.random() < 0.4:
        array = noise(rng, "TYX", number)
        file = dicom_file(array, syntax, bits)
        file.FrameTime = 40
        file.save_as(folder / "cine.dcm", enforce_file_format=True)
        seconds = np.arange(len(array)) * 0.04
        return Written(folder / "cine.dcm", array * 2.0 - 1024, seconds=seconds, **known)
    array = noise(rng, "TZYX", number)
    places = list(np.ndindex(array.shape[:2]))
    for name, (time, depth) in zip(rng.permutation(len(places)), places, strict=True):
        file = dicom_file(array[time, depth], syntax, bits)
        file.ImageOrientationPatient = [0, 1, 0, 0, 0, 1]
        file.ImagePositionPatient = [depth * 1.5 - 3, 10, 20]
        file.TriggerTime = time * 125
        file.save_as(folder / f"IM{name:04}", enforce_file_format=True)
    seconds = np.arange(len(array)) / 8
    return chosen(rng, folder, array * 2.0 - 1024, "TZYX", seconds=seconds, **known)


def zeiss(rng, folder):
    scenes = noise(rng, "STZCYX", pick(rng, "u1", "u2", "f4"))[:2]
    packings = ["zstd0:ExplicitLevel=1", "zstd1:ExplicitLevel=1;PreProcess=HiLoByteUnpack"]
    packing, path = pick(rng, "uncompressed:", *packings), folder / "run.czi"
    with czi.create_czi(str(path), compression_options=packing) as file:
        for scene, *place in np.ndindex(scenes.shape[:4]):
            plane = dict(zip("TZC", place, strict=True))
            file.write(scenes[scene, *place, ..., None], (100 * scene, -5), plane, scene=scene)
        file.write_metadata(scale_x=0.25e-6, scale_y=0.25e-6, channel_names={0: "DAPI"})
    scene = pick(rng, 0, 1)
    return chosen(rng, path, scenes[scene], "TZCYX", keywords={"series": scene}, pixel_um=0.25)


def leica(rng, folder):
    axes = shuffled(rng, pick(rng, "TC", "TZ", "TZC")) + "YX"
    array = noise(rng, axes, pick(rng, "u1", "u2"))
    steps = dict(zip(axes, array.strides, strict=True))
    lengths = dict(zip(axes, array.shape, strict=True))
    channels = "".join(
        f'<ChannelDescription DataType="0" ChannelTag="0" Resolution="{8 * array.itemsize}" '
        'NameOfMeasuredQuantity="" Min="0" Max="255" Unit="" LUTName="Green" IsLUTInverted="0" '
        f'BytesInc="{it * steps.get("C", 0)}" BitInc="0"/>'
        for it in range(lengths.get("C", 1))
    )
    dimensions = "".join(
        f'<DimensionDescription DimID="{"XYZT".index(it) + 1}" NumberOfElements="{lengths[it]}" '
        f'Origin="0" Length="{(lengths[it] - 1) * (2 if it == "T" else 0.25e-6)}" '
        f'Unit="{"s" if it == "T" else "m"}" BitInc="0" BytesInc="{steps[it]}"/>'
        for it in "XYZT"
        if it in axes
    )
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="run"><Data><Experiment/></Data>'
        '<Children><Element Name="Series001"><Data><Image><ImageDescription>'
        f"<Channels>{channels}</Channels><Dimensions>{dimensions}</Dimensions>"
        f'</ImageDescription></Image></Data><Memory Size="{array.nbytes}" MemoryBlockID="Block_1"/>'
        "</Element></Children></Element></LMSDataContainerHeader>"
    )

    def block(text, before=b""):
        body = before + b"*" + struct.pack("<I", len(text)) + text.encode("utf-16-le")
        return struct.pack("<II", 0x70, len(body)) + body

    path = folder / "run.lif"
    memory = block("Block_1", b"*" + struct.pack("<Q", array.nbytes))
    path.write_bytes(block(xml) + memory + array.tobytes())
    with liffile.LifFile(path) as file:
        assert "".join(file.images[0].dims) == axes
        np.testing.assert_equal(file.images[0].asarray(), array)
    return chosen(rng, path, array, axes, pixel_um=0.25, seconds=np.arange(lengths["T"]) * 2.0)


def nikon_item(name, value):
    key = (name + "\0").encode("utf-16-le")
    if isinstance(value, dict):
        items = b"".join(itertools.starmap(nikon_item, value.items()))
        head = struct.pack("<IQ", len(value), 14 + len(key) + len(items))
        kind, body = 11, head + items + bytes(8 * len(value))
    elif isinstance(value, str):
        kind, body = 8, (value + "\0").encode("utf-16-le")
    else:
        kind, code = {bool: (1, "?"), int: (3, "<I"), float: (6, "<d")}[type(value)]
        body = struct.pack(code, value)
    return bytes([kind, len(key) // 2]) + key + body


def nikon(rng, folder):
    array = noise(rng, "TZYXC", pick(rng, "u1", "u2", "f4"))
    times, slices, height, width, channels = array.shape
    row_bytes, bits = -(-array.strides[2] // 4) * 4, 8 * array.itemsize
    is_packed = row_bytes == array.strides[2] and rng.random() < 0.5
    attributes = {
        "uiWidth": width,
        "uiWidthBytes": row_bytes,
        "uiHeight": height,
        "uiComp": channels,
        "uiBpcInMemory": bits,
        "uiBpcSignificant": bits,
        "uiSequenceCount": times * slices,
        "uiTileWidth": width,
        "uiTileHeight": height,
        "eCompression": 0 if is_packed else 2,
        "dCompressionParam": 0.0,
        "ePixelType": 2 if bits == 32 else 1,
        "uiVirtualComponents": channels,
    }
    depth = {"uiCount": slices, "dZStep": 1.5, "dZLow": 0.0, "dZHigh": 1.5 * slices, "iType": 2}
    loops = {
        "eType": 1,
        "uLoopPars": {"uiCount": times, "dStart": 0.0, "dPeriod": 1000.0, "dDuration": 0.0},
        "uiNextLevelCount": 1,
        "ppNextLevelEx": {"": {"eType": 4, "uLoopPars": depth}},
    }
    planes = {f"a{it}": {"uiCompCount": 1, "sDescription": f"Dye {it}"} for it in range(channels)}
    picture = {
        "dCalibration": 0.25,
        "dAspect": 1.0,
        "bCalibrated": True,
        "sPicturePlanes": {"uiCount": channels, "uiCompCount": channels, "sPlaneNew": planes},
    }
    seconds = uneven_seconds(rng, times)
    stamps = (seconds[:, None] * 1000 + np.arange(slices) + 500).ravel()
    chunks = {
        "ImageAttributesLV!": nikon_item("SLxImageAttributes", attributes),
        "ImageMetadataLV!": nikon_item("SLxExperiment", loops),
        "ImageMetadataSeqLV|0!": nikon_item("SLxPictureMetadata", picture),
        "CustomData|AcqTimesCache!": stamps.tobytes(),
    }
    for number, plane in enumerate(array.reshape(-1, height, width * channels)):
        rows = b"".join(row.tobytes().ljust(row_bytes, b"\0") for row in plane)
        stored = zlib.compress(rows) if is_packed else rows
        chunks[f"ImageDataSeq|{number}!"] = stamps[number].tobytes() + stored

    def chunk(name, data):
        # Pixels begin 4,096 bytes into their chunk.
        name = name.encode().ljust(4072 if name.startswith("ImageDataSeq") else 0, b"\0")
        return struct.pack("<IIQ", 0x0ABECEDA, len(name), len(data)) + name + data

    stored, index = chunk("ND2 FILE SIGNATURE CHUNK NAME01!", b"Ver3.0".ljust(64, b"\0")), b""
    for name, data in chunks.items():
        index += name.encode() + struct.pack("<QQ", len(stored), len(data))
        stored += chunk(name, data)
    index += b"ND2 CHUNK MAP SIGNATURE 0000001!" + struct.pack("<Q", len(stored))
    path = folder / "run.nd2"
    path.write_bytes(stored + chunk("ND2 FILEMAP SIGNATURE NAME 0001!", index))
    with nd2.ND2File(path) as file:
        read = np.stack([file.read_frame(it).copy() for it in range(times * slices)])
    np.testing.assert_equal(read.ravel(), np.moveaxis(array, -1, 2).ravel())
    return chosen(rng, path, array, "TZYXC", pixel_um=0.25, seconds=seconds)
