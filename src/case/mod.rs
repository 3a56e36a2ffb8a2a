//! Parses a TOML case file into validated settings, with errors that point at the line.

mod document;
mod encoding;
mod keys;
mod overrides;
mod place;
mod suggest;
mod values;
mod yaml;

mod duration;
mod expression;
mod vectors;

mod adapt;
mod atmosphere;
mod axes;
mod boundary;
mod circulation;
mod field;
mod frame;
mod gas;
mod geometry_keys;
mod gradient;
mod implied;
mod inlet;
mod mesh;
mod numerics;
mod objective;
mod outlet;
mod output;
mod parameters;
mod record;
mod reference;
mod requests;
mod source;
mod species;
mod state;
mod streams;
mod trim;
mod variants;
mod walls;

pub mod examples;
#[cfg(test)]
mod tests;

pub use adapt::AdaptSettings;
pub use atmosphere::{GAS_CONSTANT as AIR_GAS_CONSTANT, STANDARD_GRAVITY};
pub use axes::{Axes, Vector3};
pub use boundary::Boundary;
pub use duration::parse_duration;
pub use expression::Expression;
pub use field::FlowField;
pub use frame::FrameSettings;
pub use gas::GasSettings;
pub use inlet::InletDirection;
pub use mesh::{MeshSettings, MeshSource};
pub use outlet::Outlet;
pub use output::{Line, OutputSettings, Probe, SectionPlane};
pub use overrides::{item_spans, quoted};
pub use place::Place;
pub use reference::Reference;
pub use requests::{CaseNumber, Figure, GradientSettings, LATERAL, Objective, ProbeQuantity, TrimSettings};
pub use source::Source;
pub use state::Primitive;
use walls::WallRole;

use crate::error::Result;
use crate::geometry::FAR_FIELD;
use crate::mesh::MeshRequest;
use crate::{scheme, solver};
use axes::Attitude;
use circulation::Circulation;
use document::TomlNode;
use field::NamedStates;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use vectors::VectorReader;

