"""The paper's parameters, and ours for what it leaves open."""

from typing import NamedTuple


class IlsVndParams(NamedTuple):
    """The first four are the paper's own."""

    restarts: int = 40
    """Constructions in one run."""
    perturbations: int = 35
    """After each construction, each followed by a descent."""
    restarts_per_update: int = 10
    """Constructions between two renewals of the chances of each alpha."""
    nearest: int = 10
    """The length of the candidate list, in the construction with a penalty."""
    alphas: int = 11
    """Evenly spaced values of alpha, from 0 (greedy) to 1 (random)."""
    least_for_double_bridge: int = 8
    """Vertices of a cluster that a double bridge may perturb."""
    evaluations_per_step: int = 5_000_000
    """Moves that a descent looks at between two looks at the deadline."""
    evaluations_per_vertex: int = 10
    """An estimate of a pass's work for each vertex, beside the moves inside its cluster."""


ILS_VND = IlsVndParams()
