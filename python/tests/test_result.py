import json
import pickle
import struct
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import tifffile
from support import assert_same

from formiscope import barcode

KINDS = ["barcode", "diagram", "betti", "formigram", "frames", "overview"]
CHOSEN = {"frames": slice(2, 40, 3), "crop": (3, 2, 30, 25), "pad": True, "min_frames": 2}


def test_a_ring_that_splits():
    frames = np.zeros((2, 3, 3), bool)
    frames[0] = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
    frames[1, :, ::2] = True
    result = barcode(frames)
    assert result.diagram(0).tolist() == [[0, 1.5], [1, 1.5]]
    assert result.diagram(1).tolist() == [[0, 1]]
    assert result.bars()["birth_event"].tolist() == ["start", "splits", "start"]
    assert result.betti()["b0"].tolist() == [1, 1, 2]
    assert result.labels(1).tolist() == [[1, 0, 2]] * 3
    assert result.labels(0, dim=1).tolist() == [[0, 0, 0], [0, 3, 0], [0, 0, 0]]
    assert "2 H0 bars, 1 H1 bar; 2 frames of 3x3" in repr(result)


def test_no_bars_at_all():
    result = pickle.loads(pickle.dumps(barcode(np.zeros((3, 4, 5)))))
    assert result.diagram(0).shape == (0, 2)
    assert pd.DataFrame(result.bars()).shape == (0, 16)
    assert [len(pd.DataFrame(table)) for table in result.formigram()] == [0, 0]
    assert "<svg" in result._repr_svg_()


@pytest.mark.parametrize(("method", "kind"), [("bars", "barcode"), ("tracks",) * 2, ("betti",) * 2])
def test_columns_are_those_of_the_files(clip, video, tmp_path, method, kind):
    for result in (barcode(clip, **CHOSEN), barcode(video)):
        result.save(tmp_path / "table.csv", kind)
        table = pd.DataFrame(getattr(result, method)())
        assert len(table) > 0
        saved = pd.read_csv(tmp_path / "table.csv").astype(table.dtypes)
        pd.testing.assert_frame_equal(table, saved)


@pytest.mark.parametrize("dim", [0, 1])
def test_diagrams_labels_and_graphs_are_those_of_the_files(clip, tmp_path, dim):
    result = barcode(clip, **CHOSEN)
    result.save(tmp_path / "bars.npz")
    np.testing.assert_equal(result.diagram(dim), np.load(tmp_path / "bars.npz")[f"h{dim}"])

    result.save(tmp_path / "labels.tif", "labels", dim=dim)
    pages = [result.labels(frame, dim) for frame in result.frames]
    assert np.any(pages)
    np.testing.assert_equal(pages, tifffile.imread(tmp_path / "labels.tif"))

    result.save(tmp_path / "graph.json", "formigram", dim=dim)
    saved = json.loads((tmp_path / "graph.json").read_text())
    vertices, edges = map(pd.DataFrame, result.formigram(dim))
    nodes = pd.DataFrame(saved["nodes"]).fillna({"area": 0, "handover": False})
    shared = vertices.drop(columns="time")
    pd.testing.assert_frame_equal(shared, nodes[shared.columns].astype(shared.dtypes))
    graph = nx.relabel_nodes(nx.from_pandas_edgelist(edges, create_using=nx.DiGraph), nodes.id.get)
    assert set(graph.edges) == {(edge["source"], edge["target"]) for edge in saved["edges"]}


def test_a_dim_that_is_given_overrides_the_filter(blobs):
    holes, both = barcode(blobs, dim=1), barcode(blobs)
    assert set(holes.bars()["dim"]) == {1}
    np.testing.assert_equal(holes.labels(20), both.labels(20, dim=1))
    np.testing.assert_equal(holes.diagram(0), both.diagram(0))


@pytest.mark.parametrize("kind", KINDS)
def test_figures_are_drawn_alike_from_a_file_and_an_array(blobs, clip, kind):
    one, other = (barcode(it, **CHOSEN).figure(kind, title="<a> & b") for it in (clip, blobs))
    assert one.svg == other.svg == one._repr_svg_()
    assert "<a> & b" in "".join(ElementTree.fromstring(one.svg).itertext())


def test_figures_take_options_and_are_saved(blobs, tmp_path):
    result = barcode(blobs)
    figure = result.figure(size=(500, 300), range=range(5, 20), highlight=np.array([1, 2]))
    assert figure.svg != result.figure(size=(500, 300)).svg
    for name in ("a.svg", "a.pdf", "a.png"):
        figure.save(tmp_path / name)
    assert (tmp_path / "a.svg").read_text() == figure.svg
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert struct.unpack(">II", (tmp_path / "a.png").read_bytes()[16:24]) == (500, 300)