/// The dimension of a case's mesh, and the names of its boundaries if it has been read.
type KnownMesh<'a> = (usize, Option<&'a [String]>);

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
    pub walls: BTreeMap<String, WallRole>,
    pub circulation: Option<Circulation>,
    pub frame: Option<FrameSettings>,
    pub scheme: scheme::SchemeSettings,
    pub solver: solver::SolverSettings,
    pub adapt: Option<AdaptSettings>,
    pub gradient: Option<GradientSettings>,
    pub trim: Option<TrimSettings>,
    pub time: Option<solver::TimeSettings>,
    pub source: Option<Source>,
    pub exact: Option<FlowField>,
    pub reference: Option<Reference>,
    /// `reference.up`, of unit length. Its default depends on the mesh's dimension.
    pub up: Option<[f64; 3]>,
    pub output: OutputSettings,
    /// Warnings about settings that have no effect, each with its location.
    pub warnings: Vec<String>,
    /// That of the mesh, or 3 until the mesh is known. The default `up` depends on it.
    dimension: usize,
    /// Those of the mesh, once it is known.
    boundary_names: Option<Vec<String>>,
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
        Self::read_with_figures(path, root, (3, None))
    }

    /// `adapt.nodes`, or 0 if the case gives none.
    pub fn adapted_nodes(&self) -> u64 {
        self.adapt.as_ref().and_then(|adapt| adapt.nodes).unwrap_or(0)
    }

    /// With the tables that name the case's own figures and numbers.
    fn read_with_figures(path: &Path, root: TomlNode, mesh: KnownMesh) -> Result<CaseSettings> {
        let mut case = Self::read(path, root, mesh)?;
        let goal = case.document.section("adapt").read("goal", |node| Objective::read(node, &case))?;
        case.adapt = case.adapt.map(|adapt| AdaptSettings { goal, ..adapt });
        case.gradient = case.document.read("gradient", |table| GradientSettings::read(table, &case))?;
        case.trim = case.document.read("trim", |table| TrimSettings::read(table, &case))?;
        Ok(case)
    }

    fn read(path: &Path, root: TomlNode, (dimension, names): KnownMesh) -> Result<CaseSettings> {
        root.expect_keys(&keys::CASE)?;

        let (mut vectors, mut warnings) = (VectorReader::default(), Vec::new());
        let mut mesh = MeshSettings::read(root.require("mesh", "[mesh] with file = \"wing.msh\"")?, path)?;
        let gas = GasSettings::read(&root.section("gas"), &root.section("states"), path)?;
        let attitude = Attitude::read(&root.section("reference"), dimension, &mut vectors)?;
        let mut states = NamedStates::read(&root.section("states"), gas, attitude, &mut vectors)?;
        let initial = &if mesh.meshed_geometry().is_some() {
            states.take_default(&root.section("reference"));
            root.section("initial")
        } else {
            root.require("initial", "[initial] with state = \"freestream\"")?.clone()
        };
        initial.expect_keys(&keys::INITIAL)?;
        let mut boundaries = boundary::read_all(&root.section("boundary"), gas, &states, &mut vectors)?;
        implied::add_conditions(&mut boundaries, (&mesh, names), &root, &states)?;
        let seed = initial.read("from", |node| node.input_path(path))?;
        let needs_no_state = seed.is_some() && initial.entries()?.len() == 1;
        let time = numerics::read_time(&root, &mut warnings)?;
        let adapt = AdaptSettings::read(&root, &mut mesh, &mut warnings)?;
        let output = root.section("output");
        if time.is_none() {
            numerics::warn_of_unused(&output, &["interval"], "a [time] table", &mut warnings);
        }
        numerics::check_interval(&output, time)?;
        let is_axisymmetric = mesh.axisymmetric.is_some();
        let reference = root.read("reference", |table| {
            Reference::read(table, (&states, attitude), &mut vectors, is_axisymmetric)
        })?;
        let case = CaseSettings {
            path: path.to_owned(),
            mesh,
            gas,
            initial: match boundaries.values().find_map(Boundary::field) {
                Some(inflow) if needs_no_state => inflow.clone(),
                _ => FlowField::read(initial, &states)?,
            },
            seed,
            circulation: Circulation::read(&root.section("boundary"), &boundaries, gas.model)?,
            walls: walls::read_roles(&root, &boundaries, &mut warnings)?,
            boundaries,
            frame: root.read("frame", |table| FrameSettings::read(table, dimension))?,
            scheme: numerics::read_scheme(&root.section("scheme"), time.is_some(), &mut warnings)?,
            solver: numerics::read_solver(&root.section("solver"), time.is_some(), &mut warnings)?,
            adapt,
            gradient: None,
            trim: None,
            time,
            source: root.read("source", |table| Source::read(table, &mut vectors))?,
            exact: root.read("exact", |table| {
                table.expect_keys(&keys::EXACT)?;
                FlowField::read(table, &states)
            })?,
            reference,
            up: attitude.up,
            output: OutputSettings::read(&output, path, &mut vectors)?,
            states,
            warnings,
            dimension,
            boundary_names: names.map(<[String]>::to_vec),
            document: root,
            vectors,
        };
        Ok(case.with_far_field())
    }

    /// Whether the case has walls whose names only the geometry will tell.
    pub(super) fn awaits_components(&self) -> bool {
        self.mesh.meshed_geometry().is_some() && self.boundary_names.is_none()
    }

    /// Fits the far field to the stream and the probes. Round a lifting aerofoil it allows for the circulation.
    fn with_far_field(mut self) -> CaseSettings {
        let stream = self.boundaries.get(FAR_FIELD).and_then(Boundary::field).and_then(FlowField::constant);
        let is_given = self.gives(&["boundary", FAR_FIELD]);
        let (MeshSource::Geometry, Some(request)) = (&self.mesh.source, &mut self.mesh.geometry) else {
            return self;
        };
        request.mach = stream.map_or(0.0, |stream| stream.mach(self.gas.model));
        let ends = self.output.lines.iter().flat_map(|line| [line.from, line.to]);
        let sampled = self.output.probes.iter().map(|probe| probe.point).chain(ends);
        request.enclosed = sampled.map(|point| point.map(|x| x / self.mesh.scale)).collect();
        let may_lift =
            self.dimension == 2 && request.cut().is_none() && self.time.is_none() && self.frame.is_none();
        if let Some(stream) =
            stream.filter(|_| may_lift && !is_given && (f64::MIN_POSITIVE..1.0).contains(&request.mach))
        {
            let place = self.mesh.place.clone();
            self.circulation.get_or_insert(Circulation { far_fields: vec![FAR_FIELD.into()], stream, place });
        }
        self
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
        if let Some(frame) =
            self.document.get("frame").filter(|_| self.is_axisymmetric() || self.is_explicit())
        {
            return Err(frame.key.place.error(match self.is_explicit() {
                true => "explicit steps have no rotating frame; give a `step` and method = \"bdf2\" under [time]",
                false => "axisymmetric flow has no swirl, so its frame cannot rotate; mesh a 3D sector with periodic sides",
            }));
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
        let mut boundaries = self.boundaries.clone();
        implied::add_conditions(
            &mut boundaries,
            (&self.mesh, Some(boundary_names)),
            &self.document,
            &self.states,
        )?;
        boundary::check_names(&table, &boundaries, boundary_names)
    }

    /// `subject` ends in its verb, and is what the `table` asks for.
    fn refuse_if_transient(&self, table: &TomlNode, subject: &str) -> Result<()> {
        let message = format!(
            "{subject} only for steady flow, and this case has a [time] table; remove one of the two"
        );
        self.time.map_or(Ok(()), |_| Err(table.key.place.error(message)))
    }

    /// Whether one partitioned mesh serves this case and `other`.
    pub fn has_mesh_of(&self, other: &CaseSettings) -> bool {
        let mesh = |case: &CaseSettings| {
            let MeshRequest { conditions, interior, .. } = case.mesh_request();
            (
                case.settings()["mesh"].take(),
                case.periodic_pairs(),
                case.adapt.is_some(),
                // The conditions decide how a file's cuts and thin walls are read.
                case.mesh.meshed_geometry().is_none().then_some((conditions, interior)),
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
}
