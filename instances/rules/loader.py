"""From a preset's name, a rule file and single settings to validated rules."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, get_args

from ...core.errors import InputError, suggest
from ..fields import Model, validated
from ..text import read_text
from .duty_types import DutyType
from .schema import Rules

PRESETS = ("generic", "agency", "austria", "porto-alegre", "belo-horizonte")
_TYPES = "duty_types"
RulesSource: TypeAlias = "str | os.PathLike[str] | Rules | None"
Sections: TypeAlias = dict[str, Any]


def load_rules(source: RulesSource = None, settings: Mapping[str, Any] | None = None) -> Rules:
    """The rules of a preset or a TOML file, with `settings` on top.

    A setting's key is `section.key`, or the key alone where only one section has it.
    """
    return _load(source, settings or {}, tuple(Rules.model_fields), ())


def read_options(model: type[Model], rules: RulesSource, settings: Mapping[str, Any]) -> Model:
    """The settings of a problem that has no rule file."""
    if rules is not None:
        raise InputError("This problem takes no rules. Leave out --rules.")
    return validated(model, dict(settings), "--set")


def read_options_and_rules(
    model: type[Model], rules: RulesSource, settings: Mapping[str, Any], sections: Sequence[str]
) -> tuple[Model, Rules]:
    """Settings that are fields of `model` become a reader's options; the rest change the named sections."""
    options = {key: value for key, value in settings.items() if key in model.model_fields}
    changes = {key: value for key, value in settings.items() if key not in options}
    return validated(model, options, "--set"), _load(rules, changes, sections, tuple(model.model_fields))


def _load(
    source: RulesSource, settings: Mapping[str, Any], sections: Sequence[str], options: Sequence[str]
) -> Rules:
    if isinstance(source, Rules):
        values, origin = source.model_dump(), "the rules"
    elif source is None or source in PRESETS:
        values, origin = _preset(str(source or "generic")), "the preset"
    else:
        values, origin = _file(Path(source)), Path(source).name
    rules = validated(Rules, _with_nones(values), origin)
    for key, value in settings.items():
        values = _merged(values, _change(key, _literal(value), sections, options))
    return validated(Rules, _with_nones(values), "--set") if settings else rules


def _preset(name: str) -> Sections:
    values: Sections = {}
    for file in sorted(Path(__file__).with_name("presets").glob("*.toml")):
        values = _merged(values, tomllib.loads(file.read_text(encoding="utf-8")).get(name, {}))
    return values


def _file(path: Path) -> Sections:
    if not path.exists():
        raise InputError(f'"{path}" is neither a preset nor a rule file. {suggest(str(path), PRESETS)}')
    text = read_text(path)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name}: this is not valid TOML: {error}. See `tightgap rules`.") from None
    if values.pop("format", 1) != 1:
        raise InputError(f"{path.name}: this format of rule file is newer than this tightgap. Upgrade it.")
    base = str(values.pop("extends", "generic"))
    if base not in PRESETS:
        raise InputError(f'{path.name}: extends "{base}", which is no preset. {suggest(base, PRESETS)}')
    for key in values:
        homes = [section for section in Rules.model_fields if key in _fields(section)]
        if homes and key not in Rules.model_fields:
            raise InputError(f'{path.name}: "{key}" is outside any section. Put it under [{homes[0]}].')
    return _merged(_preset(base), values)


def _fields(section: str) -> dict[str, Any]:
    return getattr(Rules.model_fields[section].annotation, "model_fields", {})


def _change(key: str, value: Any, sections: Sequence[str], options: Sequence[str]) -> Sections:
    """One setting as a part of a rule file. The path of a type's key is duty_types.NAME.KEY."""
    if key.partition(".")[0] == _TYPES and "duty" in sections:
        for name in reversed(key.split(".", 2)):
            value = {name: value}
        return value
    section, name = _locate(key, sections, options)
    return {section: {name: value}}


def _locate(key: str, sections: Sequence[str], options: Sequence[str]) -> tuple[str, str]:
    """`sections` may also name single keys, as `section.key`."""
    parts = [section.partition(".") for section in sections]
    known = [(section, name) for section, _, only in parts for name in ([only] if only else _fields(section))]
    found = [(section, name) for section, name in known if key in (name, f"{section}.{name}")]
    if len(found) > 1:
        choices = " or ".join(f"{section}.{name}" for section, name in found)
        raise InputError(f'--set: "{key}" is in several sections. Write {choices}.')
    if not found:
        words = [f"{section}.{name}" if "." in key else name for section, name in known]
        raise InputError(f'--set: "{key}" is not a known key. {suggest(key, [*options, *words])}')
    return found[0]


def _literal(value: Any) -> Any:
    """A list or table typed on the command line, as TOML reads it. pydantic converts everything else."""
    if isinstance(value, str) and value.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {value}")["value"]
    return value


def _merged(base: Sections, changes: Sections, depth: int = 1) -> Sections:
    """Sections are merged key by key, and so is each type of duty. Any other table is one value."""
    both = {
        name: _merged(base[name], values, depth - (name != _TYPES))
        for name, values in changes.items()
        if depth and isinstance(values, dict) and isinstance(base.get(name), dict)
    }
    return base | changes | both


def _with_nones(values: Sections) -> Sections:
    """TOML has no null, so "none" stands for it wherever a key may be unset. It also removes duty types."""

    def converted(keys: Any, fields: Mapping[str, Any]) -> Any:
        if not isinstance(keys, dict):
            return keys
        optional = {key for key, field in fields.items() if type(None) in get_args(field.annotation)}
        return {key: None if value == "none" and key in optional else value for key, value in keys.items()}

    sections = {
        section: converted(keys, _fields(section) if section in Rules.model_fields else {})
        for section, keys in values.items()
    }
    if isinstance(types := {} if sections.get(_TYPES) == "none" else sections.get(_TYPES), dict):
        kept = {name: keys for name, keys in types.items() if keys != "none"}
        sections[_TYPES] = {name: converted(keys, DutyType.model_fields) for name, keys in kept.items()}
    return sections
