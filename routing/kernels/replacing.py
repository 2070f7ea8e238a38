"""The thesis's weighted bidirectional search (algorithms 1 and 2), which proposes a new segment for a path."""

from typing import NamedTuple

import numpy as np

from .compiler import kernel
from .search import NONE, Links

# The mark of a node that no replacement may use.
BARRED = 2**30


class Terrain(NamedTuple):
    forward: Links
    backward: Links
    cost: np.ndarray
    score: np.ndarray
    xy_m: np.ndarray
    least_cost_per_m: float


class Steering(NamedTuple):
    """Section 3.4's scores for turns. The arrays are empty where there are none."""

    sets_out: np.ndarray
    arrives: np.ndarray
    ends_at_junction: np.ndarray
    least_turn_degrees: float
    straight: float
    left: float
    right: float


class Frontier(NamedTuple):
    """One side's chain of edges, with the node reached and the sums after 0, 1, 2... of them."""

    edge: np.ndarray
    node: np.ndarray
    cost: np.ndarray
    score: np.ndarray


class Workbench(NamedTuple):
    mark: np.ndarray  # a node's place on the path, BARRED, or NONE
    colour: np.ndarray  # 1 + a node's place in the forward chain; negated for the backward chain; else 0
    ahead: Frontier
    behind: Frontier


class Candidate(NamedTuple):
    """The first edges of the two chains, joined by up to two more."""

    score: float
    cost: float
    ahead: int
    first_hop: int
    second_hop: int
    behind: int


@kernel
def search_segment(
    terrain: Terrain,
    steering: Steering,
    bench: Workbench,
    path: np.ndarray,
    first: int,
    last: int,
    budget: float,
) -> Candidate:
    """The best replacement found for `path[first:last + 1]`, with a score of -1 if there is none.

    It avoids the rest of the path. The chains stay in `bench` until the next search.
    """
    _begin(bench.ahead, bench.colour, terrain.forward.origin[path[first]], 1)
    _begin(bench.behind, bench.colour, terrain.forward.far_end[path[last]], -1)
    best, ahead, behind, have_met = Candidate(-1.0, 0.0, 0, NONE, NONE, 0), 0, 0, False
    while not have_met and bench.ahead.cost[ahead] + bench.behind.cost[behind] <= budget:
        best = _join_by_hops(terrain, bench, first, last, ahead, behind, budget, best)
        before = ahead + behind
        edge, potential = _best_step(terrain, steering, bench, 1, first, last, ahead, behind)
        back_edge, back_potential = _best_step(terrain, steering, bench, -1, first, last, behind, ahead)
        side = 1 if potential > back_potential else -1
        edge = edge if side == 1 else back_edge
        for turn in range(2):
            mine, other = (ahead, behind) if side == 1 else (behind, ahead)
            if turn == 1:
                edge, _ = _best_step(terrain, steering, bench, side, first, last, mine, other)
            if edge != NONE:
                met = _advance(terrain, bench, side, mine, edge)
                ahead, behind = (ahead + 1, behind) if side == 1 else (ahead, behind + 1)
                if met != NONE:
                    up_to = (ahead, met) if side == 1 else (met, behind)
                    best = _better(terrain, bench, up_to[0], NONE, NONE, up_to[1], budget, best)
                    have_met = True
                    break
            side = -side
        if ahead + behind == before:
            break
    _erase(bench.ahead, bench.colour, ahead)
    _erase(bench.behind, bench.colour, behind)
    return best


@kernel
def estimate_gains(
    terrain: Terrain, steering: Steering, bench: Workbench, path: np.ndarray, spare: float, gains: np.ndarray
) -> None:
    """Set `gains[:, i, j]` to the score and cost that replacing edges i to j would add, where it adds score."""
    for first in range(len(path)):
        score, cost = 0.0, 0.0
        for last in range(first, len(path)):
            score, cost = score + terrain.score[path[last]], cost + terrain.cost[path[last]]
            found = search_segment(terrain, steering, bench, path, first, last, spare + cost)
            if found.score > score + 1e-9:
                gains[0, first, last], gains[1, first, last] = found.score - score, found.cost - cost


@kernel
def _begin(frontier: Frontier, colour: np.ndarray, node: int, side: int) -> None:
    frontier.node[0], frontier.cost[0], frontier.score[0] = node, 0.0, 0.0
    colour[node] = side


