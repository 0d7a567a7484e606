"""The methods that work on the graph: which sides run, and what passes between them."""

from collections.abc import Iterator
from itertools import chain, takewhile

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...heuristics.ctsp import ils_vnd as paper
from ...heuristics.ctsp.evolution import Evolution
from ...instances.ctsp.graph import distinct_edges
from ...instances.ctsp.incumbent import Incumbent
from ...instances.ctsp.neighbours import OWN, edges_to, nearest_neighbours
from ...models.ctsp.branch_and_cut import BranchAndCut, Guide
from ...models.ctsp.held_karp import held_karp, neighbour_bound
from ...models.ctsp.pricing import Priced
from .board import Board, BoundsOnly
from .guidance import lp_candidates
from .start import CtspRun

MAX_LP_NODES = 20_000
_HELD_KARP_FROM_VERTICES = 2_500
"""From here on the LP is slow to give its first bound."""
_FIRST_NEIGHBOURS = [0, 1, 2, 3, 4, OWN, OWN + 1]
"""The models begin with the edges to these of each node's neighbours: five fellows and two foreigners."""


def hybrid(run: CtspRun) -> None:
    """The LP's edges guide the searches, and their tours cut off the tree."""
    sides = _Sides(run)
    searches = [sides.search(stream) for stream in range(max(2, run.threads))]

    def guide(edges: IntArray, values: FloatArray, priced: Priced) -> None:
        candidates = lp_candidates(sides.neighbours, edges, values, priced)
        for search in searches:
            search.guide(*candidates)

    # A model that has done all it can leaves its thread to one more search.
    model = chain(
        sides.model(sides.board, guide, branch=True), searches[-1].steps() if run.threads > 1 else ()
    )
    sides.run(*(search.steps() for search in searches[:-1]), model)


def exact(run: CtspRun) -> None:
    """The model alone. Its tours come from the tree, and from rounding LP solutions with one descent."""
    sides = _Sides(run)
    rounding = sides.search(0)

    def guide(edges: IntArray, values: FloatArray, priced: Priced) -> None:
        rounding.guide(*lp_candidates(sides.neighbours, edges, values, priced))
        for _ in rounding.one_tour():
            if run.deadline.expired():
                return

    sides.run(chain(rounding.one_tour(), sides.model(sides.board, guide, branch=True)))


def heuristic(run: CtspRun) -> None:
    """The search alone, on every thread. A little time goes to a bound, from which it learns nothing."""
    sides = _Sides(run)
    searches = [sides.search(stream).steps() for stream in range(run.threads)]
    sides.run(*searches, held_karp(sides.board.graph, sides.edges, sides.board), last_share=0.05)


def ils_vnd_p(run: CtspRun) -> None:
    _baseline(run, penalised=True)


def ils_vnd_np(run: CtspRun) -> None:
    _baseline(run, penalised=False)


def _baseline(run: CtspRun, penalised: bool) -> None:
    if not run.instance.symmetric:
        raise InputError(
            "The paper's methods need symmetric distances, and these are not. Use hybrid or heuristic."
        )
    if run.instance.size > paper.MAX_VERTICES:
        raise InputError(
            f"The paper's methods take up to {paper.MAX_VERTICES:,} vertices. Use hybrid or heuristic."
        )
    sides = _Sides(run)
    board = sides.board
    search = paper.ils_vnd(board.graph, board, penalised, run.seed)
    sides.run(search, sides.model(BoundsOnly(board), lambda *_: None, branch=False), last_share=0.3)


class _Sides:
    def __init__(self, run: CtspRun) -> None:
        self._run = run
        self.board = Board(run)
        self.neighbours = nearest_neighbours(self.board.graph, run.deadline)
        self.board.raise_bound(neighbour_bound(self.board.graph, self.neighbours), "nearest neighbours")
        self.edges = distinct_edges(edges_to(self.neighbours[:, _FIRST_NEIGHBOURS]))

    def search(self, stream: int) -> Evolution:
        run = self._run
        return Evolution(self.board.graph, self.neighbours, self.board, run.deadline, run.seed, stream)

    def model(self, incumbent: Incumbent, guide: Guide, branch: bool) -> Iterator[None]:
        run, graph, edges = self._run, self.board.graph, self.edges
        if run.instance.size >= _HELD_KARP_FROM_VERTICES:
            trees = yield from held_karp(graph, edges, incumbent)
            edges = distinct_edges(trees, edges_to(self.neighbours[:, [0, 1, 2, OWN]]))
        if len(graph.cluster) > MAX_LP_NODES:
            run.note(
                f"Past {MAX_LP_NODES:,} vertices the LP is not tried, so the bound stops at Held-Karp's."
            )
            return
        model = BranchAndCut(graph, incumbent, run.deadline, run.seed, guide)
        yield from model.prove(edges) if branch else model.root(edges)

    def run(self, *sides: Iterator[object], last_share: float = 1.0) -> None:
        unsettled = [takewhile(lambda _: not self.board.settled(), side) for side in sides]
        self._run.together(*unsettled, shares=[1.0] * (len(sides) - 1) + [last_share])
        self.board.hand_over()
