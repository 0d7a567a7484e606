"""`validate` on each of our methods, with its defaults, as a Markdown table.

python benchmarks/validation.py [PROBLEM[:METHOD] ...]
"""

import sys

import tightgap
from tightgap.hybrid.problems import NAMES, problem_named
from tightgap.hybrid.validation.verdicts import FAULTS


def row(problem: str, method: str) -> str:
    # Loading the kernels would otherwise come out of the first case's second.
    tightgap.solve(tightgap.generate(problem, 8), method=method, iterations=2, time_limit=5, threads=1)
    report = tightgap.validate(problem, method=method)
    counts = report.counts
    judged = len(report.verdicts) - counts["skipped"] - counts["unproved"]
    gaps = "; ".join(f"{name} {gap['mean']:.2%} / {gap['worst']:.2%}" for name, gap in report.gaps.items())
    faults = sum(counts[fault] for fault in FAULTS)
    cells = (problem, f"`{method}`", f"{counts['optimal']} of {judged}", counts["no_plan"], faults, gaps)
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    print("| Problem | Method | Optimal | No plan | Faults | Mean / worst gap |\n|---|---|---|---|---|---|")
    for problem, _, chosen in (word.partition(":") for word in sys.argv[1:] or NAMES):
        for method in [chosen] if chosen else problem_named(problem).methods:
            if method != "exact":  # It is the yardstick.
                print(row(problem, method), flush=True)


if __name__ == "__main__":
    main()
