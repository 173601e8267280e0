"""peer_opencv.py VIDEO.npy [SIGMA RADIUS THRESHOLD]: times OpenCV's labelling of every level.

Both colours are labelled, into a reused buffer. Only that is timed, and with further arguments the
Gaussian blur and the top-hat before it: no reading, conversion, thresholding, OR or complement.
"""

import json
import sys
import time

import cv2
import numpy as np


def labelling_seconds(path: str, filters: list[float]) -> float:
    cv2.setNumThreads(1)
    video = np.load(path, mmap_mode="r")
    labels = np.ones(video.shape[1:], np.int32)
    seconds, previous = 0.0, None
    for grey in video:
        threshold = 0.0
        if filters:
            sigma, radius, threshold = filters
            grey, square = grey.astype(np.float32), np.ones((2 * int(radius) + 1,) * 2, np.uint8)
            start = time.perf_counter()
            grey = cv2.morphologyEx(cv2.GaussianBlur(grey, (0, 0), sigma), cv2.MORPH_TOPHAT, square)
            seconds += time.perf_counter() - start
        frame = grey > threshold
        for level in [frame] if previous is None else [previous | frame, frame]:
            for image, connectivity in ((level, 8), (~level, 4)):
                start = time.perf_counter()
                cv2.connectedComponents(image.view(np.uint8), labels, connectivity)
                seconds += time.perf_counter() - start
        previous = frame
    return seconds


if __name__ == "__main__":
    print(json.dumps({"labelling": labelling_seconds(sys.argv[1], [*map(float, sys.argv[2:])])}))
