"""Labour and operating rules as data: one TOML schema, with presets."""

from .loader import PRESETS, RulesSource, load_rules, read_options, read_options_and_rules
from .printer import rules_text
from .schema import Rules

__all__ = [
    "PRESETS",
    "Rules",
    "RulesSource",
    "load_rules",
    "read_options",
    "read_options_and_rules",
    "rules_text",
]
