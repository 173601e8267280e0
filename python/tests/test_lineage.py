import pickle

import numpy as np
import pytest

from formiscope import barcode


@pytest.fixture
def colony():
    """A cell divides at frame 2, beside one that it touches."""
    labels = np.zeros((5, 24, 40), np.uint16)
    labels[:, 4:20, 4:20], labels[:, 4:20, 20:36] = 7, 2
    labels[2:, 12:20, 4:20] = 900
    return labels


def test_a_division_has_a_parent_and_an_event(colony, tmp_path):
    result = pickle.loads(pickle.dumps(barcode(colony, link="lineage")))
    np.testing.assert_equal(result.parents(), {"track_id": [1, 2, 3], "parent_id": [0, 0, 1]})
    events = result.events()
    assert [list(events[it]) for it in ("event", "frame_after", "other_id")] == [
        ["splits"],
        [2],
        [1],
    ]
    result.save(tmp_path / "res", "ctc")
    assert (tmp_path / "res/res_track.txt").read_text() == "1 0 1 0\n2 0 4 0\n3 2 4 1\n4 2 4 1\n"
    with pytest.raises(ValueError, match="no H1"):
        result.diagram(1)


def test_an_edit_cuts_a_link(colony):
    bars = barcode(colony, link="lineage", edit_link=[(3, 25, 10)]).bars()
    assert list(bars["death_event"]).count("vanishes") == 1
