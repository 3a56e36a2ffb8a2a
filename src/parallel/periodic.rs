//! Matches periodic boundaries, so that all periodic images of a point share one node.

use super::World;
use super::submesh::Submesh;
use crate::error::{Error, Result};
use crate::mesh::{BoundaryFace, Mesh};
use crate::numbers::in_space;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How far a point may lie from its image's translate, as a fraction of the spacing around it.
const TOLERANCE: f64 = 1e-2;

/// What refinement needs to know of the periodic boundaries.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PeriodicBoundaries {
    boundaries: Vec<u32>,
    /// From the first boundary of each pair to the second.
    shifts: Vec<[f64; 3]>,
    shortest_period: f64,
}

impl PeriodicBoundaries {
    /// Matches each pair of boundaries of the whole mesh, and gives all images of a point one node.
    /// Images move onto exact translates, so that the cells around a node close up.
    pub fn find<const D: usize>(
        whole: &mut Submesh<D>,
        pairs: &[(String, String)],
    ) -> Result<PeriodicBoundaries> {
        let mut periodicity = PeriodicBoundaries { shortest_period: f64::MAX, ..Default::default() };
        for (from, to) in pairs {
            let mismatch = |reason: String| {
                Error::Input(format!(
                    "the periodic boundaries `{from}` and `{to}` do not match: {reason}. Mesh one as a \
                     translated copy of the other (`Periodic Curve` or `Periodic Surface` in Gmsh)"
                ))
            };
            let (source, target) =
                (PeriodicSide::named(&whole.mesh, from)?, PeriodicSide::named(&whole.mesh, to)?);
            let shift = difference(target.lower_corner(&whole.mesh), source.lower_corner(&whole.mesh));
            for (point, image) in source.images(&target, &whole.mesh, shift).map_err(mismatch)? {
                whole.mesh.points[image as usize] = translated(whole.mesh.points[point as usize], shift);
                let [a, b] = [point, image].map(|point| representative(whole, point));
                whole.labels[a.max(b) as usize].node = a.min(b);
            }
            periodicity.boundaries.extend([source.boundary, target.boundary]);
            periodicity.shifts.push(in_space(&shift));
            periodicity.shortest_period = periodicity.shortest_period.min(distance(shift, [0.0; D]));
        }
        for point in 0..whole.labels.len() {
            whole.labels[point].node = representative(whole, point as u32);
        }
        Ok(periodicity)
    }

    /// The two boundaries of each pair, and the translation from the first to the second.
    pub fn pairs(&self) -> impl Iterator<Item = ([u32; 2], [f64; 3])> {
        self.boundaries.as_chunks().0.iter().copied().zip(self.shifts.iter().copied())
    }

    pub fn contains(&self, face: &BoundaryFace) -> bool {
        self.boundaries.contains(&face.boundary)
    }

    /// Gives the images of each point of a newly refined submesh one node. Collective.
    ///
    /// `parents` lists the node and the position of each coarse point that a fine one lies between.
    /// Nodes alone cannot tell images apart where a period is only one or two cells long.
    pub fn join_refined<const D: usize>(
        &self,
        world: World,
        fine: &mut Submesh<D>,
        parents: impl Fn(u32) -> Vec<(u64, [f64; D])>,
    ) {
        if self.boundaries.is_empty() {
            return;
        }
        let Submesh { mesh, labels, .. } = fine;
        let mut by_nodes = BTreeMap::<Vec<u64>, Vec<_>>::new();
        let mut points: Vec<u32> = mesh
            .faces
            .iter()
            .filter(|face| self.contains(face))
            .flat_map(|&face| mesh.face_points(face))
            .collect();
        points.sort_unstable();
        points.dedup();
        for point in points {
            let mut parent_offsets = parents(point);
            parent_offsets.sort_unstable_by_key(|&(node, _)| node);
            parent_offsets
                .iter_mut()
                .for_each(|(_, offset)| *offset = difference(*offset, mesh.points[point as usize]));
            let known: &mut Vec<(u64, Vec<_>)> =
                by_nodes.entry(parent_offsets.iter().map(|&(node, _)| node).collect()).or_default();
            let alike = |a: &(u64, [f64; D]), b: &(u64, [f64; D])| {
                a.0 == b.0 && distance(a.1, b.1) < self.shortest_period / 16.0
            };
            let label = &mut labels[point as usize];
            match known.iter().find(|(_, others)| {
                parent_offsets.iter().all(|offset| others.iter().any(|other| alike(offset, other)))
            }) {
                Some(&(node, _)) => label.node = node,
                None => known.push((label.id, parent_offsets)),
            }
        }

        // Only a point's owner is guaranteed to hold all its images, so ghosts get their node from it.
        let ghosts: Vec<usize> =
            (0..labels.len()).filter(|&point| labels[point].owner as usize != world.rank()).collect();
        let queries = ghosts.iter().map(|&point| (fine.labels[point].owner as usize, fine.labels[point].id));
        let nodes = world.ask(queries, |id| fine.labels[fine.find_point(id)].node);
        ghosts.into_iter().zip(nodes).for_each(|(point, node)| fine.labels[point].node = node);
    }
}

