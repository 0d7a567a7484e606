"""The paper's three versions, and our parameters for what it leaves open."""

from typing import NamedTuple

ONE_PAIR, ONE_DAY = 1, 2
"""The paper's first structure swaps k days of one pair of drivers; its second, k pairs on one day."""


class Version(NamedTuple):
    shake: int
    """The neighbourhood structure of the shaking."""
    descent: int
    """That of the variable neighbourhood descent."""
    max_swaps: int
    """The paper's k_max."""


class VnsParams(NamedTuple):
    """What all versions share."""

    sample: int = 100
    """The best of this many random neighbours stands for the best of a neighbourhood."""
    samples_per_step: int = 200
    """Samples between two looks at the deadline."""
    draws: int = 20
    """Of the days already worked, at most. The construction that needs the fewest drivers is kept."""
    pairs_in_draws: int = 20_000_000
    """Pairs of a driver and a duty that all draws together may weigh, so a large depot gets fewer draws."""
    draws_per_step: int = 5
    """Constructions between two looks at the deadline."""
    pairs_per_step: int = 400_000
    """Pairs that one construction weighs between two looks."""


VERSIONS = {
    "vns-1": Version(ONE_PAIR, ONE_PAIR, 30),
    "vns-2": Version(ONE_DAY, ONE_DAY, 20),
    "vns-3": Version(ONE_PAIR, ONE_DAY, 30),
}
VNS = VnsParams()
