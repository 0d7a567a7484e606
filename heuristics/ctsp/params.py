"""The parameters of our search."""

from dataclasses import dataclass
from typing import NamedTuple


class LinKernighanParams(NamedTuple):
    """Of the local search, its starting tours and its kicks."""

    max_depth: int = 3
    """The most 3-opt moves in one chain."""
    walk_noise: float = 0.5
    """A starting tour raises each candidate's score by a random share of up to this."""
    kick_nodes: int = 30
    """The longest segment of a double bridge inside a cluster."""
    kick_clusters: int = 4
    """The most clusters in a segment of a double bridge between clusters."""


class CrossoverParams(NamedTuple):
    """Of edge assembly (EAX)."""

    children: int = 30
    """Of one pair of parents, at most."""
    max_block_cycles: int = 8
    """AB-cycles in an E-set that is a block of neighbouring ones."""
    max_cycles: int = 14
    """AB-cycles in any E-set, with those that keep clusters whole."""
    block_draws: int = 4
    """A block looks for neighbours this many times, and at random up to as many more for each node."""
    join_reach: int = 50
    """A subtour is joined within this many nodes of where parent A was cut."""
    least_entropy_loss: float = 1e-9
    """What a child that loses no entropy is charged, so that such children rank first and by their gain."""


@dataclass(frozen=True)
class EvolutionParams:
    """The sizes of the populations, and when each ends."""

    min_population: int = 10
    """Tours in the first population."""
    max_population: int = 300
    """Tours in the largest."""
    max_population_nodes: int = 6_000_000
    """Tours times nodes, which caps memory."""
    growth: int = 3
    """Each population is this many times the last."""
    time_share: float = 0.7
    """Of the time left, what the next population is planned to take at most."""
    descents_per_tour: int = 3
    """A first guess at the time to breed one member of a population, in descents."""
    nodes_per_further_descent: int = 2000
    """Each so many nodes add one descent to that guess."""
    converged_ratio: float = 1.0002
    """The incumbent joins a population once its mean cost is within this factor of its least."""
    idle_generations: int = 5
    """A population then ends after this many generations in a row with no gain."""
    fruitless_populations: int = 3
    """The search ends after this many of the largest size in a row have found nothing better."""
    nodes_per_kick: int = 4
    """Before each population, the incumbent is kicked once for each so many nodes."""
    max_kicks: int = 10_000
    """The most such kicks."""
    starts_per_call: int = 1000
    """Chains that one call of the descent may start."""
    starts_per_step: int = 10_000
    """Chains between two looks at the deadline."""
    kicks_per_step: int = 500
    """Kicks between two looks."""
    pairs_per_step: int = 60
    """Crossovers between two looks."""


LIN_KERNIGHAN = LinKernighanParams()
CROSSOVER = CrossoverParams()
EVOLUTION = EvolutionParams()