/// The lowest id among the images matched to a point so far: the find operation of union-find.
fn representative<const D: usize>(whole: &Submesh<D>, point: u32) -> u64 {
    let mut label = whole.labels[point as usize];
    while label.node != label.id {
        label = whole.labels[label.node as usize];
    }
    label.id
}

/// One boundary of a periodic pair.
struct PeriodicSide {
    boundary: u32,
    faces: Vec<Vec<u32>>,
    /// Each point, and the distance to its nearest neighbour.
    spacings: BTreeMap<u32, f64>,
}

impl PeriodicSide {
    fn named<const D: usize>(mesh: &Mesh<D>, name: &str) -> Result<PeriodicSide> {
        let Some(boundary) = mesh.boundary_names.iter().position(|other| other == name) else {
            let names = mesh.boundary_names.join(", ");
            return Err(Error::Input(format!(
                "the mesh has no boundary `{name}` to make periodic: it has {names}"
            )));
        };
        let mut side =
            PeriodicSide { boundary: boundary as u32, faces: Vec::new(), spacings: BTreeMap::new() };
        for &face in mesh.faces.iter().filter(|face| face.boundary as usize == boundary) {
            for point in mesh.face_points(face) {
                let spacing = side.spacings.entry(point).or_insert(f64::INFINITY);
                for &other in mesh.cells.get(face.cell as usize).1.iter().filter(|&&other| other != point) {
                    *spacing =
                        spacing.min(distance(mesh.points[point as usize], mesh.points[other as usize]));
                }
            }
            side.faces.push(sorted(mesh.face_points(face)));
        }
        side.faces.sort_unstable();
        Ok(side)
    }

    fn lower_corner<const D: usize>(&self, mesh: &Mesh<D>) -> [f64; D] {
        let along = |axis: usize| self.spacings.keys().map(move |&point| mesh.points[point as usize][axis]);
        std::array::from_fn(|axis| along(axis).reduce(f64::min).unwrap_or(0.0))
    }

    /// The point of `target` that `shift` takes each point to, or the reason why there is none.
    fn images<const D: usize>(
        &self,
        target: &PeriodicSide,
        mesh: &Mesh<D>,
        shift: [f64; D],
    ) -> std::result::Result<BTreeMap<u32, u32>, String> {
        if self.spacings.len() != target.spacings.len() || self.faces.len() != target.faces.len() {
            let [first, second] = [self, target]
                .map(|side| format!("{} points and {} faces", side.spacings.len(), side.faces.len()));
            return Err(format!("the first has {first}, the second {second}"));
        }
        let position = |point: u32| mesh.points[point as usize];
        // Sort by projection on a direction of at most unit length that is unlikely to be normal to a
        // row of mesh points.
        let height = |place: [f64; D]| {
            place.iter().zip([2.0, 3.0, 5.0]).map(|(x, weight)| x * f64::sqrt(weight / 10.0)).sum::<f64>()
        };
        let mut candidates: Vec<(f64, u32)> =
            target.spacings.keys().map(|&point| (height(position(point)), point)).collect();
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

        let mut images = BTreeMap::new();
        for (&point, &spacing) in &self.spacings {
            let (expected, tolerance) = (translated(position(point), shift), TOLERANCE * spacing);
            if distance(shift, [0.0; D]) <= tolerance {
                return Err("no translation separates them, and rotations are not supported".into());
            }
            let onwards =
                &candidates[candidates.partition_point(|&(level, _)| level < height(expected) - tolerance)..];
            let mut near = onwards.iter().take_while(|&&(level, _)| level <= height(expected) + tolerance);
            let Some(&(_, image)) =
                near.find(|&&(_, other)| distance(position(other), expected) <= tolerance)
            else {
                return Err(format!(
                    "the first has a point at {:?}, but the second has none at {expected:?}",
                    position(point)
                ));
            };
            images.insert(point, image);
        }
        let has_no_image = |face: &&Vec<u32>| {
            target.faces.binary_search(&sorted(face.iter().map(|point| images[point]))).is_err()
        };
        match self.faces.iter().find(has_no_image) {
            Some(face) => {
                Err(format!("their points pair up, but their faces differ near {:?}", position(face[0])))
            }
            None => Ok(images),
        }
    }
}

fn sorted(points: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut points: Vec<u32> = points.collect();
    points.sort_unstable();
    points
}

fn translated<const D: usize>(point: [f64; D], shift: [f64; D]) -> [f64; D] {
    std::array::from_fn(|k| point[k] + shift[k])
}

fn difference<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    std::array::from_fn(|k| a[k] - b[k])
}

fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    difference(a, b).iter().map(|x| x * x).sum::<f64>().sqrt()
}
