import gzip

import pytest

from engine.errors import InputError
from engine.sources.orlib import read_orlib

GRAPH = " 4 4 2 \n 1 2 3 \n 2 3 4 \n 3 4 0 \n 2 1 9 \n"
CAPACITATED = "2\n1 7\n2 1 10\n1 0 0 4\n2 3 4 5\n2 1\n2 1 20\n1 0 0 6\n2 1 1 7\n"


def read(tmp_path, content, instance=None):
    path = tmp_path / "problem.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_orlib(path, instance)


@pytest.mark.parametrize(
    "content",
    [
        GRAPH,
        GRAPH.replace("\n", "\r\n\r\n") + "\x1a",
        GRAPH.replace(" ", "\t").strip(),
        GRAPH.encode("utf-8-sig"),
        GRAPH.encode("utf-16"),
        GRAPH.encode("utf-16-le"),
        gzip.compress(GRAPH.encode(), mtime=0),
        "4,4,2,\n1,2,3,\n2, 3, 4\n3,4,0,\n2,1,9,\n,,,\n",
        '"4";"4";"2"\r1;2;3\r2;3;4\r3;4;0\r2;1;9',
    ],
)
def test_distances_are_shortest_paths_and_the_last_repeated_edge_wins(tmp_path, content):
    instance = read(tmp_path, content)
    assert instance.p == 2 and instance.demands is None
    assert instance.distances.tolist() == [[0, 9, 13, 13], [9, 0, 4, 4], [13, 4, 0, 0], [13, 4, 0, 0]]


def test_a_capacitated_problem_is_chosen_by_number_and_its_distances_are_rounded_down(tmp_path):
    instance = read(tmp_path, CAPACITATED, 2)
    assert (instance.p, instance.capacity, instance.published) == (1, 20, 1)
    assert instance.distances.tolist() == [[0, 1], [1, 0]] and instance.demands.tolist() == [6, 7]


@pytest.mark.parametrize(("heading", "published"), [("1\n8 7\n", 7), ("8 7\n", 7), ("", None)])
def test_one_capacitated_problem_may_be_cut_out_of_its_file(tmp_path, heading, published):
    instance = read(tmp_path, heading + "2 1 10\n1 0 0 4\n2 3 4 5\n")
    assert (instance.p, instance.capacity, instance.published) == (1, 10, published)
    assert instance.distances.tolist() == [[0, 5], [5, 0]]


@pytest.mark.parametrize(
    ("content", "instance", "message"),
    [
        ("", None, "ends before the first line"),
        (b"PK\x03\x04\xff\x00", None, "damaged"),
        ("<html>Not found</html>", None, "line 1: expected"),
        (GRAPH.replace("2 3 4", "2 3,4"), None, "line 3: expected edge 2"),
        ("2 1 10\n1 0 0 4\n2 3 4 5\n3 1 1 1", None, "line 4: the file goes on after the 2 points"),
        (GRAPH[:-8], None, "ends before edge 4 of 4"),
        (GRAPH + "1 4 1", None, "line 6: the file goes on after the 4 edges"),
        (GRAPH.replace("2 3 4", "2 5 4"), None, "line 3: a vertex must be a whole number from 1 to 4"),
        (GRAPH.replace("2 3 4", "2 3 -4"), None, "line 3: the cost is negative"),
        (GRAPH.replace("2 3 4", "2 3 nan"), None, "line 3: expected edge 2"),
        ("1000000 0 2", None, "from 1 to 6,000"),
        (GRAPH, 2, "holds one problem"),
        (CAPACITATED, None, "holds 2 problems. Choose one with --instance"),
        (CAPACITATED, 3, "from 1 to 2"),
        (CAPACITATED.replace("2 3 4 5", "1 3 4 5"), 1, "line 5: point 1 is given twice"),
    ],
)
def test_a_faulty_file_is_refused_with_the_line_and_the_cause(tmp_path, content, instance, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, instance)
