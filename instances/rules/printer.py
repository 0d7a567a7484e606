"""Rules as a commented TOML file that reads back the same."""

import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from ..fields import Settings
from .duty_types import DutyType
from .schema import Rules


def rules_text(rules: Rules) -> str:
    lines = [
        '# tightgap rules. Use this file with --rules. "none" switches a limit off.',
        '# A key that is left out keeps its value in the preset named by `extends` (default "generic").',
        "format = 1",
    ]
    for section, values in rules.model_dump(mode="json").items():
        lines += ["", *_comment(Rules.model_fields[section].description), f"[{section}]"]
        if section != "duty_types":
            lines += _keys(values, type(getattr(rules, section)))
            continue
        for name, keys in values.items():
            lines += ["", f"[{section}.{_key(name)}]", *_keys(keys, DutyType)]
    return "\n".join(lines) + "\n"


def _keys(values: dict[str, Any], section: type[Settings]) -> Iterator[str]:
    for key, value in values.items():
        yield from _comment(section.model_fields[key].description)
        yield f"{key} = {_toml(value)}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_][\w-]*", name, re.ASCII) else _toml(name)


def _comment(text: str | None) -> list[str]:
    return textwrap.wrap(" ".join((text or "").split()), 100, initial_indent="# ", subsequent_indent="# ")


def _toml(value: Any) -> str:
    if value is None:
        return '"none"'
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return json.dumps(value, ensure_ascii=False)
