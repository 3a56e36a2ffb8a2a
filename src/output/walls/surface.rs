//! The whole of the walls, in an order that the number of ranks does not change.

use crate::case::Vector3;
use crate::numbers::dot;
use crate::output::fields::derived::NodalArray;
use crate::output::pictures::Interval;

/// Over the walls' size, the distance within which two places are one. It allows for meshes in single precision.
const SAME_PLACE: f64 = 1e-7;

pub struct WallSurface {
    pub dimension: usize,
    pub is_axisymmetric: bool,
    /// In the mesh's order.
    pub walls: Vec<NamedWall>,
    /// Wall by wall, so a point on two walls is here twice. In 2D they run along each wall.
    pub points: Vec<WallPoint>,
    pub faces: Vec<WallFace>,
    /// The values at the `points`.
    pub arrays: Vec<NodalArray>,
}

pub struct NamedWall {
    pub name: String,
    /// Whether its loads count in the totals.
    pub counts: bool,
}

#[derive(Clone, Copy)]
pub struct WallPoint {
    pub wall: usize,
    /// In the whole mesh.
    pub id: u64,
    pub position: Vector3,
    /// In 2D, the point that follows along the wall, with the gas on the left.
    pub next: Option<usize>,
}

pub struct WallFace {
    pub wall: usize,
    /// In the order that gives a normal out of the gas.
    pub corners: Vec<usize>,
    /// At each corner, the pressure from which the reported force comes.
    pub pressures: [f64; 4],
}

impl WallSurface {
    pub fn array(&self, name: &str) -> Option<&NodalArray> {
        self.arrays.iter().find(|array| array.name == name)
    }

    pub fn counts(&self, wall: usize) -> bool {
        self.walls[wall].counts
    }

    pub fn extent_along(&self, direction: &Vector3) -> Interval {
        Interval::of(self.points.iter().map(|point| dot(&point.position, direction)))
    }

    /// The length below which a distance is round-off.
    pub fn tolerance(&self) -> f64 {
        let size = |k: usize| Interval::of(self.points.iter().map(|point| point.position[k])).length();
        SAME_PLACE * (0..3).map(size).fold(0.0, f64::max)
    }
}
