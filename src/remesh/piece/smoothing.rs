//! Moves a vertex to where its cells are more regular and more equal in the metric.
//!
//! It lowers the *distortion* of the cells: the sum of their squared sizes over their qualities. A vertex on a line
//! of the boundary evens out its two edges instead, since a curved wall's normals are right only if they are even.

use super::mesh::{Freedom, Piece, worse};
use crate::numbers::{add_scaled, cross, difference, dot, each, inverse, scaled, sum};
use crate::remesh::simplex::{Point, combination, edge_matrix, unit};
use crate::remesh::tensor::{Tensor, full, outer_square, squared_length};
use crate::tuning::remeshing::{ENOUGH_QUALITY, LEAST_MOVE, NOTABLE_MOVE};

impl<const D: usize> Piece<'_, D> {
    pub(super) fn smooth(&mut self, vertex: u32) -> bool {
        if self.freedom(vertex) <= Freedom::Corner {
            return false;
        }
        let (step, own) = match self.line_at(vertex) {
            Some(ends) => (self.evening_step(vertex, ends), f64::INFINITY),
            None => self.newton_step(vertex),
        };
        let least = if own.is_finite() { LEAST_MOVE } else { 0.1 * LEAST_MOVE };
        let length = squared_length(&self.points[vertex as usize].metric, &step).sqrt();
        if !(length > least && length.is_finite()) {
            return false;
        }
        let images: Vec<u32> = self.images(vertex).collect();
        let distortion = own + images[1..].iter().map(|&image| self.distortion(image, 0.0)).sum::<f64>();
        let before = images.iter().map(|&image| self.worst_at(image)).fold([1.0; 2], worse);
        let floor = worse(before, ENOUGH_QUALITY[D - 2]).map(|quality| 0.999 * quality);
        let saved: Vec<_> = images
            .iter()
            .map(|&image| (*self.position(image), self.vertices[image as usize].normals.clone()))
            .collect();
        for share in [1.0, 0.3] {
            self.place(&images, &sum(&saved[0].0, &scaled(&step, share)));
            let sides = images.iter().flat_map(|&image| self.sides.at(image)).copied();
            if images.iter().map(|&image| self.distortion(image, floor[0])).sum::<f64>() < distortion
                && self.worst_above(floor, std::iter::empty(), sides).is_some()
            {
                for image in images {
                    let (point, vertex) =
                        (&mut self.points[image as usize], &mut self.vertices[image as usize]);
                    (point.metric, vertex.donor) =
                        self.background.metric_at(&point.position, [vertex.donor; 2]);
                    self.refresh(image, share * length > NOTABLE_MOVE * least);
                }
                return true;
            }
            for (&image, old) in images.iter().zip(saved.clone()) {
                (self.points[image as usize].position, self.vertices[image as usize].normals) = old;
            }
        }
        false
    }

    /// The neighbours of a vertex that may move only along a curve, or along the boundary of a plane mesh.
    pub(super) fn line_at(&self, vertex: u32) -> Option<[u32; 2]> {
        let (lines, freedom) =
            if D == 2 { (&self.sides, Freedom::Patch) } else { (&self.segments, Freedom::Curve) };
        (self.freedom(vertex) == freedom).then_some(())?;
        let mut ends = lines.at(vertex).flat_map(|line| &line.corners[..2]).filter(|&&end| end != vertex);
        Some([*ends.next()?, *ends.next()?])
    }

    fn evening_step(&self, vertex: u32, ends: [u32; 2]) -> Point {
        let [first, second] = ends.map(|end| self.length([vertex, end]));
        let toward = difference(self.position(ends[usize::from(second > first)]), self.position(vertex));
        scaled(&toward, 0.5 * (first - second).abs() / first.max(second))
    }

    /// Puts the first of these periodic images at `target`, or at the shape's nearest point, and the others with it.
    fn place(&mut self, images: &[u32], target: &Point) {
        let mut place = *target;
        for &image in images {
            let mut position = self.shape.periods.moved(&place, self.offset(images[0], image));
            if self.freedom(image) != Freedom::Inside {
                let curve = self.segments.at(image).next().map(|segment| segment.tag);
                let (on_shape, normals) = self.on_shape(&position, curve, self.sides.at(image));
                self.vertices[image as usize].normals = normals;
                if image == images[0] {
                    (position, place) = (on_shape, on_shape);
                }
            }
            self.points[image as usize].position = position;
        }
    }

    /// Of the cells at a vertex. It is infinite if one's quality is not above `floor`.
    fn distortion(&self, vertex: u32, floor: f64) -> f64 {
        let of_cell = |(_, square, quality): (Tensor, f64, f64)| {
            if quality > floor.max(0.0) { square / quality } else { f64::INFINITY }
        };
        self.cells.at(vertex).map(|cell| of_cell(self.measures(&cell.corners))).sum()
    }

    /// The step within the vertex's patch, by the positive part of the distortion's Hessian, and the
    /// present distortion.
    fn newton_step(&self, vertex: u32) -> (Point, f64) {
        let (mut total, mut gradient, mut hessian) = (0.0, [0.0; 3], [0.0; 6]);
        let (here, power, edges) = (self.position(vertex), 0.5 * D as f64 + 1.0, (D * (D + 1) / 2) as f64);
        for cell in self.cells.at(vertex) {
            let (metric, square, quality) = self.measures(&cell.corners);
            let mut others = cell.corners[..=D].iter().filter(|&&corner| corner != vertex);
            let opposite: [Point; 3] =
                each!(_k => others.next().map_or(*here, |&corner| *self.position(corner)));
            let [first, second, _] = edge_matrix(&opposite[..D]);
            let normal = cross(&first, &second);
            // The gradients of the logarithms of the volume and of the squared size.
            let by_volume = scaled(&normal, dot(&normal, &difference(here, &opposite[0])).recip());
            let reach = opposite.iter().fold([0.0; 3], |reach, other| sum(&reach, &difference(here, other)));
            let stiffness = 2.0 * power / (edges * square);
            let by_size = full(&metric).map(|row| stiffness * dot(&row, &reach));
            let (distortion, slope) = (square / quality, difference(&by_size, &by_volume));
            total += distortion;
            add_scaled(&mut gradient, distortion, &slope);
            add_scaled(&mut hessian, distortion, &sum(&outer_square(&slope), &outer_square(&by_volume)));
            add_scaled(&mut hessian, distortion * stiffness * D as f64, &metric);
        }
        let (axes, hessian) = (self.directions(vertex), full(&hessian));
        let reduced = each!(r => each!(c => {
            dot(&axes[r], &hessian.map(|row| dot(&row, &axes[c]))) + f64::from(r == c && axes[r] == [0.0; 3])
        }));
        let along = inverse::<3>(reduced).0.map(|row| -dot(&row, &axes.map(|axis| dot(&axis, &gradient))));
        (combination(&axes, &along), total)
    }

    /// Those in which the vertex may move, and zeros for the rest.
    fn directions(&self, vertex: u32) -> [Point; 3] {
        match (self.freedom(vertex), self.vertices[vertex as usize].normals.first()) {
            (Freedom::Patch, Some((_, normal))) => {
                let least = (0..3).min_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs()));
                let first = unit(&cross(normal, &each!(k => f64::from(Some(k) == least))));
                [first, cross(normal, &first), [0.0; 3]]
            }
            (Freedom::Inside, _) => each!(r => each!(c => f64::from(r == c && r < D))),
            _ => [[0.0; 3]; 3],
        }
    }
}
