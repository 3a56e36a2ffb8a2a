"""Markdown tables."""

from collections.abc import Iterable, Mapping


def markdown(rows: Iterable[Mapping[str, object]]) -> str:
    """The columns are the rows' keys, in the order in which they first appear."""
    rows = list(rows)
    columns = list({column: None for row in rows for column in row})
    lines = [columns, ["---"] * len(columns), *([str(row.get(column, "")) for column in columns] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
