"""Tiny clustered TSPs, and their optima by dynamic programming over sets of vertices."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

import tightgap
from tuning import tune

REFUSALS = ("ils-vnd-p", "ils-vnd-np")
HUGE = (9999, 2147483647, 1e9, 1e12, 1e15)


def tiny_instance(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 4) if seed % 15 == 14 else rng.integers(4, 12))
    count = rng.choice([1, 2, 3, 4, size])
    clusters = np.arange(size) if count == size else rng.integers(count, size=size)
    magnitude = rng.choice([1, 1, 1, 1e-9, 1e12])
    if rng.random() < 0.35:
        distance = rng.choice(["EUCLIDEAN", "EUC_2D", "CEIL_2D", "MAN_2D", "ATT", "GEO", "GREAT_CIRCLE"])
        points = rng.integers(rng.choice([2, 5, 80]), size=(size, 2)) * 1.0
        points *= 1 if distance.startswith("G") else magnitude
        return tightgap.read("ctsp", points, clusters=clusters, distance=str(distance))
    matrix = _awkward_matrix(rng, size) * magnitude
    if rng.random() < 0.5:
        matrix = np.triu(matrix) + np.triu(matrix).T
    return tightgap.read("ctsp", matrix, clusters=clusters)


def _awkward_matrix(rng, size):
    shape = (size, size)
    return [
        rng.integers(3, size=shape),
        rng.integers(100, size=shape),
        rng.random(shape),
        1000 + rng.random(shape) / 100,
        10.0 ** rng.uniform(-8, 8, shape),
        np.where(rng.random(shape) < 0.5, 10**12, rng.integers(20, size=shape)),
    ][rng.integers(6)]


def huge_instance(seed):
    """The huge number is a far point; or an arc, a vertex's or a cluster's arcs, or most arcs of a matrix."""
    rng = np.random.default_rng([seed, 1])
    size, huge = int(rng.integers(4, 11)), rng.choice(HUGE)
    clusters = rng.integers(rng.choice([1, 2, 3, 4, 2 * size]), size=size)
    small = rng.uniform(0, 100, (size, size)).round(rng.choice([0, 0, 2, 15]))
    if rng.random() < 0.15:
        points, distance = small[:, :2], rng.choice(["EUCLIDEAN", "EUC_2D", "MAN_2D"])
        points[rng.integers(size), 0] = huge
        return tightgap.read("ctsp", points, clusters=clusters, distance=str(distance))
    tails, heads = np.indices((size, size))
    one, other = rng.choice(size, 2, replace=False)
    closed = [
        (tails == one) & (heads == other),
        heads == one,
        (clusters[tails] == clusters[one]) & (clusters[heads] != clusters[one]),
        # Only one way leads to a vertex, which a greedy tour is likely to miss.
        (heads == one) & (tails != other),
        rng.random((size, size)) < 0.3,
        rng.random((size, size)) < 0.6,
    ][rng.integers(6)]
    if rng.random() < 0.5:
        small, closed = np.triu(small) + np.triu(small).T, closed | closed.T
    matrix = np.where(closed, huge + small * (rng.random() < 0.25), small)
    return tightgap.read("ctsp", matrix, clusters=clusters)


def shuffled(instance, seed):
    rows = np.random.default_rng([seed, 2]).permutation(instance.size)
    return replace(
        instance,
        ids=tuple(instance.ids[row] for row in rows),
        clusters=tuple(instance.clusters[row] for row in rows),
        coordinates=None if instance.coordinates is None else instance.coordinates[rows],
        matrix=None if instance.matrix is None else instance.matrix[np.ix_(rows, rows)],
    )


def planted(seed):
    """A tour of short arcs among longer ones and closed roads. It may have to take a closed one itself."""
    rng = np.random.default_rng([seed, 3])
    size, huge = int(rng.integers(30, 151)), rng.choice(HUGE)
    tour, clusters = rng.permutation(size), np.zeros(size, int)
    clusters[tour] = np.sort(rng.integers(rng.choice([1, 5, size // 3]), size=size))
    matrix = rng.uniform(10, 100, (size, size))
    matrix[rng.random((size, size)) < rng.choice([0, 0.5, 0.9])] = huge
    matrix[tour, np.roll(tour, -1)] = rng.uniform(0, 15, size)
    if rng.random() < 0.5:
        matrix = np.minimum(matrix, matrix.T)
    if rng.random() < 0.4:
        matrix[tour[0]] = matrix[:, tour[0]] = huge
    instance = tightgap.read("ctsp", matrix.round(rng.choice([0, 3])), clusters=clusters)
    return instance, {"tour": [str(vertex) for vertex in tour]}


def force(monkeypatch, seed):
    """Each of the paths of large instances is taken in about half of the cases."""
    from tightgap.heuristics.ctsp.params import EVOLUTION
    from tightgap.hybrid.ctsp.params import HYBRID
    from tightgap.models.ctsp.params import HELD_KARP, ROOT, SEPARATION, TREE

    rng = np.random.default_rng([seed, 4])
    for chance, params, name, value in (
        (0.5, HYBRID, "held_karp_from", 0),
        (0.1, HYBRID, "max_lp_nodes", 0),
        (0.7, HYBRID, "first_neighbours", (1, 0)),
        (0.5, HELD_KARP, "pairs_per_step", 30),
        (0.5, ROOT, "pairs_per_step", 60),
        (0.5, ROOT, "priced_per_node", 1),
        (0.5, ROOT, "rounds_per_pricing", 0),
        (0.6, ROOT, "tailing_off_pricings", 0),
        (0.5, ROOT, "max_cut_age", 0),
        (0.7, TREE, "edges_per_node", 1),
        (0.5, TREE, "max_open_bytes", 0),
        (0.6, TREE, "min_rounds", 0),
        (0.5, SEPARATION, "min_comb_violation", math.inf),
        (0.5, SEPARATION, "pool_members_per_node", 1),
        (0.5, EVOLUTION, "max_population_nodes", 100),
    ):
        if rng.random() < chance:
            tune(monkeypatch, params, **{name: value})
    for chance, name, value in (
        (0.5, "instances.ctsp.graph._MAX_GLOBE_TABLE", 0),
        (0.5, "instances.ctsp.neighbours._NODES_PER_STEP", 3),
        (0.5, "models.ctsp.degree_bound._MAX_DISTANCES", 40),
        (0.5, "models.ctsp.compression.HUGE_LENGTH", rng.choice([1.0, math.inf])),
        (0.6, "heuristics.ctsp.evolution.Evolution.one_tour", lambda _: iter(())),
    ):
        if rng.random() < chance:
            monkeypatch.setattr(f"tightgap.{name}", value)


def brute_force(instance):
    """In whole numbers, as every float is a multiple of a power of two."""
    size, cluster = instance.size, instance.clusters
    exact = [[_distance(instance, tail, head) for head in range(size)] for tail in range(size)]
    scale = max(entry.denominator for row in exact for entry in row)
    distance = [[int(entry * scale) for entry in row] for row in exact]
    same_cluster = [sum(1 << other for other in range(size) if cluster[other] == own) for own in cluster]
    # Some tour starts where it enters the first vertex's cluster; it leaves a cluster only when that is done.
    best = math.inf
    for first in (vertex for vertex in range(size) if cluster[vertex] == cluster[0]):
        paths = {(1 << first, first): 0}
        for _ in range(size - 1):
            longer = {}
            for (seen, last), length in paths.items():
                allowed = same_cluster[last] & ~seen or ~seen
                for head in (head for head in range(size) if allowed >> head & 1):
                    key = (seen | 1 << head, head)
                    longer[key] = min(longer.get(key, math.inf), length + distance[last][head])
            paths = longer
        best = min(best, *(length + distance[last][first] for (_, last), length in paths.items()))
        if len(set(cluster)) == 1:
            break
    return (best if scale == 1 else best / scale,)


def _distance(instance, tail, head):
    if instance.matrix is not None:
        return Fraction(instance.matrix[tail, head])
    there_and_back = {"tour": [instance.ids[tail], instance.ids[head]]}
    return Fraction(tightgap.check(instance, there_and_back).values["length"]) / 2
