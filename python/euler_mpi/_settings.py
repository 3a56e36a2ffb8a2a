"""Writes Python values as the solver's overrides."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

Settings = Mapping[str, object]
"""Overrides of a case, such as {"scheme.q": 10, "mesh.box.cells": [60, 20]}."""


def toml(value: object) -> str:
    """A path becomes absolute, since the solver would look for it beside the case."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    if value is None:
        raise TypeError("a case has no value for None; leave the key out")
    return json.dumps(str(value.absolute()) if isinstance(value, Path) else value, ensure_ascii=False)


def overrides(settings: Settings | None) -> list[str]:
    return [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={toml(value)}")]
