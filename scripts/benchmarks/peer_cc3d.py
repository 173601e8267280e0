"""peer_cc3d.py VOLUMES.npy: times cc3d's labelling of every level, in both colours.

Only that is timed: no reading, OR or complement.
"""

import json
import sys
import time

import cc3d
import numpy as np


def labelling_seconds(path: str) -> float:
    seconds, previous = 0.0, None
    for stored in np.load(path, mmap_mode="r"):
        volume = np.array(stored)
        for level in [volume] if previous is None else [previous | volume, volume]:
            for voxels, connectivity in ((level, 26), (~level, 6)):
                start = time.perf_counter()
                cc3d.connected_components(voxels, connectivity=connectivity, binary_image=True)
                seconds += time.perf_counter() - start
        previous = volume
    return seconds


if __name__ == "__main__":
    print(json.dumps({"labelling": labelling_seconds(sys.argv[1])}))
