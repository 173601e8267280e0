import io
import re
import subprocess
import sys

import numpy as np
import pandas as pd
from support import ROOT

from formiscope import barcode


def run_example(name, *arguments):
    command = [sys.executable, ROOT / "python/examples" / name, *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_gudhi_tells_how_much_longer_a_dot_lives(tmp_path):
    for name, life in (("short.npy", 10), ("long.npy", 13)):
        frames = np.zeros((20, 3, 3), bool)
        frames[2 : 2 + life, 1, 1] = True
        np.save(tmp_path / name, frames)
    printed = run_example("compare_with_gudhi.py", tmp_path / "short.npy", tmp_path / "long.npy")
    components, holes = printed.splitlines()
    assert re.match(r"H0: bottleneck distance 3.00 frames, landscapes [1-9]", components)
    assert holes == "H1: bottleneck distance 0.00 frames, landscapes 0.00 apart"


def test_dask_gives_a_row_for_each_video(clip, video, tmp_path):
    barcode(clip, threshold=110, min_area=2).save(tmp_path / "tuned.ron", "workspace")
    printed = run_example("cohort_on_dask.py", tmp_path / "tuned.ron", video, "absent.mp4", clip)
    table = pd.read_csv(io.StringIO(printed))
    expected = [len(barcode(it, threshold=110, min_area=2).diagram(0)) for it in (video, clip)]
    assert table.components[[0, 2]].tolist() == expected
    assert "no such file" in table.error[1]


def test_the_code_in_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    exec("\n".join(blocks), {})
    assert (tmp_path / "barcode.pdf").exists()
