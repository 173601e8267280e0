"""copy_as.py VIDEO.npy OUTPUT: saves a stack in the format that the output's name ends in."""

import sys

import h5py
import numpy as np
import tifffile
import zarr

if __name__ == "__main__":
    video, output = np.load(sys.argv[1], mmap_mode="r"), sys.argv[2]
    chunks = (8, 256, 256)
    if output.endswith(".zarr"):
        zarr.create_array(output, data=video, chunks=chunks)
    elif output.endswith(".h5"):
        with h5py.File(output, "w") as file:
            file.create_dataset("video", data=video, chunks=chunks, compression="gzip")
    elif output.endswith(".npz"):
        np.savez_compressed(output, video)
    else:
        tifffile.imwrite(output, video, compression="zlib")
