"""Telling the input formats apart."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..rules import RulesSource, read_options
from ..text import decode, read_bytes, read_json
from .benchmark_files import is_benchmark, read_benchmark
from .instance import PdptwInstance
from .options import Options, TableOptions
from .requests import read_requests
from .vroom import read_vroom

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> PdptwInstance:
    """From a benchmark file, VROOM's JSON (a file or a dict), or a table of requests."""
    if isinstance(source, Mapping):
        options = read_options(Options, rules, settings)
        return options.applied_to(read_vroom(source, "the document", options.objective))
    if isinstance(source, str | os.PathLike) and (instance := _from_text(Path(source), rules, settings)):
        return instance
    options = read_options(TableOptions, rules, settings)
    return options.applied_to(read_requests(source, options))


def _from_text(path: Path, rules: RulesSource, settings: Mapping[str, Any]) -> PdptwInstance | None:
    """None when the file can only be a table."""
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_MARKS):
        return None
    text = decode(data, path.name).lstrip("\ufeff")
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        options = read_options(Options, rules, settings)
        return options.applied_to(read_vroom(read_json(path), path.name, options.objective))
    if is_benchmark(text):
        return read_options(Options, rules, settings).applied_to(read_benchmark(text, path))
    return None
