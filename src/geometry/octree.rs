//! Divides a box into cubes.

use crate::numbers::each;
use crate::remesh::Point;

#[derive(Clone, Copy)]
pub struct Cube {
    pub corner: Point,
    pub width: f64,
}

impl Cube {
    pub fn centre(&self) -> Point {
        self.corner.map(|x| x + 0.5 * self.width)
    }

    /// The leaves of the octree over a box, in which each cube that `is_coarse` is split.
    pub fn leaves(
        [lower, upper]: [Point; 2],
        is_coarse: impl Fn(&Cube) -> bool,
    ) -> impl Iterator<Item = Cube> {
        let mut pending =
            vec![Cube { corner: lower, width: (0..3).map(|k| upper[k] - lower[k]).fold(0.0, f64::max) }];
        std::iter::from_fn(move || {
            while let Some(Cube { corner, width }) = pending.pop_if(|cube| is_coarse(cube)) {
                let corners =
                    (0..8).map(|child: usize| each!(k => corner[k] + 0.5 * width * (child >> k & 1) as f64));
                let within = corners.filter(|corner: &Point| (0..3).all(|k| corner[k] < upper[k]));
                pending.extend(within.map(|corner| Cube { corner, width: 0.5 * width }));
            }
            pending.pop()
        })
    }
}
