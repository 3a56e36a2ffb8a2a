//! Every key of a case file, table by table.

pub struct TableKeys {
    /// The table's name in error messages.
    pub title: &'static str,
    pub names: &'static [&'static str],
}

const fn keys(title: &'static str, names: &'static [&'static str]) -> TableKeys {
    TableKeys { title, names }
}

pub const CASE: TableKeys = keys(
    "a case",
    &[
        "mesh",
        "gas",
        "states",
        "initial",
        "boundary",
        "frame",
        "scheme",
        "solver",
        "adapt",
        "gradient",
        "trim",
        "time",
        "source",
        "exact",
        "reference",
        "output",
    ],
);
pub const MESH: TableKeys = keys(
    "[mesh]",
    &[
        "file",
        "box",
        "geometry",
        "symmetry",
        "inside",
        "farfield",
        "parameters",
        "points",
        "scale",
        "axisymmetric",
        "refine",
    ],
);
pub const BOX: TableKeys = keys("[mesh.box]", &["lower", "upper", "cells", "shape"]);
pub const GAS: TableKeys = keys("[gas]", &["model", "gamma", "gas_constant", "composition", "species"]);
pub const STATE: TableKeys = keys(
    "[states.NAME]",
    &[
        "density",
        "pressure",
        "temperature",
        "altitude",
        "velocity",
        "mach",
        "angle",
        "direction",
        "alpha",
        "beta",
    ],
);
pub const INITIAL: TableKeys = keys("[initial]", &["state", "regions", "from"]);
pub const REGION: TableKeys = keys("a region", &["where", "state"]);
pub const BOUNDARY: TableKeys = keys(
    "[boundary.NAME]",
    &[
        "type",
        "state",
        "regions",
        "pressure",
        "backflow_temperature",
        "radial_equilibrium",
        "total_pressure",
        "total_temperature",
        "total_density",
        "mass_flow",
        "direction",
        "circulation",
        "partner",
        "rotates",
        "nozzle",
    ],
);
pub const SCHEME: TableKeys = keys(
    "[scheme]",
    &["dissipation", "q", "fade", "mixing", "detect", "differentiable", "epsilon", "sigma", "zeta", "length"],
);
pub const SOLVER: TableKeys = keys(
    "[solver]",
    &[
        "strategy",
        "tolerance",
        "adapt_tolerance",
        "max_iterations",
        "picard_tolerance",
        "continuation",
        "increment_tolerance",
    ],
);
pub const ADAPT: TableKeys = keys("[adapt]", &["nodes", "goal", "tolerance"]);
pub const GRADIENT: TableKeys = keys("[gradient]", &["of", "by", "stability"]);
pub const FRAME: TableKeys = keys("[frame]", &["rotation", "centre"]);
pub const TIME: TableKeys = keys("[time]", &["end", "step", "method", "cfl"]);
pub const SOURCE: TableKeys = keys("[source]", &["force", "gravity", "heat"]);
pub const EXACT: TableKeys = keys("[exact]", &["state", "regions"]);
pub const REFERENCE: TableKeys = keys(
    "[reference]",
    &["state", "length", "area", "span", "moment_centre", "up", "axis", "walls", "reynolds"],
);
pub const OUTPUT: TableKeys = keys(
    "[output]",
    &["directory", "interval", "checkpoint_interval", "pictures", "probes", "lines", "sections"],
);
pub const PROBE: TableKeys = keys("a probe", &["name", "point"]);
pub const LINE: TableKeys = keys("a line", &["name", "from", "to", "points"]);
pub const SECTION: TableKeys = keys("a section", &["name", "point", "normal"]);

/// The tables in which a misplaced key may belong.
pub const ALL: [TableKeys; 20] = [
    MESH, BOX, GAS, STATE, INITIAL, BOUNDARY, FRAME, SCHEME, SOLVER, ADAPT, GRADIENT, TIME, SOURCE, EXACT,
    REFERENCE, OUTPUT, REGION, PROBE, LINE, SECTION,
];
