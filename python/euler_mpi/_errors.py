"""The ways in which a run fails."""

from ._run import Run


class SolverWarning(UserWarning):
    """A doubt about a case or its result."""


class SolverError(RuntimeError):
    """Its text is the solver's own message. `run` holds the results, if any were written."""

    def __init__(self, message: str, exit_status: int | None = None, run: Run | None = None) -> None:
        super().__init__(message)
        self.exit_status = exit_status
        self.run = run


class InputError(SolverError):
    """The case, its mesh or an override is wrong."""


class NotConvergedError(SolverError):
    """The flow or an adjoint did not converge."""


class StoppedError(SolverError):
    """A signal or a time limit stopped the run."""
