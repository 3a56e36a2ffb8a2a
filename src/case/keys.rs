//! Every key of a case file, table by table.

pub struct Keys {
    /// The table, as messages call it.
    pub title: &'static str,
    pub names: &'static [&'static str],
}

const fn keys(title: &'static str, names: &'static [&'static str]) -> Keys {
    Keys { title, names }
}

pub const CASE: Keys = keys(
    "a case",
    &[
        "mesh",
        "gas",
        "states",
        "initial",
        "boundary",
        "scheme",
        "solver",
        "time",
        "source",
        "exact",
        "reference",
        "output",
    ],
);
pub const MESH: Keys = keys("[mesh]", &["file", "box", "parameters", "refine"]);
pub const BOX: Keys = keys("[mesh.box]", &["lower", "upper", "cells", "shape"]);
pub const GAS: Keys = keys("[gas]", &["gamma", "gas_constant"]);
pub const STATE: Keys =
    keys("[states.NAME]", &["density", "pressure", "temperature", "velocity", "mach", "angle", "direction"]);
pub const INITIAL: Keys = keys("[initial]", &["state", "regions", "from"]);
pub const REGION: Keys = keys("a region", &["where", "state"]);
pub const BOUNDARY: Keys = keys(
    "[boundary.NAME]",
    &[
        "type",
        "state",
        "regions",
        "pressure",
        "total_pressure",
        "total_temperature",
        "total_density",
        "direction",
        "partner",
    ],
);
pub const SCHEME: Keys = keys(
    "[scheme]",
    &["dissipation", "q", "fade", "detect", "differentiable", "epsilon", "sigma", "zeta", "length"],
);
pub const SOLVER: Keys = keys(
    "[solver]",
    &["strategy", "tolerance", "max_iterations", "picard_tolerance", "continuation", "increment_tolerance"],
);
pub const TIME: Keys = keys("[time]", &["end", "step", "method"]);
pub const SOURCE: Keys = keys("[source]", &["force", "heat"]);
pub const EXACT: Keys = keys("[exact]", &["state", "regions"]);
pub const REFERENCE: Keys = keys("[reference]", &["state", "length", "area", "moment_centre"]);
pub const OUTPUT: Keys =
    keys("[output]", &["directory", "interval", "checkpoint_interval", "pictures", "probes", "lines"]);
pub const PROBE: Keys = keys("a probe", &["name", "point"]);
pub const LINE: Keys = keys("a line", &["name", "from", "to", "points"]);

/// The tables in which a misplaced key may belong.
pub const ALL: [Keys; 16] = [
    MESH, BOX, GAS, STATE, INITIAL, BOUNDARY, SCHEME, SOLVER, TIME, SOURCE, EXACT, REFERENCE, OUTPUT, REGION,
    PROBE, LINE,
];
