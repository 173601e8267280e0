"""peer_skimage.py VIDEO.npy THRESHOLD STROKES.npy: times scikit-image on one frame and one thread.

Reading, thresholding, training and the search for the watershed's markers are not timed.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import ndimage
from skimage.feature import multiscale_basic_features, peak_local_max
from skimage.segmentation import watershed
from sklearn.neural_network import MLPClassifier
from threadpoolctl import threadpool_limits


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def separating_seconds(grey: Any, threshold: float) -> float:
    mask = ndimage.gaussian_filter(grey.astype(np.float32), 1) > threshold
    seconds, distances = timed(lambda: ndimage.distance_transform_edt(mask))
    markers, peaks = np.zeros(mask.shape, np.int32), peak_local_max(distances, min_distance=6)
    markers[tuple(peaks.T)] = 1 + np.arange(len(peaks))
    return seconds + timed(lambda: watershed(-distances, markers, mask=mask))[0]


def classifying_seconds(grey: Any, strokes: Any) -> float:
    seconds, features = timed(lambda: multiscale_basic_features(grey, workers=1))
    classifier = MLPClassifier((32, 16), max_iter=5, random_state=0)
    classifier.fit(features[strokes > 0], strokes[strokes > 0])
    return seconds + timed(lambda: classifier.predict_proba(features.reshape(grey.size, -1)))[0]


if __name__ == "__main__":
    frame, painted = (np.array(np.load(path, mmap_mode="r")[0]) for path in sys.argv[1::2])
    with threadpool_limits(1):
        separate = separating_seconds(frame, float(sys.argv[2]))
        print(json.dumps({"separate": separate, "learn": classifying_seconds(frame, painted)}))