def test_frames_show_masks_once_the_pictures_are_gone(blobs, clip, tmp_path):
    result = barcode(clip, **CHOSEN)
    with_pictures = result.figure("frames").svg
    assert pickle.loads(pickle.dumps(result)).figure("frames").svg == with_pictures
    np.save(clip, blobs[::-1])
    with pytest.warns(UserWarning, match="gone or has changed"):
        assert result.figure("frames").svg != with_pictures
    with pytest.warns(UserWarning, match="keeps no pictures"):
        barcode(iter(blobs)).save(tmp_path / "overlay.gif", "overlay", opacity=0.5)
    assert barcode(tmp_path / "overlay.gif").frames == range(len(blobs))


def test_the_input_is_never_overwritten(blobs, tmp_path, monkeypatch):
    tifffile.imwrite(tmp_path / "stack.tif", blobs)
    monkeypatch.chdir(tmp_path)
    result = barcode("stack.tif")
    monkeypatch.chdir("..")
    with pytest.raises(OSError, match="overwrite the input"):
        result.save(tmp_path / "stack.tif", "labels")
    assert "<image" in result.figure("frames").svg


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda it: it.diagram(2), ValueError, "0 or 1, not 2"),
        (lambda it: it.formigram(-1), ValueError, "0 or 1, not -1"),
        (lambda it: it.labels(3), IndexError, r"range\(2, 39, 3\)"),
        (lambda it: it.labels(2.0), TypeError, "whole number"),
        (lambda it: it.figure("pie"), ValueError, "barcode, diagram"),
        (lambda it: it.figure(size=(0, 0)), ValueError, "cannot be 0x0"),
        (lambda it: it.figure(highlight=10**6), ValueError, "1000000"),
        (lambda it: it.figure().save("a.jpg"), ValueError, "must end in"),
        (lambda it: it.save("a.txt"), ValueError, "must end in"),
        (lambda it: it.save("a.csv", "trucks"), ValueError, "tracks"),
        (lambda it: it.save("a.csv", opacity=1), TypeError, "overlay"),
        (lambda it: it.save("absent/a.csv"), FileNotFoundError, "no folder"),
        (lambda it: it.save("a.ron", "workspace"), ValueError, "came from Python"),
        (lambda it: type(it)(), TypeError, "is made by"),
    ],
)
def test_a_bad_request_raises_and_writes_nothing(blobs, tmp_path, monkeypatch, call, error, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=cause):
        call(barcode(blobs, **CHOSEN))
    assert not list(tmp_path.iterdir())


SAVE_ALL = """
def save_all(result, folder):
    folder.mkdir()
    names = "barcode.json tracks.csv betti.csv labels.tif formigram.graphml workspace.ron"
    for name in names.split():
        result.save(folder / name, name.split(".")[0])
    result.figure("formigram").save(folder / "figure.svg")
    (folder / "words").write_text(repr([result, result.notes, result.frames]))
"""


def test_a_pickle_works_in_another_process_without_its_source(video, tmp_path):
    source = tmp_path / "copy.mp4"
    source.write_bytes(video.read_bytes())
    result = barcode(source, subtract_background=True, min_area=3, pad=True, frames=range(1, 11, 2))
    exec(SAVE_ALL + "save_all(result, folder)", {"result": result, "folder": tmp_path / "before"})
    source.unlink()
    load = "import pathlib, pickle, sys\n"
    load += "save_all(pickle.load(sys.stdin.buffer), pathlib.Path(sys.argv[1]))"
    command = [sys.executable, "-c", SAVE_ALL + load, tmp_path / "after"]
    subprocess.run(command, input=pickle.dumps(result), check=True)
    for file in (tmp_path / "before").iterdir():
        assert file.read_bytes() == (tmp_path / "after" / file.name).read_bytes(), file.name


@pytest.mark.parametrize("share", [0.002, 0.5, 0.998])
def test_a_pickle_keeps_every_pixel(share):
    result = barcode(np.random.default_rng(2).random((4, 20, 900)) < share)
    again = pickle.loads(pickle.dumps(result))
    assert_same(again, result)
    np.testing.assert_equal(again.labels(3), result.labels(3))


def test_a_pickle_is_compact_and_damage_is_noticed():
    result = barcode("@sample")
    whole = pickle.dumps(result)
    assert len(whole) < len(result.frames) * result.labels(0).size / 100
    for place in (len(whole) // 2, len(whole) - 5):
        with pytest.raises(ValueError, match="damaged"):
            pickle.loads(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
