"""Pickup and delivery with time windows."""

from .checker import check
from .generator import generate
from .instance import PdptwInstance, PdptwSolution, Route
from .reader import read

__all__ = ["PdptwInstance", "PdptwSolution", "Route", "check", "generate", "read"]
