//! Remeshes in parallel, in passes.
//!
//! In the first, each rank remeshes a piece with its interfaces held. Each later pass takes only the band of cells
//! round what has been held so far, and cuts it in other directions.

use super::donor::Donor;
use super::mmg::Mmg;
use super::piece::{MeshPiece, RemeshedPiece, sides_of};
use super::projection::project_boundary;
use super::shape::BoundaryShape;
use super::simplex::{Point, measure};
use super::simplex_mesh::{NO_TAG, SimplexCell, SimplexMesh, VertexKey};
use super::tensor::{Spectrum, Tensor};
use crate::numbers::scaled;
use crate::tuning::remeshing::*;
use rustc_hash::FxHashMap;

/// All that remeshing to one metric needs. Every method is collective.
pub struct Remesher<'a> {
    pub mmg: &'a Mmg,
    pub shape: &'a BoundaryShape,
    /// The mesh on which the metric is given, and its logarithm at that mesh's points.
    pub background: &'a Donor,
    pub logarithms: &'a [Tensor],
}

/// What a pass does with a cell.
#[derive(Clone, Copy, PartialEq)]
enum CellRole {
    Idle,
    Remeshed,
    /// Remeshed too, one period back.
    Shifted,
}

impl Remesher<'_> {
    /// The new mesh, balanced and numbered, and its number of nodes. The error says why Mmg gave none.
    pub fn remesh(&self, old: &SimplexMesh) -> Result<(SimplexMesh, u64), String> {
        let mut mesh = old.clone();
        mesh.cells.iter_mut().flat_map(|cell| &mut cell.vertices).for_each(|vertex| vertex.is_pending = 1);
        let all = vec![CellRole::Remeshed; mesh.cells.len()];
        let mut failure = self.pass(&mut mesh, &all, None, 0);
        for period in 0..self.shape.periods.len() {
            let roles = self.round_periodic_sides(&mesh, period);
            failure = failure.or(self.pass(&mut mesh, &roles, Some(period), 0));
        }
        // A piece that failed is still pending, and so gets another try with other cuts.
        let mut pending_before = u64::MAX;
        for turn in 1..=MOST_BAND_PASSES {
            let corners =
                || mesh.cells.iter().flat_map(|cell| &cell.vertices).filter(|vertex| vertex.is_pending > 0);
            let pending = mesh.world.sum(corners().count() as u64);
            let is_stopped =
                mesh.world.any(failure.is_some() && self.mmg.interrupt.cause_to_end_child().is_some());
            if pending == 0 || pending >= pending_before || is_stopped {
                break;
            }
            let depths = depths_from(&mesh, corners().map(|vertex| vertex.key()));
            let role = |depth| if depth < BAND_LAYERS { CellRole::Remeshed } else { CellRole::Idle };
            let roles: Vec<CellRole> = depths.into_iter().map(role).collect();
            (failure, pending_before) = (self.pass(&mut mesh, &roles, None, turn), pending);
        }
        if let Some(reason) = failure {
            return Err(reason);
        }
        mesh.cells.iter_mut().flat_map(|cell| &mut cell.vertices).for_each(|vertex| vertex.is_pending = 0);
        mesh.balance();
        let nodes = mesh.number();
        Ok((mesh, nodes))
    }

    /// A cell near both sides, as in a thin domain, goes with the nearer.
    fn round_periodic_sides(&self, mesh: &SimplexMesh, period: usize) -> Vec<CellRole> {
        let [near, far] = [-1, 1].map(|sign| {
            let is_on_side = |patch: u32| {
                patch != NO_TAG
                    && self.shape.patches[patch as usize].periodic_side == sign * (period as i32 + 1)
            };
            let on_side = mesh.cells.iter().flat_map(|cell| {
                let sides = sides_of([0, 1, 2, 3], mesh.dimension)
                    .zip(cell.patches)
                    .filter(|&(_, patch)| is_on_side(patch));
                sides.flat_map(|(side, _)| side.map(|k| cell.vertices[k as usize].key()))
            });
            depths_from(mesh, on_side)
        });
        let role = |(near, far): (u8, u8)| match near.min(far) {
            BAND_LAYERS.. => CellRole::Idle,
            least if least == near => CellRole::Remeshed,
            _ => CellRole::Shifted,
        };
        near.into_iter().zip(far).map(role).collect()
    }

    /// A piece on which Mmg fails stays as it was, and the reason is returned.
    fn pass(
        &self,
        mesh: &mut SimplexMesh,
        roles: &[CellRole],
        seam: Option<usize>,
        turn: usize,
    ) -> Option<String> {
        let (world, dimension) = (mesh.world, mesh.dimension);
        let nodes = mesh.cells.iter().flat_map(|cell| &cell.vertices).map(|vertex| vertex.node + 1);
        let next_node = world.max(nodes.max().unwrap_or(0));
        let groups = self.take_piece(mesh, roles, seam, turn);
        let piece = MeshPiece::new(&groups, dimension, self.shape, seam);
        let metric = self.metric_at(&piece.true_positions(), dimension);
        let result = (!metric.is_empty()).then(|| self.remesh_piece(&piece, &metric)).transpose();
        let remeshed = result.as_ref().ok().and_then(Option::as_ref);
        let first_node = next_node + world.offset(remeshed.map_or(0, |result| result.positions.len() as u64));
        mesh.cells
            .extend(remeshed.map_or_else(|| groups.concat(), |result| piece.cells_of(result, first_node)));
        world.first(result.err())
    }

    /// Takes the cells that have a role out of the mesh, and shares them out by the work that they will need.
    fn take_piece(
        &self,
        mesh: &mut SimplexMesh,
        roles: &[CellRole],
        seam: Option<usize>,
        turn: usize,
    ) -> [Vec<SimplexCell>; 2] {
        let (world, dimension) = (mesh.world, mesh.dimension);
        let mut active = SimplexMesh { world, dimension, cells: Vec::new() };
        let mut is_shifted = Vec::new();
        for (cell, &role) in std::mem::take(&mut mesh.cells).into_iter().zip(roles) {
            if role == CellRole::Idle { &mut mesh.cells } else { &mut active.cells }.push(cell);
            is_shifted.extend((role != CellRole::Idle).then_some(role == CellRole::Shifted));
        }

        let total = world.sum(active.cells.len() as u64) as usize;
        let parts = (total / LEAST_CELLS_PER_PIECE[dimension - 2]).clamp(1, world.size());
        let weights = if parts > 1 { self.work(&active) } else { Vec::new() };
        let back = seam.map_or([0.0; 3], |period| scaled(&self.shape.periods[period], -1.0));
        let ranks =
            active.partition(parts, turn, |cell| (weights[cell], scaled(&back, f64::from(is_shifted[cell]))));
        [false, true].map(|group| {
            let members = (0..ranks.len()).filter(|&cell| is_shifted[cell] == group);
            world.deliver(members.map(|cell| (ranks[cell] as usize, active.cells[cell])))
        })
    }

    /// For each cell, itself and the cells that it will become.
    fn work(&self, mesh: &SimplexMesh) -> Vec<f64> {
        let vertices = mesh.vertices();
        let positions = Vec::from_iter(vertices.iter().map(|vertex| vertex.position));
        let densities =
            self.metric_at(&positions, mesh.dimension).into_iter().map(|at| at.determinant().sqrt());
        let densities: FxHashMap<_, _> = vertices.iter().map(|vertex| vertex.key()).zip(densities).collect();
        let work = |cell: &SimplexCell| {
            let density = 0.25 * cell.vertices.iter().map(|vertex| densities[&vertex.key()]).sum::<f64>();
            1.0 + density * measure(&cell.positions()[..=mesh.dimension])
                / UNIT_CELL_VOLUME[mesh.dimension - 2]
        };
        mesh.cells.iter().map(work).collect()
    }

    fn metric_at(&self, points: &[Point], dimension: usize) -> Vec<Spectrum> {
        let logarithms = self.background.interpolate(self.logarithms, &self.background.locate(points));
        logarithms.iter().map(|logarithm| Spectrum::of(logarithm, dimension).map(f64::exp)).collect()
    }

    /// Not collective.
    fn remesh_piece(&self, piece: &MeshPiece, metric: &[Spectrum]) -> Result<RemeshedPiece, String> {
        let dimension = piece.dimension;
        let densities = piece.medit.cells.iter().map(|(corners, _)| {
            corners.iter().map(|&k| metric[k as usize].determinant().sqrt()).sum::<f64>() / 4.0
        });
        let complexity: f64 = densities.zip(piece.volumes()).map(|(density, volume)| density * volume).sum();
        let nodes = NODES_PER_COMPLEXITY[dimension - 2] * complexity;
        let mut tensors: Vec<Tensor> = metric.iter().map(|metric| metric.tensor()).collect();
        piece.relax_at_held_edges(&mut tensors);
        let tolerance = SURFACE_TOLERANCE * self.shape.extent;
        let result = self.mmg.remesh(&piece.medit, &tensors, nodes + metric.len() as f64, tolerance)?;
        let mut remeshed =
            piece.accept(&result).map_err(|flaw| format!("Mmg returned a bad mesh: {flaw}"))?;
        project_boundary(&mut remeshed, dimension, self.shape, &piece.shift());
        Ok(remeshed)
    }
}

/// For each of this rank's cells, how many layers of cells part it from the nearest seed, up to `BAND_LAYERS`.
fn depths_from(mesh: &SimplexMesh, seeds: impl Iterator<Item = VertexKey>) -> Vec<u8> {
    let mut reached: rustc_hash::FxHashSet<VertexKey> = seeds.collect();
    let mut depths = vec![BAND_LAYERS; mesh.cells.len()];
    for layer in 0..BAND_LAYERS {
        let mut next = Vec::new();
        for (cell, depth) in mesh.cells.iter().zip(&mut depths).filter(|(_, depth)| **depth == BAND_LAYERS) {
            if cell.vertices.iter().any(|vertex| reached.contains(&vertex.key())) {
                *depth = layer;
                next.extend(cell.vertices.map(|vertex| vertex.key()));
            }
        }
        reached.extend(next);
    }
    depths
}
