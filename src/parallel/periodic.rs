//! Matches periodic boundaries, so that all periodic images of a point share one node.

use super::periodic_side::PeriodicSide;
use super::submesh::Submesh;
use super::{RigidMotion, World};
use crate::error::{Error, Result};
use crate::mesh::{BoundaryFace, DisjointSets, Mesh};
use crate::numbers::{difference, distinct, norm};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The share of a translation by which the rotation may change it.
const COMMUTING: f64 = 1e-6;

/// What refinement needs to know of the periodic boundaries.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PeriodicBoundaries {
    boundaries: Vec<u32>,
    /// The two boundaries of each pair that a translation joins, and that translation.
    shifts: Vec<([u32; 2], [f64; 3])>,
    /// All other pairs share one rotation.
    rotation: Option<RigidMotion>,
    /// For each rotated pair, the boundary that the rotation leads to.
    turned: Vec<u32>,
    shortest_period: f64,
}

impl PeriodicBoundaries {
    /// Matches each pair of boundaries of the whole mesh, and gives all images of a point one node.
    /// Images move onto exact copies, so that the cells around a node close up.
    pub fn find<const D: usize>(
        whole: &mut Submesh<D>,
        pairs: &[(String, String)],
    ) -> Result<PeriodicBoundaries> {
        let mut periodicity = PeriodicBoundaries { shortest_period: f64::MAX, ..Default::default() };
        let mut nodes = DisjointSets::new(whole.labels.len());
        for (from, to) in pairs {
            let sides = [PeriodicSide::named(&whole.mesh, from)?, PeriodicSide::named(&whole.mesh, to)?];
            let (motion, images) = periodicity.add(&sides, &whole.mesh).map_err(|problem| {
                Error::Input(format!("the periodic boundaries `{from}` and `{to}` {problem}"))
            })?;
            for (point, image) in images.into_iter().filter(|(point, image)| point != image) {
                let x = whole.mesh.points[point as usize];
                whole.mesh.points[image as usize] = motion.point(&x);
                periodicity.shortest_period =
                    periodicity.shortest_period.min(norm(&difference(&motion.point(&x), &x)));
                nodes.join(point, image);
            }
            periodicity.boundaries.extend(sides.map(|side| side.boundary));
        }
        let is_across = |rotation: RigidMotion| {
            let mut shifts = periodicity.shifts.iter().map(|(_, shift)| shift);
            shifts.any(|shift| norm(&difference(&rotation.vector(shift), shift)) > COMMUTING * norm(shift))
        };
        if periodicity.rotation.is_some_and(is_across) {
            let text = "one pair of periodic boundaries is joined by a rotation, so any other pair must be joined by \
                        the same rotation, or by a translation along its axis";
            return Err(Error::Input(text.into()));
        }
        whole.labels.iter_mut().for_each(|label| label.node = nodes.root(label.id as u32).into());
        Ok(periodicity)
    }

    /// Records the motion that joins two sides, and gives it with the pairs of points. The error goes on from
    /// the sides' names.
    fn add<const D: usize>(
        &mut self,
        [source, target]: &[PeriodicSide; 2],
        mesh: &Mesh<D>,
    ) -> std::result::Result<(RigidMotion, BTreeMap<u32, u32>), String> {
        let mut reason = "no translation or rotation takes one onto the other".to_owned();
        let (shift, mut may_rotate) = (source.shift_to(target, mesh), true);
        if let Some((shift, motion)) = shift.map(|shift| (shift, RigidMotion::translation(shift))) {
            match source.images(target, mesh, &motion) {
                Ok(_) if source.fixed_point(mesh, &motion).is_some() => {
                    return Err(
                        "lie on each other; if gas crosses them, give both the type \"interior\"".into()
                    );
                }
                Ok(images) => {
                    self.shifts.push(([source.boundary, target.boundary], shift));
                    return Ok((motion, images));
                }
                // A twist may fit the faces of a square side, but cannot be what was meant.
                Err(mismatch) => {
                    (reason, may_rotate) = (mismatch, source.point_images(target, mesh, &motion).is_err())
                }
            }
        }
        let both_ways = |known: RigidMotion| vec![known, known.inverse()];
        let candidates = self.rotation.map_or_else(|| source.rotations_to(target, mesh), both_ways);
        let matching = |motion: RigidMotion| Some((motion, source.images(target, mesh, &motion).ok()?));
        let (motion, images) = candidates.into_iter().filter(|_| may_rotate).find_map(matching).ok_or_else(|| {
            format!(
                "do not match: {reason}. Mesh one as a translated or rotated copy of the other (`Periodic Curve` or \
                 `Periodic Surface` in Gmsh){}",
                if self.rotation.is_some() { ". All rotated pairs must share one rotation" } else { "" }
            )
        })?;
        let shares_axis =
            images.iter().any(|(point, image)| point == image) && motion.coordinate_axis().is_some();
        if let Some(x) = source.fixed_point(mesh, &motion).filter(|_| !shares_axis) {
            return Err(format!(
                "meet on the axis of their rotation, at {x:?}. They must then share their points there, and the axis \
                 must be parallel to x, y or z; turn the mesh, or leave the axis out with a thin hub"
            ));
        }
        self.turned
            .push(if *self.rotation.get_or_insert(motion) == motion { target } else { source }.boundary);
        Ok((motion, images))
    }

    pub fn rotation(&self) -> Option<RigidMotion> {
        self.rotation
    }

    /// Whether a point lies on the rotation's axis, and so is its own image.
    pub fn is_on_axis<const D: usize>(&self, x: &[f64; D]) -> bool {
        self.rotation.is_some_and(|rotation| rotation.leaves(x, self.shortest_period))
    }

    /// Whether the rotation leads to this face's boundary.
    pub fn is_turned(&self, face: &BoundaryFace) -> bool {
        self.turned.contains(&face.boundary)
    }

    /// The two boundaries of each translated pair, and the translation from the first to the second.
    pub fn pairs(&self) -> impl Iterator<Item = ([u32; 2], [f64; 3])> {
        self.shifts.iter().copied()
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
        let motions = [0, 1, -1].map(|turns| self.rotation.unwrap_or(RigidMotion::NONE).repeated(turns));
        let Submesh { mesh, labels, .. } = fine;
        let mut by_nodes = BTreeMap::<Vec<u64>, Vec<_>>::new();
        let faces = mesh.faces.iter().filter(|face| self.contains(face));
        for point in distinct(faces.flat_map(|&face| mesh.face_points(face))) {
            let mut parent_offsets = parents(point);
            parent_offsets.sort_unstable_by_key(|&(node, _)| node);
            for (_, offset) in &mut parent_offsets {
                *offset = difference(offset, &mesh.points[point as usize]);
            }
            let known: &mut Vec<(u64, Vec<_>)> =
                by_nodes.entry(parent_offsets.iter().map(|&(node, _)| node).collect()).or_default();
            let alike = |a: &(u64, [f64; D]), b: &(u64, [f64; D])| {
                let is_image = |motion: &RigidMotion| {
                    norm(&difference(&motion.vector(&a.1), &b.1)) < self.shortest_period / 16.0
                };
                a.0 == b.0 && motions.iter().any(is_image)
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
