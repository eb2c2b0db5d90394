"""Time whole processes side by side, and print the table."""

from __future__ import annotations

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass
class Entrant:
    command: list[str]
    # What it printed, in a form that can be held against the others'.
    result: Callable[[str], object] = str
    big_stack: bool = False
    stdin: str = os.devnull


@dataclass
class Figure:
    seconds: float
    mib: int


Row = tuple[str, dict[str, Entrant]]


def lift_stack_limit() -> None:
    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))


def measure(entrant: Entrant) -> tuple[Figure, object]:
    with tempfile.TemporaryFile("w+") as output, tempfile.NamedTemporaryFile("r") as peak, open(entrant.stdin) as stdin:
        start = time.perf_counter()
        ran = subprocess.run(
            ["/usr/bin/time", "-f", "%M", "-o", peak.name, *entrant.command],
            stdin=stdin,
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lift_stack_limit if entrant.big_stack else None,
        )
        seconds = time.perf_counter() - start
        if ran.returncode:
            sys.exit(f"{' '.join(entrant.command)} ended with status {ran.returncode}\n{ran.stderr}")
        output.seek(0)
        return Figure(seconds, int(peak.read()) // 1024), entrant.result(output.read())


def race(name: str, entrants: dict[str, Entrant], runs: int) -> dict[str, Figure]:
    """The median time and the peak memory of each. They take turns, so that noise hits them alike."""
    rounds = [{who: measure(entrant) for who, entrant in entrants.items()} for _ in range(runs)]
    results = [result for turns in rounds for _, result in turns.values()]
    if any(result != results[0] for result in results):
        sys.exit(f"{name}: the results of {', '.join(entrants)} differ")
    figures = {who: [turns[who][0] for turns in rounds] for who in entrants}
    return {
        who: Figure(statistics.median(run.seconds for run in own), max(run.mib for run in own))
        for who, own in figures.items()
    }


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_table(rows: Iterable[Row], runs: int, with_ratios: bool = True) -> None:
    table: list[dict[str, Figure]] = []
    for name, entrants in rows:
        if not table:
            print_row("program", *entrants)
            print_row("---", *["---:"] * len(entrants))
        table.append(race(name, entrants, runs))
        print_row(name, *(f"{figure.seconds:.3f} s, {figure.mib} MiB" for figure in table[-1].values()))
    if not with_ratios:
        return
    first, *others = table[0]
    ratios = [statistics.geometric_mean(row[who].seconds / row[first].seconds for row in table) for who in others]
    print_row("relative time", "1", *(f"{ratio:.2f}" for ratio in ratios))
