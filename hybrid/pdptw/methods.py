"""The methods, as sides that run together."""

from collections.abc import Iterator

from ...heuristics.pdptw.ils_vnd.search import IteratedLocalSearch
from ...heuristics.pdptw.phases import Phases
from ...heuristics.pdptw.plan import Network, network_of
from ...heuristics.pdptw.search import Search
from .board import Board
from .first import PdptwRun
from .proving import proving
from .recombining import recombining


def heuristic(run: PdptwRun) -> None:
    board = Board(run)
    network = network_of(board.instance)
    run.together(*(_searching(board, network, stream) for stream in range(run.threads)))
    board.publish_now_and_then()


def exact(run: PdptwRun) -> None:
    board = Board(run)
    run.together(recombining(board, proving(board, iter(()), warm_start=True)))


def hybrid(run: PdptwRun) -> None:
    """The models have one thread, or half of the only one. When they are done, it searches too."""
    board = Board(run)
    network = network_of(board.instance)
    *searches, spare = (_searching(board, network, stream, True) for stream in range(max(2, run.threads)))
    run.together(*searches, recombining(board, proving(board, afterwards=spare)))
    board.publish_now_and_then()


def ils_vnd(run: PdptwRun) -> None:
    _baseline(run, random_order=False)


def ils_rvnd(run: PdptwRun) -> None:
    _baseline(run, random_order=True)


def _baseline(run: PdptwRun, random_order: bool) -> None:
    """A paper's method, with the models beside it for the bound alone."""
    board = Board(run, baseline=True)

    def searching() -> Iterator[None]:
        for plan in IteratedLocalSearch(board.instance, random_order, run.seed, run.deadline).iterations():
            values = (plan.vehicles, board.compression.original(plan.distance))[
                -len(run.instance.objectives) :
            ]
            if plan.vehicles <= run.instance.most_routes and run.improves(values):
                board.offer(plan.lists())
            yield

    run.together(searching(), proving(board, iter(())))


def _searching(board: Board, network: Network, stream: int, pooled: bool = False) -> Iterator[None]:
    phases = Phases(network, board.run.seed, stream)
    for plan in Search(board.instance, phases, board, board.run.deadline).rounds():
        if plan is not None and board.improves(plan.vehicles, plan.distance):
            board.keep(plan.lists(), plan.distance)
        board.publish_now_and_then()
        if pooled and plan is not None and phases.current is not None:
            board.collect(plan.lists() + phases.current.lists())
        if board.finished:
            return
        yield
