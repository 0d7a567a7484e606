"""`heuristic` beside PyVRP, VROOM and OR-Tools routing, on one thread each.

python benchmarks/peers.py pdptw [SET...] [--solvers S...] [--time-limit S] [--every K] [--jobs N]

The peers take whole numbers, so everything is multiplied by 1,000 and travel times are rounded up. They have
no hierarchical objective, so each vehicle has a fixed cost. Set-up counts against every solver's time, and
tightgap's checker judges every plan.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pdptw import SETS, files, warm_up

import tightgap
from tightgap.core.deadline import Deadline
from tightgap.instances.pdptw import PdptwInstance

SCALE = 1_000
FIXED_COST = 10_000 * SCALE
Routes = list[list[int]]


class Scaled(NamedTuple):
    size: int
    fleet: int
    capacity: int
    distance: np.ndarray
    travel: np.ndarray
    early: list[int]
    late: list[int]
    service: list[int]
    load: list[int]


def scaled(instance: PdptwInstance) -> Scaled:
    vectors = (instance.early, instance.late, instance.service, instance.load)
    return Scaled(
        instance.size,
        instance.most_routes,
        round(instance.capacity * SCALE),
        np.rint(instance.distance * SCALE).astype(np.int64),
        np.ceil(instance.travel * SCALE).astype(np.int64),
        *(np.rint(vector * SCALE).astype(np.int64).tolist() for vector in vectors),
    )


def ours(instance: PdptwInstance, deadline: Deadline, share: float = 1.0) -> Routes:
    result = tightgap.solve(instance, method="heuristic", time_limit=share * deadline.seconds, threads=1)
    return [[instance.index[stop] for stop in route["stops"]] for route in result.solution["routes"]]


def with_pyvrp(instance: PdptwInstance, deadline: Deadline, minimise_fleet: bool = False) -> Routes:
    """With `minimise_fleet`, PyVRP's fleet minimisation gets half of the time, and vehicles are free."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    warnings.simplefilter("ignore")
    data = scaled(instance)
    steps = list(zip(data.early, data.late, data.service, strict=True))
    shipments = [
        pyvrp.Shipment(node, node + data.size, *steps[node], *steps[node + data.size], [data.load[node]])
        for node in range(1, data.size + 1)
    ]
    shift = {"tw_early": data.early[0], "tw_late": data.late[0]}
    fleet = pyvrp.VehicleType(
        data.fleet, [data.capacity], fixed_cost=0 if minimise_fleet else FIXED_COST, **shift
    )
    locations, depots = [pyvrp.Location(x, y) for x, y in instance.coordinates], [pyvrp.Depot(0, **shift)]
    problem = pyvrp.ProblemData(locations, [], depots, [fleet], [data.distance], [data.travel], [], shipments)
    if minimise_fleet:
        fleet = pyvrp.minimise_fleet(problem, MaxRuntime(deadline.remaining() / 2))
        problem = problem.replace(vehicle_types=[fleet])
    best = pyvrp.solve(problem, MaxRuntime(deadline.remaining()), collect_stats=False).best
    return [
        [step.idx + 1 + data.size * step.is_delivery() for step in route if step.is_shipment()]
        for route in best.routes()
    ]


def with_vroom(instance: PdptwInstance, deadline: Deadline) -> Routes:
    """At its highest exploration level. It may finish before the limit."""
    import vroom

    data, problem = scaled(instance), vroom.Input()
    windows = [vroom.TimeWindow(*window) for window in zip(data.early, data.late, strict=True)]
    problem.set_durations_matrix("car", data.travel.astype(np.uint32))
    costs = vroom.VehicleCosts(fixed=FIXED_COST)
    for number in range(data.fleet):
        problem.add_vehicle(
            vroom.Vehicle(number, 0, 0, capacity=[data.capacity], time_window=windows[0], costs=costs)
        )
    for pickup in range(1, data.size + 1):
        steps = (
            vroom.ShipmentStep(node, node, default_service=data.service[node], time_windows=[windows[node]])
            for node in (pickup, pickup + data.size)
        )
        problem.add_shipment(*steps, amount=vroom.Amount([data.load[pickup]]))
    visits = problem.solve(5, nb_threads=1, timeout=timedelta(seconds=deadline.remaining())).routes
    stops = visits[visits["type"].isin(["pickup", "delivery"])]
    return [route["location_index"].tolist() for _, route in stops.groupby("vehicle_id")]


