"""Runs one transient flow and applies its checks."""

import shutil

import runner
from suite.running import Options, Result, Verdict

from .flows import TransientFlow


def judge(flow: TransientFlow, options: Options) -> Result:
    folder = options.output / flow.name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    case = runner.case_file(flow.case) if isinstance(flow.case, str) else folder / "case.toml"
    if not isinstance(flow.case, str):
        runner.write_case(case, flow.case)
    settings = {**flow.settings, "output.pictures": options.pictures}
    words = [word for setting in options.overrides for word in ("--set", setting)]
    try:
        run = runner.run(case, folder, settings, flow.ranks, words, timeout=options.timeout)
        verdicts = [Verdict(check.name, float(check.value(run)), check.low, check.high) for check in flow.checks]
    except (RuntimeError, ValueError) as error:
        return Result(flow.name, "error", error=str(error))
    summary = run.summary
    counts = run.iterations or summary["time_steps"], summary["iterations"]["linear"]
    return Result(
        flow.name,
        summary["status"],
        summary["nodes"],
        *counts,
        summary["residual"],
        run.seconds,
        summary["warnings"],
        verdicts,
    )
