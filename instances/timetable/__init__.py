"""One service day's trips, shared by every bus problem."""

from .generator import generate_timetable
from .options import TimetableOptions
from .reader import read_timetable, timetable_records
from .timetable import Stop, Timetable, Trip
from .travel import Travel

__all__ = [
    "Stop",
    "Timetable",
    "TimetableOptions",
    "Travel",
    "Trip",
    "generate_timetable",
    "read_timetable",
    "timetable_records",
]
