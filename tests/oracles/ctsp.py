"""Tiny clustered TSPs, and their optima by dynamic programming over sets of vertices."""

import math

import numpy as np

import tightgap

REFUSALS = ("ils-vnd-p", "ils-vnd-np")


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


def brute_force(instance):
    size, cluster = instance.size, instance.clusters
    distance = [[_distance(instance, tail, head) for head in range(size)] for tail in range(size)]
    fellows = [sum(1 << other for other in range(size) if cluster[other] == own) for own in cluster]
    # Some tour starts where it enters the first vertex's cluster; it leaves a cluster only when that is done.
    best = math.inf
    for first in (vertex for vertex in range(size) if cluster[vertex] == cluster[0]):
        paths = {(1 << first, first): 0}
        for _ in range(size - 1):
            longer = {}
            for (seen, last), length in paths.items():
                allowed = fellows[last] & ~seen or ~seen
                for head in (head for head in range(size) if allowed >> head & 1):
                    key = (seen | 1 << head, head)
                    longer[key] = min(longer.get(key, math.inf), length + distance[last][head])
            paths = longer
        best = min(best, *(length + distance[last][first] for (_, last), length in paths.items()))
        if len(set(cluster)) == 1:
            break
    return (best,)


def _distance(instance, tail, head):
    if instance.matrix is not None:
        return float(instance.matrix[tail, head])
    there_and_back = {"tour": [instance.ids[tail], instance.ids[head]]}
    return tightgap.check(instance, there_and_back).values["length"] / 2
