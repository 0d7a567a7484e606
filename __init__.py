"""Transport planning with proofs: a checked plan, a valid lower bound and the gap between them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.presenter import Presenter as _Presenter
from .core.presenter import bind_presenter as _bind_presenter
from .core.version import __version__ as __version__

if TYPE_CHECKING:
    from .core.errors import InputError as InputError
    from .core.errors import InternalError as InternalError
    from .hybrid.api import bound as bound
    from .hybrid.api import check as check
    from .hybrid.api import gap as gap
    from .hybrid.api import generate as generate
    from .hybrid.api import read as read
    from .hybrid.api import solve as solve
    from .hybrid.engine.supervisor import Progress as Progress
    from .hybrid.result import Objective as Objective
    from .hybrid.result import Result as Result
    from .hybrid.validation import Validation as Validation
    from .hybrid.validation import validate as validate
    from .hybrid.week.plan import WeekPlan as WeekPlan
    from .hybrid.week.planner import plan as plan
    from .instances.base import Check as Check
    from .instances.base import Violation as Violation
    from .reports.plan_folder import PlanFolder as PlanFolder


# Names load on first use, so that `import tightgap` and `--help` never wait for numba or a solver.
_HOMES = {
    "core.errors": ("InputError", "InternalError"),
    "hybrid.api": ("bound", "check", "gap", "generate", "read", "solve"),
    "hybrid.week.planner": ("plan",),
    "hybrid.engine.supervisor": ("Progress",),
    "hybrid.validation": ("Validation", "validate"),
    "hybrid.result": ("Objective", "Result"),
    "hybrid.week.plan": ("WeekPlan",),
    "instances.base": ("Check", "Violation"),
    "reports.plan_folder": ("PlanFolder",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _load_presenter() -> _Presenter:
    from .reports import presenter

    return presenter


_bind_presenter(_load_presenter)
