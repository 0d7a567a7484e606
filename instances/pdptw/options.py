"""The keys of `--set`."""

from dataclasses import replace
from typing import Any, Literal

from pydantic import Field, field_validator

from ..fields import Settings
from .instance import PdptwInstance


class Options(Settings):
    """Settings for every input. Each replaces what the file says."""

    objective: Literal["vehicles", "distance"] = "vehicles"
    """`vehicles`: the fewest vehicles, then the least distance. `distance`: the least distance alone."""
    fleet: int | None = Field(default=None, ge=0)
    """The most vehicles that a plan may use; "none" lifts the file's limit."""
    capacity: float | None = Field(default=None, ge=0)

    @field_validator("fleet", mode="before")
    @classmethod
    def _unlimited(cls, value: Any) -> Any:
        return None if value == "none" else value

    def applied_to(self, instance: PdptwInstance) -> PdptwInstance:
        changes = self.model_dump(include=self.model_fields_set & set(Options.model_fields))
        if self.capacity is None:
            changes.pop("capacity", None)
        return replace(instance, **changes) if changes else instance


class TableOptions(Options):
    """Settings for a table of requests."""

    speed: float | None = Field(default=None, ge=0.001)
    """Kilometres an hour."""
    matrix: Any = None
    """A file or DataFrame of travel minutes between places."""
    depot: str | None = None
    """For a table with no depot row: a place of the matrix, or two coordinates."""
