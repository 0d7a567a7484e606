"""The two compact models as methods."""

from collections.abc import Callable

from ...core.rounding import RELATIVE_TOLERANCE
from ...instances.ctsp import CtspInstance, Tour
from ...models.ctsp.chisman import solve_mip
from ...models.ctsp.circuit import solve_circuit
from ...models.ctsp.compact import require_small
from ...models.ctsp.compression import compress
from .start import CtspRun, best_positions, proved_length

_Solver = Callable[[CtspInstance, float], tuple[Tour | None, float]]
"""From an instance and the length of some tour to the best tour found and a bound."""

_SOLVER_ERROR = 1e-5
"""A gap this small, as a share of the length that a model is scaled for, is due to precision, not time."""
_RESCALING_GAIN = 2
"""A model is solved again if it finds a tour over this many times shorter than it was scaled for."""


def chisman(run: CtspRun) -> None:
    require_small(run.instance, "Chisman's MIP")
    _solve(run, "Chisman's MIP", lambda instance, ceiling: solve_mip(instance, ceiling, run.deadline))


def cp_sat(run: CtspRun) -> None:
    require_small(run.instance, "The CP-SAT model")
    _solve(
        run,
        "CP-SAT circuit",
        lambda instance, ceiling: solve_circuit(instance, ceiling, run.deadline, run.seed, run.threads),
    )


def _solve(run: CtspRun, source: str, solver: _Solver) -> None:
    """A model is scaled for the best tour. If it finds a far shorter one, it is scaled and solved again."""
    while True:
        compressed = compress(run.instance, best_positions(run))
        ceiling = compressed.instance.length_of(best_positions(run))
        tour, bound = solver(compressed.instance, ceiling)
        if tour is not None:
            run.offer(tour)
        run.raise_bound("length", proved_length(compressed, bound, run.instance.integral), source)
        length = compressed.instance.length_of(best_positions(run))
        if run.deadline.expired():
            return
        if length - bound > _SOLVER_ERROR * ceiling:
            run.out_of_iterations = run.deadline.iterations is not None
            return
        if _RESCALING_GAIN * length >= ceiling:
            break
    if (run.objectives()[0].gap or 0.0) > 2 * RELATIVE_TOLERANCE:
        run.note("The model is solved, but its solver's precision leaves a gap. Use hybrid or exact.")
