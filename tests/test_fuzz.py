"""Any bytes give a parsed object or an InputError. `make soak` runs more seeds."""

import io
import traceback
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random

import pytest
import xlsxwriter
from damage import WORDS, damaged

import tightgap
from support import EXAMPLES, ROOT, seed_blocks, write_instance
from tightgap.hybrid.bench.reference import read_reference
from tightgap.hybrid.bench.rows import load_rows
from tightgap.hybrid.problems import problem_named
from tightgap.instances.rules import PRESETS, load_rules, rules_text
from tightgap.instances.tables import csv_text
from tightgap.reports.bench import BenchReport

SAMPLES = ROOT / "tests" / "samples"
EACH_BLOCK = pytest.mark.parametrize("seeds", seed_blocks(60))
SIZE = 6


def fuzz(samples, seeds, folder):
    """`samples` are `(file name, good bytes, parser)`. A file that crashes its parser is kept."""
    crashes = {}
    for name, data, parse in samples:
        (folder / name).write_bytes(data)
        parse(folder / name)
    for seed in seeds:
        name, data, parse = samples[seed % len(samples)]
        path = folder / f"{seed}-{name}"
        path.write_bytes(damaged(data, Random(seed)))
        try:
            with suppress(tightgap.InputError):
                parse(path)
            path.unlink()
        except (KeyboardInterrupt, pytest.fail.Exception):
            raise
        except BaseException as error:  # A panic in a Rust library is no Exception.
            frames = [
                frame for frame in traceback.extract_tb(error.__traceback__) if ".venv" not in frame.filename
            ]
            place = f"{frames[-1].filename}:{frames[-1].lineno}"
            crashes.setdefault(place, f"{path}: {error!r:.200} at {place}")
    if crashes:
        pytest.fail("\n".join(crashes.values()), pytrace=False)


def read_and_solve(problem, path, **settings):
    """What a reader accepts, the solvers must take too."""
    tightgap.solve(tightgap.read(problem, path, **settings), time_limit=0.02, threads=1).to_json()


def workbook(text):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for row, line in enumerate(text.splitlines()):
            sheet.write_row(row, 0, line.split(","))
    return out.getvalue()


@EACH_BLOCK
def test_instances(problem, seeds, tmp_path):
    own = write_instance(tightgap.generate(problem, SIZE), tmp_path / "good")[0]
    files = [own, *sorted(SAMPLES.glob(f"{problem}.*"))]
    files += [EXAMPLES / "feed.zip"] * (problem == "vehicles")
    parse = partial(read_and_solve, problem)
    samples = [
        (file.name, file.read_bytes(), partial(parse, crews=2) if "orlib" in file.name else parse)
        for file in files
    ]
    if own.suffix == ".csv":
        samples.append(("book.xlsx", workbook(own.read_text()), parse))
    fuzz(samples, seeds, tmp_path)


@EACH_BLOCK
def test_solutions(problem, seeds, tmp_path):
    instance = tightgap.generate(problem, SIZE)
    result = tightgap.solve(instance, iterations=2, threads=1)
    parts = problem_named(problem)
    files = parts.solution_files(instance, parts.solution_type.model_validate(result.solution))
    texts = {name: text if isinstance(text, str) else csv_text(text) for name, text in files.items()}
    texts = {
        name: text for name, text in texts.items() if name == next(iter(files)) or not name.endswith(".csv")
    }
    texts["plan.json"] = result.to_json()
    check = partial(tightgap.check, instance)
    fuzz([(name, text.encode(), check) for name, text in texts.items()], seeds, tmp_path)


@EACH_BLOCK
@pytest.mark.parametrize("problem", ["crew", "vehicles", "vehicle-crew", "roster"])
def test_rules(problem, seeds, tmp_path):
    source = write_instance(tightgap.generate(problem, SIZE), tmp_path / "good")[0]
    samples = []
    for preset in PRESETS:
        lines = [line for line in rules_text(load_rules(preset)).splitlines() if line and line[0] != "#"]
        samples.append(
            (
                f"{preset}.toml",
                "\n".join(lines).encode(),
                lambda path: read_and_solve(problem, source, rules=path),
            )
        )
    fuzz(samples, seeds, tmp_path)


@EACH_BLOCK
def test_settings(seeds):
    keys = [f"{section}.{key}" for section, values in load_rules().model_dump().items() for key in values]
    refused = 0
    for random in map(Random, seeds):
        try:
            load_rules(None, {random.choice(keys): random.choice(WORDS).decode("latin-1")})
        except tightgap.InputError:
            refused += 1
    assert refused or len(seeds) < 20


@EACH_BLOCK
def test_results_rows_and_references(seeds, tmp_path):
    def tabulate(path):
        report = BenchReport(load_rows(path), {})
        return report.text(), report.files()

    instance = tightgap.generate("vehicles", SIZE)
    reference = partial(read_reference, inputs=[(Path("a.csv"), instance)], settings={})
    samples = [
        ("result.json", tightgap.solve(instance).to_json().encode(), tightgap.Result.load),
        ("runs.jsonl", (ROOT / "tests" / "bench" / "format_1.jsonl").read_bytes(), tabulate),
        ("known.csv", b"instance,vehicles,cost\na,3,120.5\nb,4,99\n", reference),
    ]
    fuzz(samples, seeds, tmp_path)


def test_the_fuzzer_finds_a_careless_parser(tmp_path):
    with pytest.raises(pytest.fail.Exception, match="ValueError"):
        fuzz(
            [("numbers", b"1 2 3", lambda path: [*map(int, path.read_bytes().split())])], range(20), tmp_path
        )
