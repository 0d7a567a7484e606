"""Every rule of a pickup and delivery plan, in plain Python."""

from collections.abc import Iterator

from ..base import Check, Violation, coverage_violations
from .instance import PdptwInstance, PdptwSolution
from .schedule import Visit, is_late, is_overloaded, schedule, total_distance


def check(instance: PdptwInstance, solution: PdptwSolution) -> Check:
    planned = (stop for route in solution.routes for stop in route.stops)
    violations = list(coverage_violations("stop", instance.ids[1:], planned))
    routes = [
        (route.id or str(number), [instance.index[stop] for stop in route.stops if stop in instance.index])
        for number, route in enumerate(solution.routes, 1)
        if route.stops
    ]
    violations += _pair_violations(instance, routes)
    for name, nodes in routes:
        for visit in schedule(instance, nodes):
            violations += _visit_violations(instance, name, visit)
    if instance.fleet is not None and len(routes) > instance.fleet:
        message = f"the plan uses {len(routes)} vehicles and the fleet has {instance.fleet}"
        violations.append(Violation("fleet", (), message, len(routes) - instance.fleet))
    distance = total_distance(instance, (nodes for _, nodes in routes))
    totals = {"vehicles": len(routes), "distance": distance}
    values = {name: totals.pop(name) for name in instance.objectives}
    return Check(values, tuple(violations), totals)


def _pair_violations(instance: PdptwInstance, routes: list[tuple[str, list[int]]]) -> Iterator[Violation]:
    where = {
        node: (route, position)
        for route, (_, nodes) in enumerate(routes)
        for position, node in enumerate(nodes)
    }
    for pickup in range(1, instance.size + 1):
        delivery = pickup + instance.size
        if pickup not in where or delivery not in where:
            continue
        ids = (instance.ids[pickup], instance.ids[delivery])
        name, other = routes[where[pickup][0]][0], routes[where[delivery][0]][0]
        if where[pickup][0] != where[delivery][0]:
            message = f"pickup {ids[0]} is on route {name} but its delivery {ids[1]} is on route {other}"
            yield Violation("pairing", ids, message)
        elif where[pickup] > where[delivery]:
            yield Violation(
                "precedence", ids, f"route {name} makes delivery {ids[1]} before its pickup {ids[0]}"
            )


def _visit_violations(instance: PdptwInstance, route: str, visit: Visit) -> Iterator[Violation]:
    stop, closing = instance.ids[visit.node], float(instance.late[visit.node])
    lateness = visit.start - closing
    if is_late(instance, visit):
        rule, place = ("window", f"stop {stop}") if visit.node else ("return", "the depot")
        message = (
            f"route {route} reaches {place} at {instance.time_text(visit.arrival)}, "
            f"{instance.duration_text(lateness)} after it closes at {instance.time_text(closing)}"
        )
        yield Violation(rule, (route, stop), message, lateness)
    excess = visit.load - instance.capacity
    if is_overloaded(instance, visit):
        message = (
            f"route {route} carries {visit.load:.15g} after stop {stop}, "
            f"{excess:.6g} over the capacity of {instance.capacity:.15g}"
        )
        yield Violation("capacity", (route, stop), message, excess)
