"""The table of problems: what each one offers to the commands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ..core.errors import InputError, suggest
from ..instances.base import Check, Instance, Solution
from ..instances.tables import PlanSource, Records

if TYPE_CHECKING:
    from ..instances.rules import RulesSource

NAMES = ("crew", "vehicles", "vehicle-crew", "roster", "ctsp", "pdptw")

InstanceT = TypeVar("InstanceT", bound=Instance)
SolutionT = TypeVar("SolutionT", bound=Solution)
RunStep = Callable[[Any], None]
"""A function of the `Run`, which is built on this table."""


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[InstanceT, SolutionT]):
    """`hybrid/<problem>/__init__.py` defines one of these as `PROBLEM`."""

    read: Callable[[Any, "RulesSource", Mapping[str, Any]], InstanceT]
    """From a path or DataFrame, the rules and the `--set` values."""
    generate: Callable[[int, int, "RulesSource", Mapping[str, Any]], InstanceT]
    """From a size, a seed, the rules and the `--set` values."""
    instance_files: Callable[[InstanceT], Mapping[str, Records | str]]
    """Files, by name, that read back as the instance. The first is the input; rules go in `rules.toml`."""
    items: Callable[[InstanceT], Sequence[str]]
    """The ids of the trips, vertices, requests or duties that a counterexample could lose."""
    subset: Callable[[InstanceT, Sequence[str]], InstanceT]
    """The instance with only those items."""

    solution_type: type[SolutionT]
    read_solution: Callable[[InstanceT, PlanSource], SolutionT]
    """From a DataFrame, or any file but JSON."""
    given_solution: Callable[[InstanceT], SolutionT] | None = None
    """The plan that the input itself holds, judged when no solution is named."""
    check: Callable[[InstanceT, SolutionT], Check]
    describe: Callable[[InstanceT, SolutionT], dict[str, Any]]
    """The `solution` of a result document, for a legal plan."""
    solution_files: Callable[[InstanceT, SolutionT], Mapping[str, Records | str]]
    """What `--out` writes beside result.json, by file name. The first is the main table."""

    first_bounds: RunStep
    """Raises a cheap bound on every objective, without compiling anything. It runs whatever the deadline."""
    first_plan: RunStep | None = None
    """Offers a simple legal plan if it can, without compiling anything. It too runs whatever the deadline."""
    methods: Mapping[str, RunStep]
    """`hybrid`, `exact`, `heuristic` and the papers' methods."""


def lazy(module: str, function: str) -> RunStep:
    """A function of a run whose module, and with it numba and the solvers, is imported when it is called."""
    return lambda run: getattr(import_module(module), function)(run)


def lazy_methods(module: str, *names: str) -> dict[str, RunStep]:
    """`lazy` for each method. The method `ils-vnd` is the module's function `ils_vnd`."""
    return {name: lazy(module, name.replace("-", "_")) for name in names}


def problem_named(name: str) -> Problem[Any, Any]:
    if name not in NAMES:
        raise InputError(f'"{name}" is not a problem that tightgap solves. {suggest(name, NAMES)}')
    return import_module(f".{name.replace('-', '_')}", __package__).PROBLEM