@kernel
def _erase(frontier: Frontier, colour: np.ndarray, count: int) -> None:
    for index in range(count + 1):
        colour[frontier.node[index]] = 0


@kernel
def _is_open(mark: np.ndarray, node: int, first: int, last: int) -> bool:
    return bool(mark[node] == NONE or first <= mark[node] <= last + 1)


@kernel
def _best_step(
    terrain: Terrain,
    steering: Steering,
    bench: Workbench,
    side: int,
    first: int,
    last: int,
    mine: int,
    other: int,
) -> tuple[int, float]:
    """The best successor (side 1) or predecessor (side -1), by equations 2.1 and 2.2, or 3.6 and 3.7."""
    links = terrain.forward if side == 1 else terrain.backward
    frontier, opposite = (bench.ahead, bench.behind) if side == 1 else (bench.behind, bench.ahead)
    tail, aim = frontier.node[mine], opposite.node[other]
    best, best_potential = NONE, -1.0
    for link in range(links.first[tail], links.first[tail + 1]):
        node, edge = links.neighbour[link], links.edge[link]
        if bench.colour[node] * side > 0 or not _is_open(bench.mark, node, first, last):
            continue
        worth = 1 + terrain.score[edge]
        if mine and len(steering.arrives):
            previous = frontier.edge[mine - 1]
            worth += (
                _turn_score(steering, previous, edge) if side == 1 else _turn_score(steering, edge, previous)
            )
        east, north = (
            terrain.xy_m[node, 0] - terrain.xy_m[aim, 0],
            terrain.xy_m[node, 1] - terrain.xy_m[aim, 1],
        )
        potential = worth / (terrain.cost[edge] + terrain.least_cost_per_m * np.sqrt(east**2 + north**2))
        if potential > best_potential:
            best, best_potential = edge, potential
    return best, best_potential


@kernel
def _turn_score(steering: Steering, before: int, after: int) -> float:
    angle = (steering.sets_out[after] - steering.arrives[before] + 180) % 360 - 180
    if abs(angle) < steering.least_turn_degrees or not steering.ends_at_junction[before]:
        return steering.straight
    return steering.right if angle > 0 else steering.left


@kernel
def _advance(terrain: Terrain, bench: Workbench, side: int, count: int, edge: int) -> int:
    """Add an edge to one chain. Returns the place on the other chain of the node it reaches, or NONE."""
    frontier = bench.ahead if side == 1 else bench.behind
    node = terrain.forward.far_end[edge] if side == 1 else terrain.forward.origin[edge]
    frontier.edge[count], frontier.node[count + 1] = edge, node
    frontier.cost[count + 1] = frontier.cost[count] + terrain.cost[edge]
    frontier.score[count + 1] = frontier.score[count] + terrain.score[edge]
    met = abs(bench.colour[node]) - 1
    bench.colour[node] = side * (count + 2)
    return int(met)


@kernel
def _join_by_hops(
    terrain: Terrain,
    bench: Workbench,
    first: int,
    last: int,
    ahead: int,
    behind: int,
    budget: float,
    best: Candidate,
) -> Candidate:
    links, tail, aim = terrain.forward, bench.ahead.node[ahead], bench.behind.node[behind]
    for link in range(links.first[tail], links.first[tail + 1]):
        middle, edge = links.neighbour[link], links.edge[link]
        if middle == aim:
            best = _better(terrain, bench, ahead, edge, NONE, behind, budget, best)
        elif bench.colour[middle] == 0 and _is_open(bench.mark, middle, first, last):
            for onward in range(links.first[middle], links.first[middle + 1]):
                if links.neighbour[onward] == aim:
                    best = _better(terrain, bench, ahead, edge, links.edge[onward], behind, budget, best)
    return best


@kernel
def _better(
    terrain: Terrain,
    bench: Workbench,
    ahead: int,
    first_hop: int,
    second_hop: int,
    behind: int,
    budget: float,
    best: Candidate,
) -> Candidate:
    score = bench.ahead.score[ahead] + bench.behind.score[behind]
    cost = bench.ahead.cost[ahead] + bench.behind.cost[behind]
    for edge in (np.int64(first_hop), np.int64(second_hop)):
        if edge != NONE:
            score, cost = score + terrain.score[edge], cost + terrain.cost[edge]
    if cost > budget or score <= best.score:
        return best
    return Candidate(
        score, cost, np.int64(ahead), np.int64(first_hop), np.int64(second_hop), np.int64(behind)
    )
