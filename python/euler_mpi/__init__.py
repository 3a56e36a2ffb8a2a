"""Runs the euler-mpi flow solver, returns its results as NumPy arrays, and deforms its meshes for design.

The solver itself must be installed too: on PATH, or where the variable EULER_MPI says.
"""

from ._box import FreeFormBox
from ._deformation import MeshDeformation
from ._errors import InputError, NotConvergedError, SolverError, SolverWarning, StoppedError
from ._run import Run
from ._solve import solve

__all__ = [
    "FreeFormBox",
    "InputError",
    "MeshDeformation",
    "NotConvergedError",
    "Run",
    "SolverError",
    "SolverWarning",
    "StoppedError",
    "solve",
]
