import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import assert_same

from formiscope import barcode

# It would take hours, and asks nothing of Python meanwhile. The timer's thread speaks only if
# the analysis has let go of the GIL.
ENDLESS = """
import signal, threading, numpy as np, formiscope
signal.signal(signal.SIGINT, signal.default_int_handler)
frames = np.lib.stride_tricks.sliding_window_view(np.zeros((10**6, 64), "u1"), (4000, 64))[:, 0]
try:
    threading.Timer(0.3, lambda: print("running", flush=True)).start()
    formiscope.barcode(frames, threshold=1, blur=9, threads=1)
except KeyboardInterrupt:
    print(formiscope.barcode(np.eye(2)).diagram(0).tolist())
"""


def test_other_threads_run_and_ctrl_c_stops_an_analysis():
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline() == b"running\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == b"[[0.0, 0.5]]\n"
        finally:
            child.kill()


def test_analyses_run_side_by_side_in_threads(blobs):
    sources = [blobs, iter(blobs), list(blobs), iter(blobs), blobs]
    with ThreadPoolExecutor(len(sources)) as pool:
        for result in pool.map(barcode, sources):
            assert_same(result, barcode(blobs))


def analyse_and_save(clip, name):
    result = barcode(clip)
    result.save(clip.with_name(name), "labels")
    result.save(clip.with_name(name + ".gif"), "overlay")
    return result


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_works_after_its_parent_has(clip):
    expected = analyse_and_save(clip, "parent.tif")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_same(pool.apply_async(analyse_and_save, (clip, "child.tif")).get(60), expected)
