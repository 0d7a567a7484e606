"""Seeded timetables: buses that shuttle on lines out of one centre."""

import random

from .timetable import Timetable, Trip


def generate_timetable(size: int, seed: int) -> Timetable:
    """`size` trips. They come in runs of four to eight with a long layover, so that short duties exist."""
    draw = random.Random(seed)
    running = [draw.randint(25, 40) for _ in range(1 + size // 150)]
    trips: list[Trip] = []
    while (left := size - len(trips)) > 0:
        line = draw.randrange(len(running))
        count = left if left <= 8 else draw.randint(4, min(8, left - 4))
        rest_after = max(0, count // 2 - draw.randint(0, 1) - (count == 2))
        clock = draw.randint(300, 1080 if size > 20 else 540)
        stops = draw.sample(["Centre", f"Terminal {line + 1}"], 2)
        for position in range(count):
            end = clock + running[line] + draw.randint(-3, 0)
            trips.append(Trip(f"T{len(trips) + 1}", 60 * clock, 60 * end, stops[0], stops[1], f"L{line + 1}"))
            clock = end + (draw.randint(30, 35) if position == rest_after else draw.randint(1, 5))
            stops.reverse()
    return Timetable(f"generated-{size}-{seed}", tuple(trips))
