//! Parses a TOML case file into validated settings, with errors that point at the line.

mod document;
mod encoding;
mod keys;
mod overrides;
mod place;
mod suggest;
mod values;

mod duration;
mod expression;
mod vectors;

mod adapt;
mod boundary;
mod circulation;
mod field;
mod gradient;
mod inlet;
mod mesh;
mod numerics;
mod objective;
mod outlet;
mod output;
mod parameters;
mod record;
mod source;
mod state;

pub mod examples;
#[cfg(test)]
mod tests;

pub use adapt::AdaptSettings;
pub use boundary::Boundary;
pub use duration::parse_duration;
pub use expression::Expression;
pub use field::FlowField;
pub use gradient::{CaseNumber, GradientSettings};
pub use inlet::InletDirection;
pub use mesh::{MeshSettings, MeshSource};
pub use objective::{Figure, Objective};
pub use output::{Line, OutputSettings, Probe, Reference};
pub use overrides::item_spans;
pub use place::Place;
pub use source::Source;
pub use state::{GasSettings, Primitive};

use crate::error::Result;
use crate::mesh::MeshRequest;
use crate::{scheme, solver};
use circulation::Circulation;
use document::TomlNode;
use field::NamedStates;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use vectors::{VectorReader, unit};

/// Everything that a case file says, in the user's units.
#[derive(Clone, Debug)]
pub struct CaseSettings {
    pub path: PathBuf,
    pub mesh: MeshSettings,
    pub gas: GasSettings,
    pub states: NamedStates,
    pub initial: FlowField,
    /// The output folder of an earlier run, whose result replaces `initial` as the start.
    pub seed: Option<PathBuf>,
    /// Holds both sides of each periodic pair.
    pub boundaries: BTreeMap<String, Boundary>,
    pub circulation: Option<Circulation>,
    pub scheme: scheme::SchemeSettings,
    pub solver: solver::SolverSettings,
    pub adapt: Option<AdaptSettings>,
    pub gradient: Option<GradientSettings>,
    pub time: Option<solver::TimeSettings>,
    pub source: Option<Source>,
    pub exact: Option<FlowField>,
    pub reference: Option<Reference>,
    /// `reference.up`, of unit length. Its default depends on the mesh's dimension.
    pub up: Option<[f64; 3]>,
    pub output: OutputSettings,
    /// Warnings about settings that have no effect, each with its location.
    pub warnings: Vec<String>,
    document: TomlNode,
    vectors: VectorReader,
}

impl CaseSettings {
    /// Reads the `bytes` of the file at `path`, changed by `overrides` of the form `KEY=VALUE`.
    pub fn parse(path: &Path, bytes: &[u8], overrides: &[String]) -> Result<CaseSettings> {
        let mut root = TomlNode::parse(path, bytes)?;
        for argument in overrides {
            overrides::apply(&mut root, argument)?;
        }
        let mut case = Self::read(path, root)?;
        let read_objective = |node: &TomlNode| Objective::read(node, &case.document, &case.boundaries);
        case.gradient = GradientSettings::read(&case.document, &case.settings(), read_objective)?;
        Ok(case)
    }

    /// This case with another value for one number, and with no gradient.
    pub fn with_number(&self, key: &str, value: f64) -> Result<CaseSettings> {
        let mut root = self.document.clone();
        overrides::apply(&mut root, &format!("{key}={value:e}"))?;
        Self::read(&self.path, root)
    }

    fn read(path: &Path, root: TomlNode) -> Result<CaseSettings> {
        root.expect_keys(&keys::CASE)?;

        let (mut vectors, mut warnings) = (VectorReader::default(), Vec::new());
        let mut mesh = MeshSettings::read(root.require("mesh", "[mesh] with file = \"wing.msh\"")?, path)?;
        let gas = GasSettings::read(&root.section("gas"))?;
        let states = NamedStates::read(&root.section("states"), gas, &mut vectors)?;
        let initial = root.require("initial", "[initial] with state = \"freestream\"")?;
        initial.expect_keys(&keys::INITIAL)?;
        let boundaries = boundary::read_all(&root.section("boundary"), gas, &states, &mut vectors)?;
        let seed = initial.read("from", |node| node.input_path(path))?;
        let needs_no_state = seed.is_some() && initial.entries()?.len() == 1;
        let time = numerics::read_time(&root, &mut warnings)?;
        let adapt = AdaptSettings::read(&root, &boundaries, &mut mesh, &mut warnings)?;
        let output = root.section("output");
        if time.is_none() {
            numerics::warn_of_unused(&output, &["interval"], "a [time] table", &mut warnings);
        }
        numerics::check_interval(&output, time)?;
        let is_axisymmetric = mesh.axisymmetric.is_some();
        let reference =
            root.read("reference", |table| Reference::read(table, &states, &mut vectors, is_axisymmetric))?;
        let up = reference.zip(root.get("reference").and_then(|table| table.get("up")));
        Ok(CaseSettings {
            path: path.to_owned(),
            mesh,
            gas,
            initial: match boundaries.values().find_map(Boundary::field) {
                Some(inflow) if needs_no_state => inflow.clone(),
                _ => FlowField::read(initial, &states)?,
            },
            seed,
            circulation: Circulation::read(&root.section("boundary"), &boundaries, gas.model)?,
            boundaries,
            scheme: numerics::read_scheme(&root.section("scheme"), time.is_some(), &mut warnings)?,
            solver: numerics::read_solver(&root.section("solver"), time.is_some(), &mut warnings)?,
            adapt,
            gradient: None,
            time,
            source: root.read("source", |table| Source::read(table, &mut vectors))?,
            exact: root.read("exact", |table| {
                table.expect_keys(&keys::EXACT)?;
                FlowField::read(table, &states)
            })?,
            reference,
            up: up.map(|(reference, node)| reference.read_up(node, &mut vectors)).transpose()?,
            output: OutputSettings::read(&output, path, &mut vectors)?,
            states,
            warnings,
            document: root,
            vectors,
        })
    }

