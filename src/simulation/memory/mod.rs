//! Tells whether a mesh fits in memory, before it is allocated.

mod limits;

use crate::case::{CaseSettings, MeshSettings, MeshSource};
use crate::error::Result;
use crate::mesh::BoxSize;
use crate::parallel::World;
use limits::MemoryLimit;

/// A lower bound on the memory that reading a mesh takes, over the size of its file.
const READING_FACTOR: f64 = 1.5;

/// Peak memory of a solve, as measured on the kind of cell that takes the most.
pub fn bytes_per_node(case: &CaseSettings, dimension: usize) -> f64 {
    (if case.is_explicit() { [1200.0, 5000.0] } else { [5500.0, 13_000.0] })[dimension - 2]
}

/// A lower bound on what a run needs: a Jacobian block for a node and for each of six neighbours, as triangles and
/// hexahedra have, and as much again for the rest. An explicit run has only vectors there.
fn min_bytes_per_node(case: &CaseSettings, dimension: usize) -> f64 {
    let unknowns = dimension + 2;
    (2 * 7 * unknowns * if case.is_explicit() { 1 } else { unknowns } * size_of::<f64>()) as f64
}

/// The memory that a job may take. Every method is collective.
///
/// Only what cannot fit even with swap is refused. What is merely unlikely to fit gets a warning.
pub struct MemoryBudget {
    world: World,
    limits: Vec<MemoryLimit>,
}

impl MemoryBudget {
    pub fn of(world: World) -> MemoryBudget {
        MemoryBudget { world, limits: limits::find(world) }
    }

    /// Refuses a mesh that the root cannot read or make.
    pub fn check_reading(&self, settings: &MeshSettings) -> Result<()> {
        let check = || {
            let (action, bytes) = match &settings.source {
                MeshSource::File(path) => (
                    "reading the mesh",
                    path.metadata().map_or(0.0, |file| READING_FACTOR * file.len() as f64),
                ),
                MeshSource::Geometry => return Ok(()),
                MeshSource::Box { cells, shape, .. } => {
                    let size = BoxSize::of(cells, *shape);
                    // Past the limits on a mesh's size, no memory would help.
                    ("making the box", if size.is_within_limits() { size.bytes() } else { 0.0 })
                }
            };
            let Some(limit) = self.limits.iter().find(|limit| bytes > limit.bytes + limit.swap) else {
                return Ok(());
            };
            Err(settings.place.error(format!(
                "{action} takes at least {} of memory on the first rank, but {} {}. Give a coarser mesh and set \
                 `mesh.refine`, which each rank applies to its own part, or run `euler-mpi convert` on a larger \
                 machine, so that each rank reads only a slice.",
                format_bytes(bytes),
                limit.holder,
                format_bytes(limit.bytes)
            )))
        };
        self.world.on_root(check).map(drop)
    }

    /// The largest mesh file that this rank could read. Not collective.
    pub fn max_file_bytes(&self) -> u64 {
        let sizes = self.limits.iter().map(|limit| ((limit.bytes + limit.swap) / READING_FACTOR) as u64);
        sizes.fold(u64::MAX, u64::min)
    }

    /// Refuses to solve on `nodes` nodes that cannot fit.
    pub fn check_solving(&self, case: &CaseSettings, dimension: usize, nodes: f64) -> Result<()> {
        let settings = &case.mesh;
        let shortage =
            self.shortage(nodes * min_bytes_per_node(case, dimension), |limit| limit.bytes + limit.swap);
        let error = shortage.map(|(bytes, limit)| {
            let need = format!("will not fit in memory: it needs at least {}", format_bytes(bytes));
            settings.refine_place.error(describe(case, nodes, &need, limit))
        });
        self.world.agree(error.map_or(Ok(()), Err))
    }

    /// Says so if a solve on `nodes` nodes is unlikely to fit.
    pub fn warning(&self, case: &CaseSettings, dimension: usize, nodes: f64) -> Option<String> {
        let settings = &case.mesh;
        let shortage = self.shortage(nodes * bytes_per_node(case, dimension), |limit| limit.bytes);
        self.world.first(shortage.map(|(bytes, limit)| {
            let need = format!("may not fit in memory: a run needs about {}", format_bytes(bytes));
            settings.refine_place.describe(describe(case, nodes, &need, limit))
        }))
    }

    /// The most nodes for which there is no warning.
    pub fn most_nodes(&self, case: &CaseSettings, dimension: usize) -> f64 {
        let in_all = |limit: &MemoryLimit| limit.bytes * self.world.size() as f64 / limit.ranks as f64;
        self.world.min(self.limits.iter().map(in_all).fold(f64::MAX, f64::min))
            / bytes_per_node(case, dimension)
    }

    /// The limit that its ranks' share of `total` bytes exceeds by most, and that share. Not collective.
    fn shortage(&self, total: f64, available: impl Fn(&MemoryLimit) -> f64) -> Option<(f64, &MemoryLimit)> {
        let shares =
            self.limits.iter().map(|limit| (total * limit.ranks as f64 / self.world.size() as f64, limit));
        let excess = |&(bytes, limit): &(f64, &MemoryLimit)| bytes / available(limit);
        shares.filter(|share| excess(share) > 1.0).max_by(|a, b| excess(a).total_cmp(&excess(b)))
    }
}

fn describe(case: &CaseSettings, nodes: f64, need: &str, limit: &MemoryLimit) -> String {
    let (origin, cure) = match case.mesh.refine {
        0 if case.adapt.is_some() => (String::new(), "Lower adapt.nodes, start from a coarser mesh"),
        0 => (String::new(), "Use a coarser mesh"),
        levels => (format!(" that mesh.refine = {levels} makes"), "Lower mesh.refine"),
    };
    let ranks = if limit.ranks == 1 { "one rank".into() } else { format!("{} ranks", limit.ranks) };
    format!(
        "the mesh of {nodes} nodes{origin} {need} for {ranks} here, but {} {}. {cure}, or {}.",
        limit.holder,
        format_bytes(limit.bytes),
        limit.cure
    )
}

fn format_bytes(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}
