//! The user's mesh, made ready for adaptation: split into simplices, and with its boundary's shape.
//!
//! Only the layer of cells along the boundary comes together, on the root.

use super::periods::{MatchedSides, Periods};
use super::shape::{BoundaryPatch, BoundaryShape, ShapeData, TracedBoundary, TrueSurface};
use super::simplex::{EDGES, Point};
use super::simplex_mesh::{NO_TAG, SimplexCell, SimplexMesh, SimplexVertex};
use crate::error::{Error, Result};
use crate::mesh::converted::MeshSlice;
use crate::mesh::{BoundaryFace, Mesh, MeshOutline, SPLIT_DIRECTIONS, split_by_height};
use crate::numbers::{StableHasher, distinct, dot, each, rounded_bits};
use crate::parallel::{Part, Submesh, World, share_and_boundary_layer};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub struct AdaptiveMesh {
    pub mesh: SimplexMesh,
    pub shape: Rc<BoundaryShape>,
    /// A hash of the user's mesh.
    pub origin: u64,
}

/// Some cells of the user's mesh, and the vertex of each of their points.
struct Portion<const D: usize> {
    mesh: Mesh<D>,
    vertices: Vec<SimplexVertex>,
}

/// The ids of a side's or an edge's points, in ascending order, and filled up with the highest.
type PointIds = [u64; 3];

/// What the root's tracing of the boundary says of each face, edge and node.
struct BoundaryTags {
    /// The patches of faces and, in 3D, the curves of edges.
    tags: FxHashMap<PointIds, u32>,
    corners: FxHashSet<u64>,
}

impl AdaptiveMesh {
    /// Each rank passes in a slice, in the order of the ranks. `periodic` names pairs of boundaries. The root may
    /// give the `surface` that the walls stand for. Collective.
    pub fn distribute<const D: usize>(
        world: World,
        (slice, outline): (MeshSlice<D>, &MeshOutline),
        periodic: &[(String, String)],
        surface: Option<&TrueSurface>,
    ) -> Result<AdaptiveMesh> {
        let origin = hash_of(world, &slice, &outline.boundary_names);
        let [share, Submesh { mesh, labels, .. }] = share_and_boundary_layer(world, slice, outline);
        let mut layer = Submesh::whole(mesh);
        let MatchedSides { periods, sides, mut vertices } =
            world.on_root(|| MatchedSides::find(&mut layer, periodic))?.unwrap_or_default();
        for vertex in &mut vertices {
            [vertex.point, vertex.node] = [vertex.point, vertex.node].map(|index| labels[index as usize].id);
        }
        let periods = world.first(Some(periods)).unwrap_or_default();
        let share = Portion::of(share, &world.broadcast(vertices.clone()));
        let [share, layer] = split(world, [share, Portion { mesh: layer.mesh, vertices }], &periods)?;

        let traced = match surface {
            _ if !world.is_root() => TracedBoundary::default(),
            Some(surface) => TracedBoundary::on(surface, &layer.mesh),
            None => TracedBoundary::of(&layer.mesh),
        };
        let cells = share.cells(&BoundaryTags::shared(world, &layer, &traced));
        let mut mesh = SimplexMesh { world, dimension: D, cells };
        mesh.balance();
        mesh.number();

        let patch_of_face = traced.patch_of_face.iter().copied();
        let count = patch_of_face.clone().max().map_or(0, |last| last as usize + 1);
        let mut patches = vec![BoundaryPatch { boundary: 0, periodic_side: 0 }; count];
        for (&BoundaryFace { boundary, .. }, patch) in layer.mesh.faces.iter().zip(patch_of_face) {
            patches[patch as usize] = BoundaryPatch { boundary, periodic_side: sides[boundary as usize] };
        }
        let TracedBoundary { on_patches, on_curves, .. } = traced;
        let data =
            ShapeData { boundary_names: layer.mesh.boundary_names, patches, periods, on_patches, on_curves };
        Ok(AdaptiveMesh { mesh, shape: Rc::new(BoundaryShape::shared(world, D, data)), origin })
    }

    /// The solver's part. Collective.
    pub fn part<const D: usize>(&self) -> Part<D> {
        self.mesh.part(&self.shape)
    }
}

/// It does not depend on the slices. Collective.
fn hash_of<const D: usize>(world: World, slice: &MeshSlice<D>, names: &[String]) -> u64 {
    let mut hasher = StableHasher::new(0);
    world
        .visit_on_root(slice.points.as_flattened(), |part| hasher.add(part.iter().map(|&x| rounded_bits(x))));
    let corners: Vec<u32> = slice.cells.iter().flat_map(|(_, corners)| corners).copied().collect();
    world.visit_on_root(&corners, |part| hasher.add(part.iter().map(|&point| point.into())));
    hasher.add(names.iter().flat_map(|name| name.bytes().chain([0])).map(u64::from));
    world.max(if world.is_root() { hasher.finish() } else { 0 })
}