    /// Checks the settings that depend on the mesh: vector lengths, the reference area and boundary
    /// names.
    pub fn check_against(&self, dimension: usize, boundary_names: &[String]) -> Result<()> {
        if let Some(place) = self.mesh.axisymmetric.as_ref().filter(|_| dimension == 3) {
            return Err(place.error("only a 2D mesh can be axisymmetric, but this one is 3D; remove the key"));
        }
        let is_plane_and_steady = dimension == 2 && !self.is_axisymmetric() && self.time.is_none();
        if let Some(circulation) = self.circulation.as_ref().filter(|_| !is_plane_and_steady) {
            return Err(circulation
                .place
                .error("a far field can allow for circulation only in steady plane flow; remove the key"));
        }
        self.vectors.check(dimension)?;
        let reference = self.document.section("reference");
        if dimension == 3 && reference.get("length").is_some() {
            // The default area assumes a unit span, which is meaningful only in 2D.
            reference.require("area", "area = 1.5, which a 3D case needs")?;
        }
        let mut table = self.document.section("boundary");
        // A missing boundary has no line of its own.
        table.place = self.document.place.clone();
        boundary::check_names(&table, &self.boundaries, boundary_names)
    }

    /// Whether one partitioned mesh serves this case and `other`.
    pub fn has_mesh_of(&self, other: &CaseSettings) -> bool {
        let mesh = |case: &CaseSettings| {
            let MeshRequest { conditions, interior, .. } = case.mesh_request();
            (
                case.settings()["mesh"].take(),
                case.periodic_pairs(),
                case.adapt.is_some(),
                conditions,
                interior,
            )
        };
        mesh(self) == mesh(other)
    }

    pub fn mesh_request(&self) -> MeshRequest {
        let table = self.document.section("boundary");
        let listed = table.entries().into_iter().flatten().map(|entry| entry.name().to_owned());
        let walls = self.boundaries.iter().filter(|(_, boundary)| boundary.is_closed());
        MeshRequest {
            parameters: self.mesh.parameters.clone(),
            conditions: self.boundaries.keys().cloned().collect(),
            walls: walls.map(|(name, _)| name.clone()).collect(),
            interior: listed.filter(|name| !self.boundaries.contains_key(name)).collect(),
            ..MeshRequest::default()
        }
    }

    pub fn is_axisymmetric(&self) -> bool {
        self.mesh.axisymmetric.is_some()
    }

    pub fn is_explicit(&self) -> bool {
        self.time.is_some_and(|time| time.method == solver::TimeMethod::SspRk3)
    }

    /// Whether the case has the key at this path, such as `["reference", "area"]`.
    pub fn gives(&self, path: &[&str]) -> bool {
        path.iter().try_fold(&self.document, |node, key| node.get(key)).is_some()
    }

    /// A warning that points at the key at this path or, if that is left to its default, at its table.
    pub fn warning_at(&self, path: &[&str], message: impl Display) -> String {
        let found = path.iter().try_fold(&self.document, |node, key| node.get(key).ok_or(node));
        let (Ok(node) | Err(node)) = found;
        node.key.place.describe(message)
    }

    /// Each pair once, in alphabetical order.
    pub fn periodic_pairs(&self) -> Vec<(String, String)> {
        let pairs = self.boundaries.iter().filter_map(|(name, boundary)| Some((name, boundary.partner()?)));
        pairs.filter(|(name, partner)| name.as_str() < *partner).map(|(a, b)| (a.clone(), b.into())).collect()
    }

    /// The unit direction in which the gas mainly flows, or zero if the case does not tell.
    pub fn stream(&self) -> [f64; 3] {
        let direction = |field: &FlowField| unit(field.background().at([0.0; 3], 0.0).ok()?.velocity);
        let inflows = self.boundaries.values().filter_map(Boundary::field);
        // The main inflow is the one whose state is also the initial state.
        let main = inflows.clone().filter(|field| field.shares_background_with(&self.initial));
        let from_reservoir =
            self.boundaries.values().filter_map(|boundary| boundary.inlet_direction()?.constant());
        let mut directions = main.chain(inflows).filter_map(direction).chain(from_reservoir);
        directions.next().or_else(|| direction(&self.initial)).unwrap_or_default()
    }
}
