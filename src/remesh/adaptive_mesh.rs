//! The user's mesh, made ready for adaptation: split into simplices, and with its boundary's shape.

use super::shape::{BoundaryPatch, BoundaryShape, ShapeData, TracedBoundary};
use super::simplex::{EDGES, Point, combination, distance};
use super::simplex_mesh::{NO_TAG, SimplexCell, SimplexMesh, SimplexVertex};
use crate::error::{Error, Result};
use crate::mesh::{Mesh, split_into_simplices};
use crate::numbers::{difference, each, norm, rounded_bits, scaled, stable_hash};
use crate::parallel::{Part, PeriodicBoundaries, Submesh, World};
use std::rc::Rc;

pub struct AdaptiveMesh {
    pub mesh: SimplexMesh,
    pub shape: Rc<BoundaryShape>,
    /// A hash of the user's mesh.
    pub origin: u64,
}

impl AdaptiveMesh {
    /// Only the root passes the mesh in. `periodic` names pairs of boundaries. Collective.
    pub fn distribute<const D: usize>(
        world: World,
        whole: Option<Mesh<D>>,
        periodic: &[(String, String)],
    ) -> Result<AdaptiveMesh> {
        let origin = world.max(whole.as_ref().map_or(0, hash_of));
        let (cells, data) =
            world.agree(whole.map(|mesh| prepare(mesh, periodic)).transpose())?.unwrap_or_default();
        let share = cells.len().div_ceil(world.size());
        let cells = world.deliver(cells.into_iter().enumerate().map(|(index, cell)| (index / share, cell)));
        let mut mesh = SimplexMesh { world, dimension: D, cells };
        mesh.balance();
        mesh.number();
        Ok(AdaptiveMesh { mesh, shape: Rc::new(BoundaryShape::shared(world, D, data)), origin })
    }

    /// The solver's part. Collective.
    pub fn part<const D: usize>(&self) -> Part<D> {
        self.mesh.part(&self.shape)
    }
}

fn hash_of<const D: usize>(mesh: &Mesh<D>) -> u64 {
    let corners = mesh.cells.iter().flat_map(|(_, corners)| corners).map(|&point| u64::from(point));
    let names = mesh.boundary_names.iter().flat_map(|name| name.bytes().chain([0])).map(u64::from);
    stable_hash(0, mesh.points.as_flattened().iter().map(|&x| rounded_bits(x)).chain(corners).chain(names))
}

fn prepare<const D: usize>(
    mesh: Mesh<D>,
    periodic: &[(String, String)],
) -> Result<(Vec<SimplexCell>, ShapeData)> {
    // Matched first, since that makes the sides exact translates, which are then split alike.
    let mut whole = Submesh::whole(mesh);
    let periodicity = PeriodicBoundaries::find(&mut whole, periodic)?;
    if periodicity.rotation().is_some() {
        return Err(Error::Input(
            "adaptation takes only periodic boundaries that a translation joins, but a rotation joins these; remove \
             [adapt], or mesh the whole ring"
                .into(),
        ));
    }
    let mesh = split_into_simplices(whole.mesh).map_err(|place| {
        Error::Input(format!(
            "adaptation needs triangles or tetrahedra, but the cell at {place:?} is too warped to split into them; \
             start from a coarser mesh with no thin cells on its walls"
        ))
    })?;
    let (periods, periodic_sides) = distinct_periods(&periodicity, mesh.boundary_names.len())?;
    let traced = TracedBoundary::of(&mesh);

    let mut is_corner = vec![false; mesh.points.len()];
    traced.corners.iter().for_each(|&point| is_corner[whole.labels[point as usize].node as usize] = true);
    let vertex = |point: u32| {
        let (node, position) = (whole.labels[point as usize].node, mesh.position(point));
        let image = image_of(&difference(&position, &mesh.position(node as u32)), &periods);
        let is_corner = u8::from(is_corner[node as usize]);
        SimplexVertex { position, node, point: u64::from(point), image, is_corner, is_pending: 0 }
    };
    let cell = |(_, corners): (_, &[u32])| {
        let corners: [u32; 4] = each!(k => corners[k.min(D)]);
        let curve = |[a, b]: [usize; 2]| [corners[a].min(corners[b]), corners[a].max(corners[b])];
        let curves = EDGES.map(|edge| traced.curve_of_edge.get(&curve(edge)).copied().unwrap_or(NO_TAG));
        SimplexCell { vertices: corners.map(vertex), id: 0, patches: [NO_TAG; 4], curves }
    };
    let mut cells: Vec<SimplexCell> = mesh.cells.iter().map(cell).collect();

    let count = traced.on_patches.iter().map(|element| element.tag as usize + 1).max().unwrap_or(0);
    let mut patches = vec![BoundaryPatch { boundary: 0, periodic_side: 0 }; count];
    for (face, element) in mesh.faces.iter().zip(&traced.on_patches) {
        cells[face.cell as usize].patches[face.side as usize] = element.tag;
        patches[element.tag as usize] =
            BoundaryPatch { boundary: face.boundary, periodic_side: periodic_sides[face.boundary as usize] };
    }
    let TracedBoundary { on_patches, on_curves, .. } = traced;
    Ok((cells, ShapeData { boundary_names: mesh.boundary_names, patches, periods, on_patches, on_curves }))
}

/// Pairs with one translation share a period. Also gives each boundary's `periodic_side`.
fn distinct_periods(periodicity: &PeriodicBoundaries, boundaries: usize) -> Result<(Vec<Point>, Vec<i32>)> {
    let (mut periods, mut sides) = (Vec::<Point>::new(), vec![0; boundaries]);
    for ([from, to], shift) in periodicity.pairs() {
        let mut known =
            (1..).zip(&periods).flat_map(|(side, period)| [(side, *period), (-side, scaled(period, -1.0))]);
        let side =
            known.find(|(_, period)| distance(period, &shift) < 1e-9 * norm(&shift)).map(|(side, _)| side);
        let side = side.unwrap_or_else(|| {
            periods.push(shift);
            periods.len() as i32
        });
        (sides[from as usize], sides[to as usize]) = (-side, side);
    }
    if periods.len() > 3 {
        return Err(Error::Input(
            "adaptation takes periodic boundaries with at most three different translations".into(),
        ));
    }
    Ok((periods, sides))
}

/// The multiples of the periods that add up to `offset`.
fn image_of(offset: &Point, periods: &[Point]) -> [i16; 3] {
    if *offset == [0.0; 3] {
        return [0; 3];
    }
    let candidate = |code: i16| [1, 3, 9].map(|digit| (code / digit + 1) % 3 - 1);
    let misfit = |image: &[i16; 3]| distance(&combination(periods, &image.map(f64::from)), offset);
    let candidates = (0..3_i16.pow(periods.len() as u32)).map(candidate);
    candidates.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or_default()
}
