"""The methods that work on the graph: which sides run, and what passes between them."""

from collections.abc import Iterator
from itertools import chain, takewhile

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...heuristics.ctsp.evolution import Evolution
from ...heuristics.ctsp.ils_vnd import search as paper
from ...instances.ctsp.graph import distinct_edges
from ...instances.ctsp.incumbent import Incumbent
from ...instances.ctsp.neighbours import INTRA, edges_to, nearest_neighbours
from ...models.ctsp.branch_and_cut import BranchAndCut, Guide
from ...models.ctsp.held_karp import held_karp, neighbour_bound
from ...models.ctsp.pricing import Pricing
from .board import Board, BoundsOnly
from .guidance import lp_candidates
from .params import HYBRID
from .start import CtspRun


def hybrid(run: CtspRun) -> None:
    """The LP's edges guide the searches, and their tours cut off the tree."""
    sides = _Sides(run)
    searches = [sides.search(stream) for stream in range(max(2, run.threads))]

    def guide(edges: IntArray, values: FloatArray, pricing: Pricing) -> None:
        candidates = lp_candidates(sides.neighbours, edges, values, pricing)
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

    def guide(edges: IntArray, values: FloatArray, pricing: Pricing) -> None:
        rounding.guide(*lp_candidates(sides.neighbours, edges, values, pricing))
        for _ in rounding.one_tour():
            if run.deadline.expired():
                return

    sides.run(chain(rounding.one_tour(), sides.model(sides.board, guide, branch=True)))


def heuristic(run: CtspRun) -> None:
    """The search alone, on every thread. A little time goes to a bound, from which it learns nothing."""
    sides = _Sides(run)
    searches = [sides.search(stream).steps() for stream in range(run.threads)]
    sides.run(
        *searches,
        held_karp(sides.board.graph, sides.edges, sides.board),
        last_share=HYBRID.bound_share_beside_search,
    )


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
    sides.run(
        search,
        sides.model(BoundsOnly(board), lambda *_: None, branch=False),
        last_share=HYBRID.bound_share_beside_paper,
    )


class _Sides:
    def __init__(self, run: CtspRun) -> None:
        self._run = run
        self.board = Board(run)
        self.neighbours = nearest_neighbours(self.board.graph, run.deadline)
        self.board.raise_bound(neighbour_bound(self.board.graph, self.neighbours), "nearest neighbours")
        self.edges = distinct_edges(self._edges_to_nearest(*HYBRID.first_neighbours))

    def search(self, stream: int) -> Evolution:
        run = self._run
        return Evolution(self.board.graph, self.neighbours, self.board, run.deadline, run.seed, stream)

    def model(self, incumbent: Incumbent, guide: Guide, branch: bool) -> Iterator[None]:
        run, graph, edges = self._run, self.board.graph, self.edges
        if run.instance.size >= HYBRID.held_karp_from:
            trees = yield from held_karp(graph, edges, incumbent)
            edges = distinct_edges(trees, self._edges_to_nearest(*HYBRID.neighbours_beside_trees))
        if len(graph.cluster) > HYBRID.max_lp_nodes:
            limit = HYBRID.max_lp_nodes
            run.note(f"Past {limit:,} vertices the LP is not tried, so the bound stops at Held-Karp's.")
            return
        model = BranchAndCut(graph, incumbent, run.deadline, run.seed, guide)
        yield from model.prove(edges) if branch else model.root(edges)

    def run(self, *sides: Iterator[object], last_share: float = 1.0) -> None:
        unsettled = [takewhile(lambda _: not self.board.settled(), side) for side in sides]
        self._run.together(*unsettled, shares=[1.0] * (len(sides) - 1) + [last_share])
        self.board.hand_over()

    def _edges_to_nearest(self, intra: int, inter: int) -> IntArray:
        return edges_to(self.neighbours[:, [*range(intra), *range(INTRA, INTRA + inter)]])
