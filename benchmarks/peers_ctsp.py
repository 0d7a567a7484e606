"""The clustered TSP beside LKH and plain CP-SAT, on one thread each. tightgap's checker judges every tour.

python benchmarks/peers.py ctsp lkh [SET...] [--time-limit S]     `heuristic` against LKH
python benchmarks/peers.py ctsp cp-sat [SET...] [--time-limit S]  time to a proof: `hybrid` against CP-SAT

LKH runs with its default parameters, on a matrix with a penalty on each edge between clusters. Its time limit
leaves out its set-up, so it goes first, and tightgap then gets the time that LKH took in all, less the time
to write its matrix. CP-SAT has the circuit model of the method `cp-sat`; a run that reaches the limit counts
as that long.
"""

import argparse
import time
from functools import partial

import numpy as np
from ctsp import Case, measure, parsed, report

import tightgap
from tightgap.instances.ctsp import CtspInstance


def lkh_tour(instance: CtspInstance, seconds: float) -> tuple[list[int], float]:
    """The tour's positions, and the seconds that LKH took."""
    # elkai's public classes take no time limit; this is the function that they call.
    from elkai import _elkai

    lengths = instance.full_matrix().astype(np.int64)
    crossing = instance.cluster_of[:, None] != instance.cluster_of[None, :]
    weights = lengths + crossing * (2 * lengths.max() + 1)
    rows = "\n".join(" ".join(map(str, row)) for row in weights.tolist())
    problem = (
        f"TYPE : TSP\nDIMENSION : {instance.size}\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\n"
    )
    # LKH multiplies weights by PRECISION, in 32 bits.
    precision = min(100, 2**28 // weights.max())
    parameters = f"PROBLEM_FILE = :stdin:\nRUNS = 1\nMAX_TRIALS = 1000000\nPRECISION = {precision}\n"
    began = time.monotonic()
    tour = _elkai.solve_problem(f"{parameters}TIME_LIMIT = {seconds}\n", problem)
    return [vertex - 1 for vertex in tour], time.monotonic() - began


def against_lkh(seconds: float, case: Case) -> list[float]:
    instance = tightgap.read("ctsp", case.path)
    positions, taken = lkh_tour(instance, seconds)
    verdict = tightgap.check(instance, instance.tour_of(positions))
    lengths = [verdict.values["length"] if verdict.feasible else np.nan]
    lengths.append(
        tightgap.solve(instance, method="heuristic", time_limit=taken, threads=1).objectives[0].value
    )
    return [taken, *map(case.excess, lengths)]


def against_cp_sat(seconds: float, case: Case) -> list[float]:
    instance, figures = tightgap.read("ctsp", case.path), []
    tightgap.solve(tightgap.generate("ctsp", 5), method="cp-sat", threads=1)
    for method in ("cp-sat", "hybrid"):
        result = tightgap.solve(instance, method=method, time_limit=seconds, threads=1)
        figures += [result.seconds, result.status == "optimal"]
    return figures


COMPARISONS = {
    "lkh": (
        against_lkh,
        ["medium", "large"],
        ["Seconds", "LKH above reference %", "`heuristic` above reference %"],
    ),
    "cp-sat": (
        against_cp_sat,
        ["small"],
        ["CP-SAT seconds", "CP-SAT proved", "`hybrid` seconds", "`hybrid` proved"],
    ),
}


def main() -> None:
    options = parsed(__doc__, list(COMPARISONS), 30)
    for peer in [options.table] if options.table else COMPARISONS:
        work, sets, columns = COMPARISONS[peer]
        chosen = argparse.Namespace(**vars(options) | {"sets": options.sets or sets})
        report(
            columns, ((case.name, row) for case, row in measure(partial(work, options.time_limit), chosen))
        )


if __name__ == "__main__":
    main()