def with_ortools(instance: PdptwInstance, deadline: Deadline) -> Routes:
    """Parallel cheapest insertion, then guided local search."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    data = scaled(instance)
    manager = pywrapcp.RoutingIndexManager(len(data.early), data.fleet, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(data.distance.tolist()))
    model.SetFixedCostOfAllVehicles(FIXED_COST)
    model.AddDimension(model.RegisterUnaryTransitVector(data.load), 0, data.capacity, True, "load")
    durations = model.RegisterTransitMatrix((data.travel + np.array(data.service)[:, None]).tolist())
    model.AddDimension(durations, data.late[0], data.late[0], False, "time")
    clock = model.GetDimensionOrDie("time").CumulVar
    for node in range(1, len(data.early)):
        clock(manager.NodeToIndex(node)).SetRange(data.early[node], data.late[node])
    for node in range(1, data.size + 1):
        pickup, delivery = manager.NodeToIndex(node), manager.NodeToIndex(node + data.size)
        model.AddPickupAndDelivery(pickup, delivery)
        model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(delivery))
        model.solver().Add(clock(pickup) <= clock(delivery))
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(max(1, int(1000 * deadline.remaining())))
    found, routes = model.SolveWithParameters(search), []
    for vehicle in range(data.fleet if found else 0):
        routes.append([])
        index = model.Start(vehicle)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            routes[-1].append(manager.IndexToNode(index))
    return routes


SOLVERS: dict[str, Callable[[PdptwInstance, Deadline], Routes]] = {
    "tightgap": ours,
    "tightgap-tenth": partial(ours, share=0.1),
    "pyvrp": with_pyvrp,
    "pyvrp-fleet": partial(with_pyvrp, minimise_fleet=True),
    "vroom": with_vroom,
    "ortools": with_ortools,
}


def judged(solver: str, path: Path, seconds: float) -> tuple[bool, int, float, float]:
    """Whether the plan is legal, its vehicles and distance, and the seconds taken."""
    instance, began = tightgap.read("pdptw", path), time.monotonic()
    routes = SOLVERS[solver](instance, Deadline(seconds))
    taken, check = time.monotonic() - began, tightgap.check(instance, instance.solution(routes))
    return check.feasible, *check.values.values(), taken


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["100", "400", "1000"], help=", ".join(SETS))
    parser.add_argument("--solvers", nargs="+", default=list(SOLVERS), choices=SOLVERS)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--every", type=int, default=1, help="take every K-th file")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options = parser.parse_args()
    print(
        "| Set | Solver | Legal plans | Vehicles | Distance | Mean seconds | Each fleet |\n"
        + "|---" * 7
        + "|"
    )
    with ProcessPoolExecutor(options.jobs, get_context("spawn"), warm_up) as pool:
        runs = {
            (name, solver): [
                pool.submit(judged, solver, path, options.time_limit) for path in files(name, options.every)
            ]
            for name in options.sets
            for solver in options.solvers
        }
        for (name, solver), futures in runs.items():
            legal, vehicles, distance, seconds = np.array([future.result() for future in futures]).T
            totals = f"{vehicles @ legal:.0f} | {distance @ legal:,.0f} | {seconds.mean():.1f}"
            fleets = " ".join(f"{count:.0f}" if count else "-" for count in vehicles * legal)
            print(
                f"| {name} | {solver} | {legal.sum():.0f} of {len(legal)} | {totals} | {fleets} |", flush=True
            )
