//! Remeshes in parallel, in passes.
//!
//! In the first, each rank remeshes a piece with its interfaces held. Each later pass takes only the band of cells
//! round what has been held so far, and cuts it in other directions.

use super::donor::Donor;
use super::piece::{IndexedCells, Operations, Piece, UNIT_VOLUME};
use super::shape::BoundaryShape;
use super::simplex::{Point, measure};
use super::simplex_mesh::{Image, SimplexCell, SimplexMesh, SimplexVertex, VertexKey};
use super::tensor::{IDENTITY, Tensor};
use crate::numbers::{dot, each};
use crate::tuning::remeshing::*;
use rustc_hash::FxHashMap;

/// All that remeshing to one metric needs. Every method is collective.
pub struct Remesher<'a, const D: usize> {
    pub shape: &'a BoundaryShape,
    /// The mesh on which the metric is given, and its logarithm at that mesh's points.
    pub background: &'a Donor,
    pub logarithms: &'a [Tensor],
    pub is_stopped: &'a dyn Fn() -> bool,
}

/// The cells that a pass remeshes.
#[derive(Default)]
struct Band {
    cells: Vec<SimplexCell>,
    /// For each cell, the periods by which it lies beyond the cells that its piece must also have.
    images: Vec<Image>,
}

impl<const D: usize> Remesher<'_, D> {
    /// The new mesh, balanced and numbered, and its number of nodes. The error says why there is none.
    pub fn remesh(&self, old: &SimplexMesh) -> Result<(SimplexMesh, u64), String> {
        let world = old.world;
        let mut mesh = SimplexMesh { cells: Vec::new(), ..*old };
        let pending = |cell: &SimplexCell| SimplexCell {
            vertices: cell.vertices.map(|vertex| SimplexVertex { is_pending: 1, ..vertex }),
            ..*cell
        };
        let all =
            Band { cells: old.cells.iter().map(pending).collect(), images: vec![[0; 3]; old.cells.len()] };
        let mut failure = self.pass(&mut mesh, all, 0);
        // A piece that failed is still pending, and so gets another try with other cuts.
        let mut pending_before = u64::MAX;
        for turn in 1..=MOST_BAND_PASSES {
            let pending = world.sum(pending_corners(&mesh).count() as u64);
            if pending == 0 || pending >= pending_before || world.any((self.is_stopped)()) {
                break;
            }
            let band = take_band(&mut mesh);
            (failure, pending_before) = (self.pass(&mut mesh, band, turn), pending);
        }
        if let Some(reason) =
            world.first((self.is_stopped)().then(|| "it was stopped".to_owned())).or(failure)
        {
            return Err(reason);
        }
        mesh.cells.iter_mut().flat_map(|cell| &mut cell.vertices).for_each(|vertex| vertex.is_pending = 0);
        mesh.balance();
        let nodes = mesh.number();
        Ok((mesh, nodes))
    }

    /// Remeshes a band, and adds it to `mesh`. A piece that fails stays as it was, and the reason is returned.
    fn pass(&self, mesh: &mut SimplexMesh, Band { cells, images }: Band, turn: usize) -> Option<String> {
        let world = mesh.world;
        let nodes =
            mesh.cells.iter().chain(&cells).flat_map(|cell| &cell.vertices).map(|vertex| vertex.node + 1);
        let next_node = world.max(nodes.max().unwrap_or(0));
        let cells = self.share_out(SimplexMesh { cells, ..*mesh }, images, turn);
        let indexed = IndexedCells::new(&cells);
        let logarithms = self.logarithms_at(&indexed.vertices);
        let fitted = self.fit(&indexed, &logarithms, Operations::All);
        let fitted = fitted.or_else(|_| self.fit(&indexed, &logarithms, Operations::SplitsAndMoves));
        let first_node = next_node + world.offset(fitted.as_ref().map_or(0, Piece::node_count));
        match &fitted {
            Ok(piece) => piece.add_cells_to(&mut mesh.cells, first_node),
            Err(_) => mesh.cells.extend(&cells),
        }
        world.first(fitted.err().map(|flaw| format!("the remeshing {flaw}")))
    }

    /// Not collective.
    fn fit(
        &self,
        cells: &IndexedCells,
        logarithms: &[Tensor],
        operations: Operations,
    ) -> Result<Piece<'_, D>, &'static str> {
        let mut piece = Piece::new(cells, logarithms, self.shape);
        let seams = piece.seams();
        piece.fit(operations, self.is_stopped);
        if piece.seams() != seams {
            return Err("made cells that do not fit together");
        }
        if piece.least_cell_quality() > 0.0 { Ok(piece) } else { Err("made a flat cell") }
    }

    /// This rank's piece of the cells, which are shared out by the work that they will need. The periodic images
    /// of a vertex can change only in one piece, so each cell counts as lying its `image` back.
    fn share_out(&self, mesh: SimplexMesh, images: Vec<Image>, turn: usize) -> Vec<SimplexCell> {
        let world = mesh.world;
        if world.size() == 1 {
            return mesh.cells;
        }
        let total = world.sum(mesh.cells.len() as u64) as usize;
        let parts = (total / LEAST_CELLS_PER_PIECE[D - 2]).clamp(1, world.size());
        let weights = if parts > 1 { self.work(&mesh) } else { Vec::new() };
        let placed = |cell: usize| {
            let back = images[cell].map(|periods| -periods);
            (
                weights[cell],
                mesh.cells[cell].positions().map(|corner| self.shape.periods.moved(&corner, back)),
            )
        };
        let ranks = mesh.partition(parts, turn, placed);
        world.deliver(ranks.into_iter().map(|rank| rank as usize).zip(mesh.cells))
    }

    /// For each cell, itself and the cells that it will become.
    fn work(&self, mesh: &SimplexMesh) -> Vec<f64> {
        let indexed = IndexedCells::new(&mesh.cells);
        let logarithms = self.logarithms_at(&indexed.vertices);
        let work = |(cell, corners): (&SimplexCell, &[u32; 4])| {
            let traces = corners[..=D].iter().map(|&corner| dot(&logarithms[corner as usize], &IDENTITY));
            let density = (0.5 * traces.sum::<f64>() / (D + 1) as f64).exp();
            1.0 + density * measure(&cell.positions()[..=D]) / UNIT_VOLUME[D - 2]
        };
        mesh.cells.iter().zip(&indexed.corners).map(work).collect()
    }

    fn logarithms_at(&self, vertices: &[SimplexVertex]) -> Vec<Tensor> {
        let points: Vec<Point> = vertices.iter().map(|vertex| vertex.position).collect();
        self.background.interpolate(self.logarithms, &self.background.locate(&points))
    }
}

fn pending_corners(mesh: &SimplexMesh) -> impl Iterator<Item = &SimplexVertex> {
    mesh.cells.iter().flat_map(|cell| &cell.vertices).filter(|vertex| vertex.is_pending > 0)
}

/// Takes out the `BAND_LAYERS` of cells round the pending vertices. Each has the image of those that it lies near.
fn take_band(mesh: &mut SimplexMesh) -> Band {
    let mut reached: FxHashMap<VertexKey, Image> =
        pending_corners(mesh).map(|vertex| (vertex.key(), vertex.image)).collect();
    let (mut band, farther) = (Band::default(), |a: Image, b: Image| each!(k => a[k].max(b[k])));
    for _ in 0..BAND_LAYERS {
        let first = band.cells.len();
        mesh.cells.retain(|cell| {
            let images = cell.vertices.iter().filter_map(|vertex| reached.get(&vertex.key()).copied());
            let Some(image) = images.reduce(farther) else { return true };
            band.cells.push(*cell);
            band.images.push(image);
            false
        });
        for (cell, &image) in band.cells.iter().zip(&band.images).skip(first) {
            for vertex in cell.vertices {
                reached.entry(vertex.key()).or_insert(image);
            }
        }
    }
    band
}
