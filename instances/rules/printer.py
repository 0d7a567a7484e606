"""Rules as a commented TOML file that reads back the same."""

import json
import textwrap
from typing import Any

from .schema import Rules


def rules_text(rules: Rules) -> str:
    lines = [
        '# tightgap rules. Use this file with --rules. "none" switches a limit off.',
        '# A key that is left out keeps its value in the preset named by `extends` (default "generic").',
        "format = 1",
    ]
    for section, values in rules.model_dump(mode="json").items():
        lines += ["", *_comment(Rules.model_fields[section].description), f"[{section}]"]
        fields = type(getattr(rules, section)).model_fields
        for key, value in values.items():
            lines += [*_comment(fields[key].description), f"{key} = {_toml(value)}"]
    return "\n".join(lines) + "\n"


def _comment(text: str | None) -> list[str]:
    return textwrap.wrap(" ".join((text or "").split()), 100, initial_indent="# ", subsequent_indent="# ")


def _toml(value: Any) -> str:
    if value is None:
        return '"none"'
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() else _toml(key)} = {_toml(item)}" for key, item in value.items()
        )
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return json.dumps(value, ensure_ascii=False)
