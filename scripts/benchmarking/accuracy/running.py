"""Runs adapting flows side by side, and records what each reached."""

import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import runner
from suite import running
from suite.flow import Flow

Record = dict[str, Any]
Item = TypeVar("Item")

TIMEOUT = 4 * 3600
MAX_ITERATIONS = 500


@dataclass(frozen=True)
class Request:
    """What the command line asks of a part."""

    folder: Path
    words: Sequence[str]
    overrides: Sequence[str]
    jobs: int
    ranks: int | None
    nodes: int | None
    baseline: Path | None

    def chosen(self, items: Iterable[Item], name: Callable[[Item], str]) -> list[Item]:
        items = list(items)
        names = [name(item) for item in items]
        for word in self.words:
            if not any(word in each for each in names):
                raise SystemExit(f"error: no flow has '{word}' in its name; there are {', '.join(names)}")
        return [item for item in items if not self.words or any(word in name(item) for word in self.words)]

    def each(self, work: Callable[[Item], Record], items: Iterable[Item]) -> list[Record]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(work, items))


def recorded(name: str, start: Callable[[], runner.Run]) -> Record:
    """A run that leaves no summary is recorded too, so that one failure does not cost the others' results."""
    try:
        run = start()
    except RuntimeError as error:
        print(f"{name}: {error}", file=sys.stderr, flush=True)
        return {"name": name, "status": "error", "message": str(error), "adaptation": []}
    kept = ["status", "ranks", "nodes", "residual", "coefficients", "error_estimate", "seconds", "warnings"]
    record = {"name": name, "folder": str(run.directory), "exit_status": run.exit_status}
    record |= {key: run.summary.get(key) for key in kept}
    print(f"{name}: {record['status']} on {record['nodes']:,} nodes, {run.seconds:.1f} s", file=sys.stderr, flush=True)
    return record | {"adaptation": run.summary.get("adaptation", [])}


def adapt(flow: Flow, name: str, table: Record, request: Request) -> Record:
    """Runs in the folder `name`, with `table` as the case's `[adapt]`."""
    flow = replace(flow, tables={**flow.tables, "adapt": table}, ranks=request.ranks or flow.ranks)
    options = running.Options(request.folder, request.overrides, TIMEOUT, MAX_ITERATIONS, False, None)
    return recorded(name, lambda: running.solve(flow, request.folder / name, options).run)


def last(record: Record, key: str) -> float | None:
    """A figure of the last cycle."""
    value: float | None = record["adaptation"][-1].get(key) if record["adaptation"] else None
    return value


def status(record: Record) -> str:
    code = record.get("exit_status")
    return f"{record['status']} ({code})" if code else str(record["status"])


def cell(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)


def ratio(value: float | None, unit: float | None) -> float | None:
    return value / unit if value is not None and unit else None


def distance(value: float | None, exact: float) -> float | None:
    return None if value is None else abs(value - exact)
