"""Acosta's constructive-evolutionary algorithm (ACE). docs/crew.md lists where it departs from the paper."""

from .evolution import ace

__all__ = ["ace"]
