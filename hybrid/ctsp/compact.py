"""The two compact models as methods."""

from dataclasses import replace

import numpy as np

from ...instances.ctsp.instance import EXPLICIT
from ...models.ctsp.chisman import build_model, require_small, solution_of
from ...models.ctsp.circuit import solve_circuit
from ...models.pyomo_solver import solve_model
from .start import CtspRun, best_length, best_tour, raise_bound

_SCALED_LENGTH = 1e6
_MIP_TOLERANCE = 1e-4
"""What HiGHS's tolerances could add to the bound of a model scaled to `_SCALED_LENGTH`, per vertex."""


def chisman(run: CtspRun) -> None:
    """Distances are cut down to the best tour's length and scaled, which keeps HiGHS accurate."""
    instance, ceiling = run.instance, float(best_length(run))
    require_small(instance, "Chisman's MIP")
    matrix = np.minimum(instance.full_matrix(), ceiling) / ceiling * _SCALED_LENGTH
    model = build_model(replace(instance, metric=EXPLICIT, matrix=matrix))
    outcome = solve_model(model, run.deadline)
    if outcome.solved:
        run.offer(solution_of(instance, model))
    scaled_bound = outcome.bound - _MIP_TOLERANCE * instance.size
    raise_bound(run, scaled_bound / _SCALED_LENGTH * ceiling, "Chisman's MIP")


def cp_sat(run: CtspRun) -> None:
    tour, bound = solve_circuit(run.instance, best_tour(run), run.deadline, run.seed, run.threads)
    if tour is not None:
        run.offer(tour)
    raise_bound(run, bound, "CP-SAT circuit")
