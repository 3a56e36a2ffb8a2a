//! Values of the fields at any point of a distributed mesh.

#[cfg(test)]
pub mod fixtures;
mod quantity;
#[cfg(test)]
mod tests;

pub use quantity::Quantity;

use crate::fem::LocatedPoints;
use crate::parallel::{Part, World};
use crate::simulation::Fields;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// Points located once, to be sampled many times.
pub struct Sampler {
    world: World,
    points: LocatedPoints,
}

impl Sampler {
    /// Collective; all ranks give the same points.
    pub fn new<const D: usize>(part: &Part<D>, points: &[[f64; D]]) -> Sampler {
        Sampler { world: part.halo.world(), points: LocatedPoints::new(part, points) }
    }

    /// Whether each point lies in the mesh.
    pub fn found(&self) -> &[bool] {
        &self.points.found
    }

    /// Collective: a row of `quantities` for each point; NaN for those outside the mesh.
    pub fn sample(&self, fields: &Fields, quantities: &[Quantity]) -> Vec<f64> {
        let blank = |&found| std::iter::repeat_n(if found { 0.0 } else { f64::NAN }, quantities.len());
        let mut rows: Vec<f64> = self.found().iter().flat_map(blank).collect();
        for stencil in &self.points.stencils {
            for (value, quantity) in rows[stencil.index * quantities.len()..].iter_mut().zip(quantities) {
                *value = stencil.interpolate(|node| quantity.at(fields, node));
            }
        }
        self.world.sum_each(&mut rows);
        rows
    }
}
