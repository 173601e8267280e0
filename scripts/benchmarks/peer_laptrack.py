"""peer_laptrack.py LABELS.npy: times laptrack's overlap tracker, with divisions allowed."""

import json
import sys
import time

import numpy as np
from laptrack import OverLapTrack

if __name__ == "__main__":
    labels = np.load(sys.argv[1])
    start = time.perf_counter()
    OverLapTrack(cutoff=0.9, splitting_cutoff=0.9).predict_overlap_dataframe(labels)
    print(json.dumps({"tracking": time.perf_counter() - start}))
