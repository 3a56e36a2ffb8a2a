//! The rigid motion that takes one periodic boundary onto the other.

use crate::numbers::{cross, difference, dot, each, in_space, inverse, norm, scaled, sum};
use serde::{Deserialize, Serialize};

/// x ↦ `matrix` x + `shift`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RigidMotion {
    matrix: [[f64; 3]; 3],
    shift: [f64; 3],
}

impl RigidMotion {
    pub const NONE: RigidMotion = RigidMotion::translation([0.0; 3]);

    pub const fn translation(shift: [f64; 3]) -> Self {
        RigidMotion { matrix: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], shift }
    }

    /// The one that takes a point, a direction and a second direction to another three.
    pub fn between(from: [[f64; 3]; 3], to: [[f64; 3]; 3]) -> Self {
        let axes = |[_, first, second]: [[f64; 3]; 3]| {
            let third = cross(&first, &second);
            [first, cross(&third, &first), third].map(|axis| scaled(&axis, norm(&axis).recip()))
        };
        let (old, new) = (axes(from), axes(to));
        let matrix = each!(r => each!(c => (0..3).map(|k| new[k][r] * old[k][c]).sum()));
        let turning = RigidMotion { matrix, shift: [0.0; 3] };
        RigidMotion { matrix, shift: difference(&to[0], &turning.vector(&from[0])) }
    }

    /// The motion done so many times. A negative count undoes it.
    pub fn repeated(self, turns: i32) -> Self {
        let step = if turns < 0 { self.inverse() } else { self };
        (0..turns.abs()).fold(Self::NONE, |done, _| RigidMotion {
            matrix: each!(r => each!(c => (0..3).map(|k| step.matrix[r][k] * done.matrix[k][c]).sum())),
            shift: step.point(&done.shift),
        })
    }

    pub fn inverse(self) -> Self {
        let turning = RigidMotion { matrix: each!(r => each!(c => self.matrix[c][r])), shift: [0.0; 3] };
        RigidMotion { shift: turning.vector(&scaled(&self.shift, -1.0)), ..turning }
    }

    pub fn matrix(&self) -> &[[f64; 3]; 3] {
        &self.matrix
    }

    pub fn degrees(&self) -> f64 {
        let m = &self.matrix;
        let sines = [m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]];
        norm(&sines).atan2(m[0][0] + m[1][1] + m[2][2] - 1.0).to_degrees()
    }

    /// A point on the axis of a rotation, and its unit direction.
    pub fn axis(&self) -> [[f64; 3]; 2] {
        let rows: [[f64; 3]; 3] = each!(r => each!(c => f64::from(r == c) - self.matrix[r][c]));
        let normals = (0..3).map(|r| cross(&rows[r], &rows[(r + 1) % 3]));
        let normal = normals.max_by(|a, b| norm(a).total_cmp(&norm(b))).unwrap_or_default();
        let direction = scaled(&normal, norm(&normal).recip());
        let (solver, _) = inverse(each!(r => each!(c => rows[r][c] + direction[r] * direction[c])));
        [solver.map(|row| dot(&row, &self.shift)), direction]
    }

    /// The coordinate along which a rotation's axis runs, if any does.
    pub fn coordinate_axis(&self) -> Option<usize> {
        self.axis()[1].iter().position(|along| along.abs() > 1.0 - 1e-10)
    }

    /// Whether the motion leaves a point in its place, where the mesh has this `spacing` between a point and its image.
    pub fn leaves<const D: usize>(&self, x: &[f64; D], spacing: f64) -> bool {
        norm(&difference(&self.point(x), x)) < 1e-4 * spacing
    }

    pub fn vector<const D: usize>(&self, vector: &[f64; D]) -> [f64; D] {
        each!(d => dot(&self.matrix[d], &in_space(vector)))
    }

    pub fn point<const D: usize>(&self, x: &[f64; D]) -> [f64; D] {
        sum(&self.vector(x), &each!(d => self.shift[d]))
    }

    /// Turns the vector that lies between the first and the last entry, as the momentum does in a state.
    pub fn state<const M: usize>(&self, u: &[f64; M]) -> [f64; M] {
        let vector = self.vector::<3>(&each!(d => if d + 2 < M { u[1 + d] } else { 0.0 }));
        each!(k => if k == 0 || k == M - 1 { u[k] } else { vector[k - 1] })
    }

    /// Turns the gradient of a state, which has a row for each axis.
    pub fn gradient<const M: usize>(&self, rows: &mut [[f64; M]]) {
        let turned: [[f64; M]; 3] = each!(d => rows.get(d).map_or([0.0; M], |row| self.state(row)));
        for (row, weights) in rows.iter_mut().zip(&self.matrix) {
            *row = each!(k => dot(weights, &turned.map(|along| along[k])));
        }
    }
}
