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
from .schema import Rules

PRESETS = ("generic", "porto-alegre", "belo-horizonte")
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
        section, name = _locate(key, sections, options)
        values = _merged(values, {section: {name: _literal(value)}})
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


def _locate(key: str, sections: Sequence[str], options: Sequence[str]) -> tuple[str, str]:
    known = [(section, name) for section in sections for name in _fields(section)]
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


def _merged(base: Sections, changes: Sections) -> Sections:
    both = {
        section: base[section] | values
        for section, values in changes.items()
        if isinstance(values, dict) and isinstance(base.get(section), dict)
    }
    return base | changes | both


def _with_nones(values: Sections) -> Sections:
    """TOML has no null, so "none" stands for it wherever a key may be unset."""

    def converted(section: str, key: str, value: Any) -> Any:
        field = _fields(section).get(key) if section in Rules.model_fields else None
        return None if value == "none" and field and type(None) in get_args(field.annotation) else value

    return {
        section: {key: converted(section, key, value) for key, value in keys.items()}
        if isinstance(keys, dict)
        else keys
        for section, keys in values.items()
    }
