import geff
import networkx
import numpy as np
import pytest
from geff.validate.data import ValidationConfig
from scipy import ndimage
from scipy.spatial import KDTree

import formiscope


def exported(frames, path, **keywords):
    formiscope.barcode(frames, **keywords).save(path, "geff")
    return geff.read(path, data_validation=ValidationConfig(graph=True), backend="networkx")


def test_a_merge_and_a_split_keep_all_their_links(tmp_path):
    frames = np.zeros((3, 5, 9), bool)
    frames[:, 2, 1:8] = True
    frames[::2, 2, 4] = False
    graph, metadata = exported(frames, tmp_path / "a.geff", pixel_size=0.5, interval=2)
    place = {node: (it["t"], it["x"]) for node, it in graph.nodes(data=True)}
    links = sorted((place[source], place[target]) for source, target in graph.edges)
    assert links == [((0, 2), (1, 4)), ((0, 6), (1, 4)), ((1, 4), (2, 2)), ((1, 4), (2, 6))]
    assert sorted(networkx.get_node_attributes(graph, "time").values()) == [0, 0, 2, 4, 4]
    assert [(it.name, it.scale) for it in metadata.axes] == [("t", None), ("y", 0.5), ("x", 0.5)]


@pytest.mark.parametrize("construction", ["union", "intersection"])
def test_objects_that_overlap_are_linked(blobs, tmp_path, construction):
    masks = blobs > 110
    graph, _ = exported(masks, tmp_path / "a.geff", construction=construction)
    labels = [ndimage.label(it, np.ones((3, 3)))[0] for it in masks]
    nodes = list(graph)
    places = KDTree([[graph.nodes[it][key] for key in ("t", "y", "x", "area")] for it in nodes])

    def node_of(frame, label):
        ys, xs = np.nonzero(labels[frame] == label)
        distance, nearest = places.query([frame, ys.mean(), xs.mean(), len(xs)])
        assert distance < 0.001
        return nodes[nearest]

    assert len(graph) == sum(it.max() for it in labels)
    overlaps = set()
    for frame in range(len(masks) - 1):
        both = masks[frame] & masks[frame + 1]
        pairs = set(zip(labels[frame][both], labels[frame + 1][both], strict=True))
        overlaps |= {(node_of(frame, one), node_of(frame + 1, other)) for one, other in pairs}
    assert len(overlaps) > 50
    assert overlaps <= set(graph.edges)
    assert construction == "union" or overlaps == set(graph.edges)


def test_volumes_have_depth_and_nothing_is_an_empty_graph(tmp_path):
    graph, metadata = exported("@volume", tmp_path / "a.geff", volume=True)
    assert [it.name for it in metadata.axes] == ["t", "z", "y", "x"]
    assert max(degree for _, degree in graph.in_degree) == 2
    graph, _ = exported(np.zeros((2, 5, 5), bool), tmp_path / "a.geff")
    assert len(graph) == 0


def test_a_folder_of_other_things_is_not_replaced(blobs, tmp_path):
    (tmp_path / "a.geff").mkdir()
    (tmp_path / "a.geff/notes.txt").write_text("mine")
    with pytest.raises(OSError, match="more than a graph"):
        formiscope.barcode(blobs).save(tmp_path / "a.geff", "geff")
    assert (tmp_path / "a.geff/notes.txt").read_text() == "mine"
