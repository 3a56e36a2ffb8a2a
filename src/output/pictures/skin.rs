//! Some boundary faces of a 3D mesh, gathered on the root without their cells.

use super::scene::PictureScene;
use crate::mesh::BoundaryFace;
use crate::numbers::{cross, difference, scaled};
use crate::parallel::World;

const NO_CORNER: u64 = u64::MAX;

/// Empty except on the root. Its order does not depend on the partition.
pub struct Skin {
    pub points: Vec<[f64; 3]>,
    pub faces: Vec<Vec<usize>>,
    world: World,
    /// The points of this rank's mesh that it sends, and on the root the place in `points` of all that arrive.
    sent: Vec<u32>,
    places: Vec<usize>,
}

impl Skin {
    /// Collective. `id_of` gives each point's global id.
    pub fn gather<const D: usize>(
        scene: &PictureScene<D>,
        faces: impl Iterator<Item = BoundaryFace>,
        id_of: impl Fn(u32) -> u64,
    ) -> Skin {
        let (world, mut sent, mut rows) = (scene.world, Vec::new(), Vec::new());
        for face in faces {
            let mut ids = scene.mesh.face_points(face).map(&id_of);
            rows.push([(); 4].map(|()| ids.next().unwrap_or(NO_CORNER)));
            sent.extend(scene.mesh.face_points(face));
        }
        sent.sort_unstable();
        sent.dedup();
        let mut rows = world.gather(&rows);
        rows.sort_unstable();

        let arrived = world.gather(&Vec::from_iter(sent.iter().map(|&point| id_of(point))));
        let mut ids = arrived.clone();
        ids.sort_unstable();
        ids.dedup();
        let place = |id: &u64| ids.binary_search(id).ok();
        let mut skin = Skin {
            points: Vec::new(),
            faces: rows.iter().map(|row| row.iter().filter_map(place).collect()).collect(),
            places: arrived.iter().filter_map(place).collect(),
            world,
            sent,
        };
        skin.points = skin.collect(|point| scene.mesh.position(point));
        skin
    }

    /// Collective: the value at each of `points`, from those at the points of each rank's mesh.
    pub fn collect<T: bytemuck::Pod>(&self, value: impl Fn(u32) -> T) -> Vec<T> {
        let arrived = self.world.gather(&Vec::from_iter(self.sent.iter().map(|&point| value(point))));
        let mut values = vec![T::zeroed(); self.places.iter().max().map_or(0, |last| last + 1)];
        self.places.iter().zip(arrived).for_each(|(&place, value)| values[place] = value);
        values
    }
}

/// A face's area times its normal into the gas. It comes from the diagonals of a quadrilateral, which for a
/// triangle are two of its sides.
pub fn wetted_area(corners: impl IntoIterator<Item = [f64; 3]>) -> [f64; 3] {
    let mut corners = corners.into_iter();
    let [a, b, c] = [(); 3].map(|()| corners.next().unwrap_or_default());
    scaled(&cross(&difference(&corners.next().unwrap_or(a), &b), &difference(&c, &a)), 0.5)
}