/// Splits all ranks' portions alike. Collective.
fn split<const D: usize>(
    world: World,
    portions: [Portion<D>; 2],
    periods: &Periods,
) -> Result<[Portion<D>; 2]> {
    let mut place = Vec::new();
    for direction in SPLIT_DIRECTIONS {
        let [share, layer] = portions.each_ref().map(|portion| portion.split(&direction, periods));
        match (world.first(share.as_ref().err().cloned()), share, layer) {
            (None, Ok(share), Ok(layer)) => return Ok([share, layer]),
            (warped, ..) => place = warped.unwrap_or(place),
        }
    }
    Err(Error::Input(format!(
        "adaptation needs triangles or tetrahedra, but the cell at {place:?} is too warped to split into them; \
         start from a coarser mesh with no thin cells on its walls"
    )))
}

impl<const D: usize> Portion<D> {
    /// The points among the `known` vertices, which are in the order of their ids, become those.
    fn of(Submesh { mut mesh, labels, .. }: Submesh<D>, known: &[SimplexVertex]) -> Self {
        let vertex = |(point, id): (u32, u64)| match known.binary_search_by_key(&id, |vertex| vertex.point) {
            Ok(index) => known[index],
            Err(_) => SimplexVertex::new(mesh.position(point), id),
        };
        let vertices: Vec<_> = (0..).zip(labels.iter().map(|label| label.id)).map(vertex).collect();
        mesh.points = vertices.iter().map(|vertex| each!(k => vertex.position[k])).collect();
        Portion { mesh, vertices }
    }

    /// The error is the place of a warped cell.
    fn split(&self, direction: &Point, periods: &Periods) -> std::result::Result<Self, Vec<f64>> {
        // A turned side must get its partner's diagonals.
        let height = |point: u32| {
            let vertex = &self.vertices[point as usize];
            dot(direction, &periods.turned(&vertex.position, -periods.turns(vertex.image)))
        };
        Ok(Portion { mesh: split_by_height(&self.mesh, height)?, vertices: self.vertices.clone() })
    }

    fn ids(&self, points: impl IntoIterator<Item = u32>) -> PointIds {
        let ids = distinct(points.into_iter().map(|point| self.vertices[point as usize].point));
        each!(k => ids[k.min(ids.len() - 1)])
    }

    fn cells(&self, known: &BoundaryTags) -> Vec<SimplexCell> {
        let is_on_curve: FxHashSet<u64> =
            known.tags.keys().filter(|ids| D == 3 && ids[1] == ids[2]).flat_map(|&ids| ids).collect();
        let cell = |(_, corners): (_, &[u32])| {
            let corners: [u32; 4] = each!(k => corners[k.min(D)]);
            let vertices = corners.map(|point| self.vertices[point as usize]);
            let curve = |edge: [usize; 2]| {
                edge.iter().all(|&k| is_on_curve.contains(&vertices[k].point)).then_some(())?;
                known.tags.get(&self.ids(edge.map(|k| corners[k]))).copied()
            };
            let mark = |vertex: SimplexVertex| SimplexVertex {
                is_corner: known.corners.contains(&vertex.node).into(),
                ..vertex
            };
            let curves = EDGES.map(|edge| curve(edge).unwrap_or(NO_TAG));
            SimplexCell { vertices: vertices.map(mark), id: 0, patches: [NO_TAG; 4], curves }
        };
        let mut cells: Vec<SimplexCell> = self.mesh.cells.iter().map(cell).collect();
        for &face in &self.mesh.faces {
            cells[face.cell as usize].patches[face.side as usize] =
                known.tags[&self.ids(self.mesh.face_points(face))];
        }
        cells
    }
}

impl BoundaryTags {
    /// From the root's. Collective.
    fn shared<const D: usize>(world: World, layer: &Portion<D>, traced: &TracedBoundary) -> Self {
        let faces = layer.mesh.faces.iter().map(|&face| layer.ids(layer.mesh.face_points(face)));
        let edges = traced.curve_of_edge.iter().map(|(&ends, &curve)| (layer.ids(ends), curve));
        let patch_of_face = traced.patch_of_face.iter().copied();
        let rows = faces.zip(patch_of_face).chain(edges).map(|([a, b, c], tag)| [a, b, c, tag.into()]);
        let corners = traced.corners.iter().map(|&point| layer.vertices[point as usize].node);
        BoundaryTags {
            tags: world
                .broadcast(rows.collect())
                .into_iter()
                .map(|[a, b, c, tag]| ([a, b, c], tag as u32))
                .collect(),
            corners: world.broadcast(corners.collect()).into_iter().collect(),
        }
    }
}
