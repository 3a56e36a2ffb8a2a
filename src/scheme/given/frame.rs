//! A mesh that turns steadily about an axis. The unknowns stay absolute, in axes that turn with the mesh.

use crate::fem::{Geometry, SubdomainMap};
use crate::numbers::{cross, difference, each, in_space, shifted};

/// What defines a frame on any grid. It has no units.
#[derive(Clone)]
pub struct FrameMotion<const M: usize> {
    pub rotation: [f64; 3],
    pub centre: [f64; 3],
    /// The undisturbed gas. The centre flies through it, on a circle if the axis is across the stream.
    pub stream: [f64; M],
    /// For each boundary, whether it is a closed one that does not turn.
    pub is_still: Vec<bool>,
    /// About the greatest speed of the walls, over the stream's speed of sound.
    pub tip_mach: f64,
}

impl<const M: usize> FrameMotion<M> {
    pub fn velocity_at<const D: usize>(&self, x: &[f64; D]) -> [f64; D] {
        let velocity = cross(&self.rotation, &difference(&in_space(x), &self.centre));
        each!(d => velocity[d])
    }
}

#[derive(Clone)]
pub struct RotatingFrame<const D: usize, const M: usize> {
    pub motion: FrameMotion<M>,
    /// The mesh's velocity at each node, ghosts included.
    pub velocity: Vec<[f64; D]>,
}

impl<const D: usize, const M: usize> RotatingFrame<D, M> {
    /// Collective.
    pub fn new(motion: FrameMotion<M>, geometry: &Geometry<D>) -> Self {
        let positions = geometry.halo.positions_with_ghosts(&geometry.position);
        RotatingFrame { velocity: positions.iter().map(|x| motion.velocity_at(x)).collect(), motion }
    }

    pub(super) fn subdomain(&self, map: &SubdomainMap) -> Self {
        RotatingFrame { motion: self.motion.clone(), velocity: map.of_nodes(&self.velocity) }
    }

    /// With one component of every node's velocity changed by `shift`.
    pub(in crate::scheme) fn shifted(&self, axis: usize, shift: f64) -> Self {
        let velocity = self.velocity.iter().map(|velocity| shifted(velocity, axis, shift)).collect();
        RotatingFrame { motion: self.motion.clone(), velocity }
    }
}
