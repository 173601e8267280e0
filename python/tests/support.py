from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]


def assert_same(one, other):
    assert len(one.bars()["id"]) > 0
    assert one.threshold == other.threshold
    np.testing.assert_equal(one.bars(), other.bars())


def intervals(result):
    bars = result.bars()
    ends = zip(bars["dim"], bars["birth_level"], bars["death_level"], strict=True)
    return sorted(f"{dim}:{birth}-{death}" for dim, birth, death in ends)
