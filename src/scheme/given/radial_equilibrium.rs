//! The rise of pressure that holds swirling gas in its circles: dp/dr = ρ vθ² / r, in the mean round the axis.

use crate::fem::Geometry;
use crate::numbers::{Real, add_scaled, cross, difference, dot, each, in_space, norm, scaled};
use crate::parallel::World;
use crate::tuning::boundary::RADIAL_STATIONS;

#[derive(Clone)]
struct Sample<const D: usize> {
    /// The station at or below the patch's radius, and the share of the way to the next.
    station: usize,
    share: f64,
    area: f64,
    /// The unit vector round the axis, over the root of the radius.
    swirl: [f64; D],
}

/// The mean dp/dr is taken at evenly spaced radii, and integrated by the trapezoidal rule. Every method that takes a
/// world is collective, and has a value for each patch of the outlet on this rank.
#[derive(Clone)]
pub struct RadialEquilibrium<const D: usize> {
    samples: Vec<Sample<D>>,
    /// Each station that has any area near it, with that area and its radius.
    stations: Vec<(usize, f64, f64)>,
}

impl<const D: usize> RadialEquilibrium<D> {
    /// About the axis through `centre` along the unit vector `direction`.
    pub fn new(geometry: &Geometry<D>, patches: &[usize], [centre, direction]: [[f64; 3]; 2]) -> Self {
        let world = geometry.halo.world();
        let round = |&patch: &usize| {
            let position = in_space(&geometry.position[geometry.patches[patch].node as usize]);
            cross(&direction, &difference(&position, &centre))
        };
        let radii = || patches.iter().map(|patch| norm(&round(patch)));
        let least = world.min(radii().fold(f64::MAX, f64::min));
        let spacing = (world.max(radii().fold(0.0, f64::max)) - least) / (RADIAL_STATIONS - 1) as f64;
        let sample = |(patch, radius): (&usize, f64)| {
            let place = if spacing > 0.0 { (radius - least) / spacing } else { 0.0 };
            let station = (place as usize).min(RADIAL_STATIONS - 2);
            // A node on the axis has a radius of round-off, and no swirl.
            let factor = if radius > 1e-3 * spacing { radius.powf(-1.5) } else { 0.0 };
            let swirl = scaled(&round(patch), factor);
            let (share, area) = (place - station as f64, geometry.patches[*patch].area());
            Sample { station, share, area, swirl: each!(d => swirl[d]) }
        };
        let mut found = RadialEquilibrium {
            samples: patches.iter().zip(radii()).map(sample).collect(),
            stations: Vec::new(),
        };
        let areas = found.spread(world, found.samples.iter().map(|sample| sample.area));
        let used = areas.into_iter().enumerate().filter(|&(_, area)| area > 0.0);
        found.stations = used.map(|(station, area)| (station, area, station as f64 * spacing)).collect();
        found
    }

    /// ρ vθ² / r at one of the patches.
    pub fn gradient<T: Real, const M: usize>(&self, index: usize, u: &[T; M]) -> T {
        dot(&each!(d => u[1 + d]), &self.samples[index].swirl.map(T::constant)).squared() / u[0]
    }

    /// The rise from the least radius. It is linear in the `gradients`.
    pub fn rises(&self, world: World, gradients: impl Iterator<Item = f64>) -> Vec<f64> {
        let sums =
            self.spread(world, gradients.zip(&self.samples).map(|(value, sample)| value * sample.area));
        let mut rises = vec![0.0; RADIAL_STATIONS];
        for &[(inner, inner_area, from), (outer, outer_area, to)] in self.stations.array_windows() {
            rises[outer] =
                rises[inner] + 0.5 * (to - from) * (sums[inner] / inner_area + sums[outer] / outer_area);
        }
        self.interpolated(&rises).collect()
    }

    /// The transpose of [`Self::rises`].
    pub fn by_gradients(&self, world: World, by_rises: &[f64]) -> Vec<f64> {
        let (mut by_rises, mut by_sums) =
            (self.spread(world, by_rises.iter().copied()), vec![0.0; RADIAL_STATIONS]);
        for &[(inner, inner_area, from), (outer, outer_area, to)] in self.stations.array_windows().rev() {
            by_rises[inner] += by_rises[outer];
            by_sums[inner] += 0.5 * (to - from) * by_rises[outer] / inner_area;
            by_sums[outer] += 0.5 * (to - from) * by_rises[outer] / outer_area;
        }
        self.interpolated(&by_sums).zip(&self.samples).map(|(value, sample)| value * sample.area).collect()
    }

    /// Each station's sum of the `values`, which the two round each patch share.
    fn spread(&self, world: World, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; RADIAL_STATIONS];
        for (value, &Sample { station, share, .. }) in values.zip(&self.samples) {
            let pair = sums[station..].first_chunk_mut().expect("the last station begins no interval");
            add_scaled(pair, value, &[1.0 - share, share]);
        }
        world.sum_each(&mut sums);
        sums
    }

    fn interpolated(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        let at = |&Sample { station, share, .. }: &Sample<D>| {
            (1.0 - share) * values[station] + share * values[station + 1]
        };
        self.samples.iter().map(at)
    }
}
