"""Solves the case that `euler-mpi new` writes for each geometry, with no edit."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import runner
from tables import markdown

TIME_LIMIT = "10m"


def solve(folder: Path, file: Path) -> dict[str, Any]:
    own = folder / file.name
    shutil.rmtree(own, ignore_errors=True)
    own.mkdir()
    for words in (["new", str(file), "case.toml"], ["case.toml", "--max-time", TIME_LIMIT]):
        done = subprocess.run([runner.binary(), *words], cwd=own, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 3):
            message = done.stderr.replace(f"{file}: ", "").strip().split("\n")[-1]
            return {"File": file.name, "Result": f"status {done.returncode}", "Message": message}
    summary = runner.Results(own / "case-output").summary
    return {
        "File": file.name,
        "Result": summary["status"],
        "First nodes": f"{summary['adaptation'][0]['nodes']:,}",
        "Last nodes": f"{summary['nodes']:,}",
        "Meshing, s": f"{summary['seconds']['read']:.0f}",
        "Total, s": f"{summary['seconds']['total']:.0f}",
    }


def report(folder: Path, files: list[Path], jobs: int) -> str:
    def row(file: Path) -> dict[str, Any]:
        found = solve(folder, file)
        print(*found.values(), file=sys.stderr, flush=True)
        return found

    with ThreadPoolExecutor(jobs) as pool:
        rows = list(pool.map(row, files))
    converged = sum(each["Result"] == "converged" for each in rows)
    return f"{markdown(rows)}\n{converged} of {len(rows)} converged; the runs are in {folder}"
