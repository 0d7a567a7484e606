"""Seeded timetables: buses that shuttle on lines out of one centre."""

import random
from typing import NamedTuple

from .timetable import Timetable, Trip


class GeneratorParams(NamedTuple):
    """The shape of a generated timetable. Times are minutes, and a pair is the least and the most.

    Attributes:
        trips_per_line: There is one line, and one more for each so many trips.
        running: A line's time from end to end.
        deviation: What one trip adds to that.
        run_trips: The trips that a bus works in a row.
        first_start: When such a run starts.
        small_size: Up to this many trips, runs start in the morning, so that they compete for buses.
        small_first_start: When they start then.
        layover: Between two trips of a run.
        long_layover: Once near the middle of each run, which makes room for a driver's break.
    """

    trips_per_line: int = 150
    running: tuple[int, int] = (25, 40)
    deviation: tuple[int, int] = (-3, 0)
    run_trips: tuple[int, int] = (4, 8)
    first_start: tuple[int, int] = (300, 1080)
    small_size: int = 20
    small_first_start: tuple[int, int] = (300, 540)
    layover: tuple[int, int] = (1, 5)
    long_layover: tuple[int, int] = (30, 35)


PARAMS = GeneratorParams()


def generate_timetable(size: int, seed: int) -> Timetable:
    """`size` trips. They come in runs with a long layover, so that short duties exist."""
    draw, (fewest, most) = random.Random(seed), PARAMS.run_trips
    running = [draw.randint(*PARAMS.running) for _ in range(1 + size // PARAMS.trips_per_line)]
    trips: list[Trip] = []
    while (left := size - len(trips)) > 0:
        line = draw.randrange(len(running))
        count = left if left <= most else draw.randint(fewest, min(most, left - fewest))
        rest_after = max(0, count // 2 - draw.randint(0, 1) - (count == 2))
        clock = draw.randint(*(PARAMS.first_start if size > PARAMS.small_size else PARAMS.small_first_start))
        stops = draw.sample(["Centre", f"Terminal {line + 1}"], 2)
        for position in range(count):
            end = clock + running[line] + draw.randint(*PARAMS.deviation)
            trips.append(Trip(f"T{len(trips) + 1}", 60 * clock, 60 * end, stops[0], stops[1], f"L{line + 1}"))
            clock = end + draw.randint(*(PARAMS.long_layover if position == rest_after else PARAMS.layover))
            stops.reverse()
    return Timetable(f"generated-{size}-{seed}", tuple(trips))
