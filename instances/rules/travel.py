"""How travel between stops is estimated."""

from pydantic import Field

from ..fields import Settings


class TravelRules(Settings):
    same_place_metres: float = Field(default=250, ge=0)
    """Stops this close are one place, with no travel between them."""
    detour: float = Field(default=1.3, ge=1, le=100)
    """Road distance over great-circle distance."""
    speed_kmh: float = Field(default=25, ge=0.1)
    """Speed of a bus out of service."""
    speed_from_trips: bool = False
    """Whether a long run is faster than that, by as much as the timetable's own quickest trips suggest."""
    driver_speed_kmh: float | None = Field(default=None, ge=0.1)
    """Speed of a driver without a bus, such as 5 on foot. With "none", that of an empty bus."""
