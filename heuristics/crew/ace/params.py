"""The parameters of ACE."""

from typing import NamedTuple


class AceParams(NamedTuple):
    """Those of Acosta's Table 2 and first run, and then our own."""

    base_size: int = 10
    """Of the base population, A."""
    elite_size: int = 5
    """Of the population of the best, B."""
    selected_share: float = 0.3
    """Of A that breeds, of the children (C) that go to B, and of the children that go to A."""
    mutation_probability: float = 0.1
    break_probability: float = 0.5
    """That a duty with enough trips gets its break, each time that it gains a trip."""
    alpha: float = 1.5
    """The fitness of a duty as such, in greatest spreads."""
    tau: float = 1.5
    """The weight of idle time between trips, where idle time before and after them weighs 1."""
    delta: float = 0.5
    """The weight of a trip's peak-hour coefficient, in greatest spreads."""
    gamma: float = 3.5
    """The weight of the duties that the missing trips are expected to need."""
    roulette_floor: float = 0.08
    """The weight that even the worst member has in a roulette, as a share of the range of fitness."""
    peak_interval: int = 300
    """The seconds between two counts of the trips under way, for the peak-hour coefficient."""

    day_parts_before_break: int = 3
    """A duty may get its break once it has one in so many of the trips that fill a day."""
    timetable_parts_before_break: int = 4
    """Or one in so many of all trips, if those are fewer."""
    min_dropped_duties: int = 2
    """In the second stage a child loses so many duties, and up to `dropped_share` of its duties besides."""
    dropped_share: float = 0.07
    same_time: int = 300
    """Duties within about so many seconds of the drawn time of day are equally likely to be lost."""
    urgency_step: float = 0.002
    """How much more a missing trip weighs, for each parent that lacked it."""
    urgency_decay: float = 0.99995
    """The share of that extra weight that is kept from one parent to the next."""
    patience: int = 500
    """Generations for each trip without a better plan, after which the evolution ends."""
    plans_kept: int = 4
    """How many of the best plans are reported."""
    slice_work: int = 30_000
    """The first slice has this many generations, divided by the trips plus `generation_overhead`."""
    generation_overhead: int = 100


PARAMS = AceParams()
