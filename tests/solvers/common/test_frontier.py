import math

from solvers.common.frontier import Frontier


def test_the_highest_bound_comes_first_and_ties_go_to_the_lesser_node():
    nodes = Frontier()
    for bound, node in (1.0, "a"), (3.0, "c"), (3.0, "b"), (2.0, "d"):
        nodes.push(bound, node)
    assert (nodes.top, sorted(nodes)) == (3.0, ["a", "b", "c", "d"])
    assert [nodes.pop() for _ in range(4)] == [(3.0, "b"), (3.0, "c"), (2.0, "d"), (1.0, "a")]
    assert not nodes and nodes.top == nodes.bound == -math.inf


def test_the_bound_covers_the_floor_and_open_and_closed_nodes():
    nodes = Frontier(floor=0.0)
    nodes.push(-1.0, "a")
    assert nodes.bound == 0.0
    nodes.push(5.0, "b")
    assert nodes.bound == 5.0
    nodes.pop()
    nodes.close(4.0)
    nodes.close(2.0)
    assert (nodes.top, nodes.bound) == (-1.0, 4.0)
