"""The methods that work on the graph: which workers run, and what passes between them."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, takewhile

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...heuristics.ctsp.evolution import Evolution
from ...heuristics.ctsp.ils_vnd import search as paper
from ...instances.ctsp.best_tour import TourIncumbent, best_length
from ...instances.ctsp.graph import distinct_edges
from ...instances.ctsp.neighbours import INTRA, edges_to, nearest_neighbours
from ...models.ctsp.branch_and_cut import BranchAndCut, Guide
from ...models.ctsp.held_karp import held_karp, neighbour_bound
from ...models.ctsp.pricing import Pricing
from ..engine.incumbent import Incumbent
from .encoding import TourEncoding
from .guidance import lp_candidates
from .params import HYBRID
from .start import CtspRun, best_positions


def hybrid(run: CtspRun) -> None:
    """The LP's edges guide the searches, and their tours cut off the tree."""
    workers = _Workers(run)
    searches = [workers.search(stream) for stream in range(max(2, run.threads))]

    def guide(edges: IntArray, values: FloatArray, pricing: Pricing) -> None:
        candidates = lp_candidates(workers.neighbours, edges, values, pricing)
        for search in searches:
            search.guide(*candidates)

    # A model that has done all it can leaves its thread to one more search.
    model = chain(
        workers.model(workers.incumbent, guide, branch=True), searches[-1].steps() if run.threads > 1 else ()
    )
    workers.run(*(search.steps() for search in searches[:-1]), model)


def exact(run: CtspRun) -> None:
    """The model alone. Its tours come from the tree, and from rounding LP solutions with one descent."""
    workers = _Workers(run)
    rounding = workers.search(0)

    def guide(edges: IntArray, values: FloatArray, pricing: Pricing) -> None:
        rounding.guide(*lp_candidates(workers.neighbours, edges, values, pricing))
        for _ in rounding.one_tour():
            if run.deadline.expired():
                return

    workers.run(chain(rounding.one_tour(), workers.model(workers.incumbent, guide, branch=True)))


def heuristic(run: CtspRun) -> None:
    """The search alone, on every thread. A little time goes to a bound, from which it learns nothing."""
    workers = _Workers(run)
    searches = [workers.search(stream).steps() for stream in range(run.threads)]
    workers.run(
        *searches,
        held_karp(workers.graph, workers.edges, workers.incumbent),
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
    workers = _Workers(run)
    search = paper.ils_vnd(workers.graph, workers.incumbent, penalised, run.seed)
    workers.run(
        search,
        workers.model(workers.incumbent.for_bounds_only(), lambda *_: None, branch=False),
        last_share=HYBRID.bound_share_beside_paper,
    )


class _Workers:
    """What the searches and the models of one run share."""

    def __init__(self, run: CtspRun) -> None:
        self._run = run
        self._encoding = TourEncoding(run.instance, best_positions(run))
        self.graph = self._encoding.graph
        self.incumbent = Incumbent(run, self._encoding, run.best)
        self.neighbours = nearest_neighbours(self.graph, run.deadline)
        self.incumbent.raise_bound(
            "length", neighbour_bound(self.graph, self.neighbours), "nearest neighbours"
        )
        self.edges = distinct_edges(self._edges_to_nearest(*HYBRID.first_neighbours))

    def search(self, stream: int) -> Evolution:
        run = self._run
        return Evolution(self.graph, self.neighbours, self.incumbent, run.deadline, run.seed, stream)

    def model(self, incumbent: TourIncumbent, guide: Guide, branch: bool) -> Iterator[None]:
        run, graph, edges = self._run, self.graph, self.edges
        if run.instance.size >= HYBRID.held_karp_from:
            trees = yield from held_karp(graph, edges, incumbent)
            edges = distinct_edges(trees, self._edges_to_nearest(*HYBRID.neighbours_beside_trees))
        if len(graph.cluster) > (limit := HYBRID.max_lp_nodes):
            run.note(f"Past {limit:,} vertices the LP is not tried, so the bound stops at Held-Karp's.")
            return
        model = BranchAndCut(
            graph, incumbent, partial(self._cutoff, incumbent), run.deadline, run.seed, guide
        )
        yield from model.prove(edges) if branch else model.root(edges)

    def run(self, *workers: Iterator[object], last_share: float = 1.0) -> None:
        unsettled = [takewhile(lambda _: not self._settled(), worker) for worker in workers]
        self._run.together(*unsettled, shares=[1.0] * (len(workers) - 1) + [last_share])

    def _cutoff(self, incumbent: TourIncumbent) -> float:
        return self._encoding.cutoff(best_length(incumbent))

    def _settled(self) -> bool:
        """Whether no more can be proved. The run's gap is then closed, unless precision has run out."""
        provable = self._encoding.true_bound(self._cutoff(self.incumbent))
        return self.incumbent.bound("length") >= provable

    def _edges_to_nearest(self, intra: int, inter: int) -> IntArray:
        return edges_to(self.neighbours[:, [*range(intra), *range(INTRA, INTRA + inter)]])
