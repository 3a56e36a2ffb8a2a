//! One boundary of a periodic pair, and the search for the motion that takes it onto the other.

use super::RigidMotion;
use crate::error::{Error, Result};
use crate::mesh::{KdTree, Mesh};
use crate::numbers::{add_scaled, cross, difference, distinct, dot, norm, scaled};
use std::array::from_fn;
use std::collections::BTreeMap;

/// How far a point may lie from where the motion takes its image, as a fraction of the spacing around it.
const TOLERANCE: f64 = 1e-2;

/// The point of the other side for each of this side's, or the reason why there is none.
pub type PeriodicImages = std::result::Result<BTreeMap<u32, u32>, String>;

#[derive(Default)]
pub struct PeriodicSide {
    pub boundary: u32,
    faces: Vec<Vec<u32>>,
    /// Each point, and the distance to its nearest neighbour.
    spacings: BTreeMap<u32, f64>,
    /// The sum of the faces' outward normals, by area.
    normal: [f64; 3],
}

impl PeriodicSide {
    pub fn named<const D: usize>(mesh: &Mesh<D>, name: &str) -> Result<PeriodicSide> {
        let Some(boundary) = mesh.boundary_names.iter().position(|other| other == name) else {
            let names = mesh.boundary_names.join(", ");
            return Err(Error::Input(format!(
                "the mesh has no boundary `{name}` to make periodic: it has {names}"
            )));
        };
        let mut side = PeriodicSide { boundary: boundary as u32, ..Default::default() };
        for &face in mesh.faces.iter().filter(|face| face.boundary as usize == boundary) {
            for point in mesh.face_points(face) {
                let spacing = side.spacings.entry(point).or_insert(f64::INFINITY);
                for &other in mesh.cells.get(face.cell as usize).1.iter().filter(|&&other| other != point) {
                    *spacing = spacing.min(norm(&difference(&mesh.position(point), &mesh.position(other))));
                }
            }
            let x: Vec<[f64; 3]> = mesh.face_points(face).map(|point| mesh.position(point)).collect();
            let across = if D == 2 { [0.0, 0.0, 1.0] } else { difference(&x[3 % x.len()], &x[1]) };
            add_scaled(&mut side.normal, 1.0, &cross(&difference(&x[D - 1], &x[0]), &across));
            side.faces.push(distinct(mesh.face_points(face)));
        }
        side.faces.sort_unstable();
        Ok(side)
    }

    fn positions<const D: usize>(&self, mesh: &Mesh<D>) -> impl Iterator<Item = [f64; 3]> + Clone {
        self.spacings.keys().map(|&point| mesh.position(point))
    }

    /// The only translation that could take this side onto `target`. There is none if both face the same way.
    pub fn shift_to<const D: usize>(&self, target: &PeriodicSide, mesh: &Mesh<D>) -> Option<[f64; 3]> {
        let lower_corner = |side: &Self| {
            from_fn(|axis| side.positions(mesh).map(|x| x[axis]).reduce(f64::min).unwrap_or(0.0))
        };
        (dot(&self.normal, &target.normal) <= 0.0)
            .then(|| difference(&lower_corner(target), &lower_corner(self)))
    }

    /// The rotations that could, from the least. Each matches the means of the points, the normals, and in 3D
    /// the point that is farthest from the normal through the mean.
    pub fn rotations_to<const D: usize>(&self, target: &PeriodicSide, mesh: &Mesh<D>) -> Vec<RigidMotion> {
        let frames = |side: &Self, sign: f64| {
            let mut centre = [0.0; 3];
            side.positions(mesh).for_each(|x| add_scaled(&mut centre, 1.0 / side.spacings.len() as f64, &x));
            let normal = scaled(&side.normal, sign / norm(&side.normal));
            let arms =
                side.positions(mesh).map(|x| if D == 2 { [0.0, 0.0, 1.0] } else { difference(&x, &centre) });
            let spacings = side.spacings.values().take(if D == 2 { 1 } else { usize::MAX });
            Vec::from_iter(arms.zip(spacings).map(|(arm, &spacing)| ([centre, normal, arm], spacing)))
        };
        let reach = |[_, normal, arm]: &[[f64; 3]; 3]| [norm(&cross(normal, arm)), dot(normal, arm)];
        let farthest = frames(self, 1.0).into_iter().max_by(|a, b| reach(&a.0)[0].total_cmp(&reach(&b.0)[0]));
        let Some((from, spacing)) = farthest else { return Vec::new() };
        let is_alike =
            |to: &[[f64; 3]; 3]| norm(&difference(&reach(&from), &reach(to))) <= TOLERANCE * spacing;
        let candidates = frames(target, -1.0).into_iter().map(|(to, _)| to).filter(is_alike);
        let mut rotations = Vec::from_iter(candidates.map(|to| RigidMotion::between(from, to)));
        // Several half turns can fit the sides. Only the one about the sector's axis brings them back when done twice.
        let rank = |motion: &RigidMotion| {
            (motion.degrees().round(), norm(&difference(&motion.repeated(2).point(&from[0]), &from[0])))
        };
        rotations.sort_by(|a, b| rank(a).0.total_cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
        rotations
    }

    /// Like [`Self::images`], whatever the faces are.
    pub fn point_images<const D: usize>(
        &self,
        target: &PeriodicSide,
        mesh: &Mesh<D>,
        motion: &RigidMotion,
    ) -> PeriodicImages {
        if self.spacings.len() != target.spacings.len() || self.faces.len() != target.faces.len() {
            let [first, second] = [self, target]
                .map(|side| format!("{} points and {} faces", side.spacings.len(), side.faces.len()));
            return Err(format!("the first has {first}, the second {second}"));
        }
        let candidates = Vec::from_iter(target.spacings.keys().copied());
        let tree = KdTree::new(&Vec::from_iter(candidates.iter().map(|&point| mesh.points[point as usize])));
        let mut images = BTreeMap::new();
        for (&point, &spacing) in &self.spacings {
            let (x, tolerance) = (mesh.points[point as usize], TOLERANCE * spacing);
            let (expected, mut image) = (motion.point(&x), None);
            tree.for_each_within(&[-tolerance, tolerance].map(|gap| expected.map(|x| x + gap)), |found| {
                let gap = norm(&difference(&mesh.points[candidates[found] as usize], &expected));
                image = image.or((gap <= tolerance).then_some(candidates[found]));
            });
            let missing =
                || format!("the first has a point at {x:?}, but the second has none at {expected:?}");
            images.insert(point, image.ok_or_else(missing)?);
        }
        Ok(images)
    }

    pub fn images<const D: usize>(
        &self,
        target: &PeriodicSide,
        mesh: &Mesh<D>,
        motion: &RigidMotion,
    ) -> PeriodicImages {
        let images = self.point_images(target, mesh, motion)?;
        let has_no_image = |face: &&Vec<u32>| {
            target.faces.binary_search(&distinct(face.iter().map(|point| images[point]))).is_err()
        };
        let Some(face) = self.faces.iter().find(has_no_image) else { return Ok(images) };
        Err(format!("their points pair up, but their faces differ near {:?}", mesh.points[face[0] as usize]))
    }

    /// A point that `motion` leaves in its place.
    pub fn fixed_point<const D: usize>(&self, mesh: &Mesh<D>, motion: &RigidMotion) -> Option<[f64; D]> {
        let mut points = self.spacings.iter().map(|(&point, spacing)| (mesh.points[point as usize], spacing));
        points
            .find(|(x, spacing)| norm(&difference(&motion.point(x), x)) <= TOLERANCE * **spacing)
            .map(|(x, _)| x)
    }
}
