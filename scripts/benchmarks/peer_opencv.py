"""peer_opencv.py VIDEO.npy: times OpenCV's labelling of every level in both colours.

Only the labelling is timed, into a reused buffer: no reading, thresholding, OR or complement.
"""

import json
import sys
import time

import cv2
import numpy as np


def labelling_seconds(path: str) -> float:
    cv2.setNumThreads(1)
    video = np.load(path, mmap_mode="r")
    labels = np.ones(video.shape[1:], np.int32)
    seconds, previous = 0.0, None
    for grey in video:
        frame = grey != 0
        for level in [frame] if previous is None else [previous | frame, frame]:
            for image, connectivity in ((level, 8), (~level, 4)):
                start = time.perf_counter()
                cv2.connectedComponents(image.view(np.uint8), labels, connectivity)
                seconds += time.perf_counter() - start
        previous = frame
    return seconds


if __name__ == "__main__":
    print(json.dumps({"labelling": labelling_seconds(sys.argv[1])}))
