//! Finds the axis of a surface of revolution from points on it, whatever its profile.

use crate::numbers::{add_scaled, cross, difference, dot, each, inverse, norm, scaled, sum};
use crate::remesh::simplex::{Point, combination, unit};
use crate::tuning::shape::{AXIS_NOISE, AXIS_STEPS, RING_SLOPE, SLAB_EDGES, SLAB_POINTS};

/// Keeps at 0 what the points leave open, such as the tilt of a sphere's axis.
const DAMPING: f64 = 1e-13;

#[derive(Clone, Copy)]
pub struct RevolutionAxis {
    pub origin: Point,
    /// Of unit length.
    pub direction: Point,
}

/// A point of the surface, and the longest step along the axis of any edge at it.
pub struct AxialPoint {
    pub station: f64,
    pub radial: Point,
    pub step: f64,
    /// Whether an edge leads from it round the axis.
    pub is_on_ring: bool,
}

impl RevolutionAxis {
    /// The distance along the axis, and the offset from it.
    pub fn split(&self, point: &Point) -> (f64, Point) {
        let offset = difference(point, &self.origin);
        let station = dot(&offset, &self.direction);
        (station, difference(&offset, &scaled(&self.direction, station)))
    }

    /// Two unit vectors at right angles to the axis and to each other.
    pub fn across(&self) -> [Point; 2] {
        let other = if self.direction[0].abs() < 0.6 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let first = unit(&cross(&self.direction, &other));
        [first, cross(&self.direction, &first)]
    }

    /// Whether the edge is a chord of a circle round the axis.
    pub fn is_ring(&self, [from, to]: &[Point; 2]) -> bool {
        let chord = difference(to, from);
        dot(&chord, &self.direction).abs() < RING_SLOPE * norm(&chord)
    }

    /// In order along the axis. `edges` has indices into `points`.
    pub fn sorted(&self, points: &[Point], edges: &[[usize; 2]]) -> Vec<AxialPoint> {
        let place = |(station, radial)| AxialPoint { station, radial, step: 0.0, is_on_ring: false };
        let mut placed: Vec<AxialPoint> = points.iter().map(|point| place(self.split(point))).collect();
        for ends in edges {
            let step = (placed[ends[0]].station - placed[ends[1]].station).abs();
            let is_ring = self.is_ring(&ends.map(|end| points[end]));
            for &end in ends {
                placed[end].step = placed[end].step.max(step);
                placed[end].is_on_ring |= is_ring;
            }
        }
        placed.sort_by(|a, b| a.station.total_cmp(&b.station));
        placed
    }

    /// By the Gauss–Newton method from this guess. The squared radius is a cubic of its own in each slab of points.
    /// Slabs that fit badly, such as those with a ridge or a fin, count for little.
    pub fn fitted(mut self, points: &[Point], edges: &[[usize; 2]]) -> RevolutionAxis {
        for _ in 0..AXIS_STEPS {
            let (sorted, across) = (self.sorted(points, edges), self.across());
            let [first, last] = [0, sorted.len() - 1].map(|k| sorted[k].station);
            let fits: Vec<[[f64; 5]; 5]> =
                slabs(&sorted).map(|slab| normal_equations(slab, &across, last - first)).collect();
            let mut misfits: Vec<f64> = fits.iter().map(|fit| fit[4][4]).collect();
            misfits.sort_by(f64::total_cmp);
            let usual = misfits[(misfits.len() - 1) / 2] + AXIS_NOISE * AXIS_NOISE;
            let weights: Vec<f64> = fits.iter().map(|fit| (fit[4][4] + usual).recip()).collect();
            let total = |r: usize, c: usize| fits.iter().zip(&weights).map(|(fit, w)| w * fit[r][c]).sum();
            let mut matrix: [[f64; 4]; 4] = each!(r => each!(c => total(r, c)));
            let trace: f64 = (0..4).map(|k| matrix[k][k]).sum();
            (0..4).for_each(|k| matrix[k][k] += DAMPING * trace);
            let change = inverse(matrix).0.map(|row| dot(&row, &each!(r => total(r, 4))));
            if !norm(&change).is_finite() {
                break;
            }
            let middle = 0.5 * (first + last);
            let tilted = sum(&self.direction, &combination(&across, &change[2..]));
            add_scaled(&mut self.origin, last - first, &combination(&across, &change[..2]));
            add_scaled(&mut self.origin, middle, &tilted);
            self.direction = unit(&tilted);
            if norm(&change) < 1e-4 * AXIS_NOISE {
                break;
            }
        }
        self
    }
}

fn slabs(mut rest: &[AxialPoint]) -> impl Iterator<Item = &[AxialPoint]> {
    std::iter::from_fn(move || {
        // The shortest step, since a mesher may leave needles that reach far along a slender body.
        let step = rest.iter().take(SLAB_POINTS).map(|point| point.step).reduce(f64::min)?;
        let end = rest[0].station + SLAB_EDGES * step;
        let count = rest.partition_point(|point| point.station < end).max(SLAB_POINTS);
        rest.split_off(..if count + SLAB_POINTS > rest.len() { rest.len() } else { count })
    })
}

/// The mean products of five columns, each less its best cubic: the slopes of the relative misfit with a shift of
/// the axis by `length` and with its tilt, both ways, and that misfit.
fn normal_equations(slab: &[AxialPoint], across: &[Point; 2], length: f64) -> [[f64; 5]; 5] {
    let (first, last) = (slab[0].station, slab[slab.len() - 1].station);
    let half = (0.5 * (last - first)).max(f64::MIN_POSITIVE);
    let place = |point: &AxialPoint| (point.station - first) / half - 1.0;
    let powers = |point: &AxialPoint| -> [f64; 4] { each!(k => place(point).powi(k as i32)) };
    let mut gram: [[f64; 4]; 4] = each!(r => each!(c => DAMPING * f64::from(r == c)));
    for row in slab.iter().map(powers) {
        (0..4).for_each(|r| add_scaled(&mut gram[r], row[r], &row));
    }
    let gram = inverse(gram).0;
    let best_cubic = |values: &dyn Fn(&AxialPoint) -> f64| {
        let mut moments = [0.0; 4];
        slab.iter().for_each(|point| add_scaled(&mut moments, values(point), &powers(point)));
        gram.map(|row| dot(&row, &moments))
    };
    let square = |point: &AxialPoint| dot(&point.radial, &point.radial);
    let profile = best_cubic(&square);
    let column = |k: usize, point: &AxialPoint| {
        let t = place(point);
        let slope = (profile[1] + t * (2.0 * profile[2] + 3.0 * t * profile[3])) / half;
        match k {
            0 | 1 => 2.0 * length * dot(&point.radial, &across[k]),
            2 | 3 => (2.0 * point.station + slope) * dot(&point.radial, &across[k - 2]),
            _ => square(point),
        }
    };
    let cubics: [[f64; 4]; 5] = each!(k => best_cubic(&|point| column(k, point)));
    // The slab's size, unlike its radius, does not reward an axis that runs far away.
    let size: f64 =
        slab.iter().map(|point| difference(&point.radial, &slab[0].radial)).map(|v| dot(&v, &v)).sum();
    let mut products = [[0.0; 5]; 5];
    for point in slab {
        let row: [f64; 5] = each!(k => column(k, point) - dot(&cubics[k], &powers(point)));
        (0..5).for_each(|r| add_scaled(&mut products[r], row[r] * slab.len() as f64 / (size * size), &row));
    }
    products
}
