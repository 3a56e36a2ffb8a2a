"""Whether `adapt.tolerance` bounds the true error, and with how many more nodes than were needed.

The nodes needed for a tolerance are the size from which on the flow's true error stays within it. That is interpolated
logarithmically along the cycles of the flow's finest run, and is at least the first mesh's size. If that run ends
outside the tolerance, more than its last size is needed, and the ratio shown is an upper bound.
"""

import math
from collections.abc import Sequence

import tables

from .answers import Answer, answers
from .running import Record, Request, adapt, cell, distance, last, ratio, status

MOST_NODES = 60_000
"""Ends a run whose estimate never falls far enough."""
ALLOWED_EXCESS = 3


def nodes_needed(nodes: Sequence[int], errors: Sequence[float], tolerance: float) -> float:
    outside = [k for k, error in enumerate(errors) if error > tolerance]
    if not outside:
        return nodes[0]
    k = outside[-1]
    if k == len(nodes) - 1:
        return max(nodes[0], nodes[k])
    share = math.log(errors[k] / tolerance) / math.log(errors[k] / errors[k + 1]) if errors[k + 1] else 0
    return max(nodes[0], nodes[k] * math.pow(nodes[k + 1] / nodes[k], share))


def solve(answer: Answer, tolerance: float, request: Request) -> Record:
    size = {"nodes": request.nodes} if request.nodes else {"tolerance": tolerance, "nodes": MOST_NODES}
    record = adapt(answer.flow, f"{answer.name}-{tolerance:.0e}", {"goal": answer.goal, **size}, request)
    asked = {"flow": answer.flow.name, "goal": answer.goal, "exact": answer.exact, "tolerance": tolerance}
    return record | asked | {"error": distance(last(record, answer.goal), answer.exact)}


def add_needs(records: Sequence[Record]) -> None:
    """To the runs of one flow, whose finest is last."""
    finest = records[-1]
    cycles = [cycle for cycle in finest["adaptation"] if cycle.get(finest["goal"]) is not None]
    nodes = [cycle["nodes"] for cycle in cycles]
    errors = [abs(cycle[finest["goal"]] - finest["exact"]) for cycle in cycles]
    for record in records:
        record["needed"] = nodes_needed(nodes, errors, record["tolerance"]) if cycles else None
        record["needs_more"] = bool(cycles) and errors[-1] > record["tolerance"]
        record["excess"] = ratio(record.get("nodes"), record["needed"])


def run(request: Request) -> list[Record]:
    chosen = request.chosen(answers(), lambda answer: answer.name)
    # With a fixed size, a flow's three runs would be the same.
    jobs = [(answer, tolerance) for answer in chosen for tolerance in answer.tolerances[-1 if request.nodes else 0 :]]
    records = request.each(lambda job: solve(*job, request), jobs)
    for answer in chosen:
        add_needs([record for (own, _), record in zip(jobs, records, strict=True) if own is answer])
    return records


def row(record: Record) -> dict[str, str]:
    return {
        "Flow": f"`{record['flow']}`",
        "Goal": record["goal"],
        "Tolerance": f"{record['tolerance']:.0e}",
        "Nodes": cell(record.get("nodes"), ","),
        "Error": cell(record["error"], ".1e"),
        "Estimate": cell(record.get("error_estimate"), ".1e"),
        "Error / tolerance": cell(ratio(record["error"], record["tolerance"]), ".2f"),
        "Nodes / needed": "< " * record["needs_more"] + cell(record["excess"], ".2f"),
        "Seconds": cell(record.get("seconds", {}).get("total"), ".1f"),
        "Status": status(record),
    }


def report(records: Sequence[Record], request: Request) -> str:
    within = sum(record["error"] is not None and record["error"] <= record["tolerance"] for record in records)
    lean = sum(record["excess"] is not None and record["excess"] <= ALLOWED_EXCESS for record in records)
    return (
        f"{tables.markdown(map(row, records))}\n"
        f"Within the tolerance: {within} of {len(records)}. "
        f"Within {ALLOWED_EXCESS} times the nodes needed: {lean} of {len(records)}."
    )
