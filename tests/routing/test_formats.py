import contextlib
import gzip

import networkx as nx
import osmnx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from saferoutes.core.errors import InputError
from saferoutes.routing import Graph, find_route
from support.graphs import grid

COORDINATES = (
    "c three nodes\np aux sp co 3\nv 1 -73990000 40750000\nv 2 -73990000 40751000\nv 3 -73990000 40752000\n"
)
ARCS = "c tenths of a metre\np sp 3 2\na 1 2 1150\na 2 3 1120\n"


def test_dimacs(tmp_path):
    (tmp_path / "ny.gr.gz").write_bytes(gzip.compress(ARCS.encode()))
    with pytest.raises(InputError, match=r"needs its coordinates in ny\.co"):
        Graph.read(tmp_path / "ny.gr.gz")
    (tmp_path / "ny.co").write_text(COORDINATES)
    graph = Graph.read(tmp_path / "ny.gr.gz")
    assert find_route(graph, 1, 3).length_m == pytest.approx(227)
    assert graph.nodes.lat[0] == pytest.approx(40.75)


def test_california_edges_run_both_ways_in_metres(tmp_path):
    (tmp_path / "cal.cnode").write_text("0 -121.9 41.0\r\n1 -121.9 41.01\r\n")
    (tmp_path / "cal.cedge").write_text("0 0 1 0.01\r\n")
    assert find_route(Graph.read(tmp_path / "cal.cedge"), 1, 0).length_m == pytest.approx(1112, abs=1)


def test_the_real_california_files(shared_data):
    assert len(Graph.read(shared_data / "streets" / "cal.cedge").nodes) == 21_048


def test_tables_with_other_spellings_and_text_ids(tmp_path):
    (tmp_path / "nodes.csv").write_text("ID;Latitude;Longitude\na;28,6;77,2\nb;28,601;77,2\n")
    (tmp_path / "edges.csv").write_text("source,target,score\na,b,12\n")
    route = find_route(Graph.read(tmp_path), "a", "b")
    assert (route.length_m, route.score) == pytest.approx((111.2, 12), abs=0.1)
    (tmp_path / "edges.csv").write_text("source,target,length\na,b,12\nb,a,far\n")
    with pytest.raises(InputError, match=r"edges\.csv, row 3"):
        Graph.read(tmp_path)


def test_to_networkx_and_back_also_projected_and_through_graphml(tmp_path):
    graph = grid(5)
    expected, exported = find_route(graph, 0, 24), graph.to_networkx()
    assert nx.shortest_path_length(exported, 0, 24, "length") == pytest.approx(
        find_route(graph, 0, 24, 0).length_m
    )
    osmnx.save_graphml(exported, tmp_path / "town.graphml")
    copies = [Graph.from_networkx(one) for one in (exported, osmnx.project_graph(exported))]
    for copy in (*copies, Graph.read(tmp_path / "town.graphml")):
        route = find_route(copy, 0, 24)
        assert (route.edge_ids, route.exposure) == (expected.edge_ids, pytest.approx(expected.exposure))
        assert route.line() == pytest.approx(expected.line())


def test_an_undirected_graph_with_any_node_labels():
    lattice = nx.grid_2d_graph(3, 3)
    with pytest.raises(InputError, match=r"x .* and y"):
        Graph.from_networkx(lattice)
    for (east, north), data in lattice.nodes(data=True):
        data.update(x=east / 1000, y=north / 1000)
    assert find_route(Graph.from_networkx(lattice), (2, 2), (0, 0)).length_m == pytest.approx(444.8, abs=0.1)


WORDS = st.sampled_from(
    ["a", "v", "1", "2", "3", "-1", "0", "1e400", "nan", "x", "\n", "\na 1 2", "\x00", "é"]
)


@pytest.mark.parametrize("name", ["g.gr", "g.gr.gz", "g.cedge", "g.graphml", "g.txt"])
@given(words=st.lists(WORDS, max_size=9))
def test_any_file_is_read_or_refused_clearly(name, words, tmp_path_factory):
    folder = tmp_path_factory.getbasetemp()
    (folder / "g.co").write_text(COORDINATES)
    (folder / "g.cnode").write_text("1 0 0\n2 0 1\n3 1 1\n")
    (folder / name).write_text(" ".join(words), encoding="utf-8")
    with contextlib.suppress(InputError):
        assert (Graph.read(folder / name).edges.length_m >= 0).all()
