"""Merges Verilator's coverage files and lists the lines that no run reached.

Usage: report.py VERILOG FOLDER

A line counts as reached when every branch on it has run, in any instance of its module.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path

GOAL_PERCENT = 98

# A branch: its line, its column, its kind, and the lines that it runs.
Point = tuple[str, str, str, str]


def read(path: Path) -> Counter[Point]:
    hits: Counter[Point] = Counter()
    for row in path.read_text().splitlines():
        if row.startswith("C '"):
            key, count = row.removeprefix("C '").rsplit("' ", 1)
            field = dict(pair.split("\x02", 1) for pair in key.split("\x01")[1:])
            hits[field["l"], field["n"], field["o"], field.get("S", "")] += int(count)
    return hits


def merge(folder: Path) -> tuple[Counter[Point], int]:
    """Adds up the runs of the commonest chip. Built-in firmware moves the lines of the others."""
    runs: defaultdict[frozenset[Point], list[Counter[Point]]] = defaultdict(list)
    for path in folder.glob("*.dat"):
        hits = read(path)
        runs[frozenset(hits)].append(hits)
    if not runs:
        sys.exit(f"{folder} has no coverage files")
    commonest = max(runs.values(), key=len)
    total: Counter[Point] = Counter()
    for hits in commonest:
        total.update(hits)
    return total, len(commonest)


def lines_of(ranges: str) -> set[int]:
    spans = (span.split("-") for span in ranges.split(",") if span)
    return {line for span in spans for line in range(int(span[0]), int(span[-1]) + 1)}


def main(verilog: Path, folder: Path) -> int:
    hits, runs = merge(folder)
    lines = {line for point in hits for line in lines_of(point[3])}
    missed = {line for point, count in hits.items() if not count for line in lines_of(point[3])}

    module = ""
    for number, text in enumerate(verilog.read_text().splitlines(), 1):
        if text.startswith("module "):
            module = text.split()[1]
        if number in missed:
            print(f"{verilog}:{number}: {module}: {text.strip()}")
    reached = len(lines - missed)
    percent = 100 * reached / len(lines)
    print(f"{reached} of {len(lines)} lines reached in {runs} runs: {percent:.1f} %")
    return int(percent < GOAL_PERCENT)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
