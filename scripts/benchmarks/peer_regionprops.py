"""peer_regionprops.py VIDEO.npy THRESHOLD: times scikit-image's measures, for all frames.

It measures ten frames and scales the time. Reading, thresholding and labelling are not timed.
"""

import json
import sys
import time

import numpy as np
from skimage.measure import label, regionprops_table

PROPERTIES = (
    *("area", "centroid", "bbox", "perimeter_crofton", "axis_major_length", "axis_minor_length"),
    *("intensity_mean", "intensity_max"),
)

if __name__ == "__main__":
    video = np.load(sys.argv[1], mmap_mode="r")
    frames = np.array(video[:: max(len(video) // 10, 1)])
    labelled = [label(frame > float(sys.argv[2])) for frame in frames]
    start = time.perf_counter()
    for labels, frame in zip(labelled, frames, strict=True):
        regionprops_table(labels, frame, PROPERTIES)
    print(json.dumps({"measuring": (time.perf_counter() - start) * len(video) / len(frames)}))
