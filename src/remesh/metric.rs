//! The metric that minimises the Lᵖ error of interpolation for a given number of nodes.

use super::adaptive_mesh::AdaptiveMesh;
use super::boundary_metric::BoundaryMetric;
use super::goal::GoalError;
use super::gradation::Gradation;
use super::hessian::HessianRecovery;
use super::simplex::measure;
use super::tensor::{IDENTITY, Spectrum, Tensor, determinant};
use crate::numbers::{add_scaled, each, in_space, scaled};
use crate::parallel::Part;
use crate::tuning::metric::*;

/// What the mesh should resolve.
pub struct MetricSources<'a> {
    /// With values at all nodes.
    pub fields: &'a [Vec<f64>],
    /// About how many nodes the next mesh will have.
    pub nodes: u64,
    /// An error for the metric to minimise in place of the fields' own.
    pub goal: Option<&'a GoalError>,
    /// For each node, from 0 to 1: how far its discontinuity is placed by the smooth flow round it. That place is
    /// no more accurate than the smooth flow, so the discontinuity must not be much thinner than the cells there.
    pub mobility: &'a [f64],
    /// For each node, the most aspect ratio of its cells.
    pub aspect_ratios: &'a [f64],
    /// For each node, the size below which its cells would resolve nothing. It may be 0.
    pub least_sizes: &'a [f64],
    /// For each boundary.
    pub is_wall: &'a [bool],
}

/// What a solution asks of the next mesh, at the owned nodes of its own.
pub struct MetricField<'a, const D: usize> {
    part: &'a Part<D>,
    gradation: Gradation<'a, D>,
    volumes: Vec<f64>,
    /// The optimal metric, up to one factor.
    optimal: Vec<Spectrum>,
    /// The square of the longest edge.
    longest: Vec<f64>,
    least_sizes: Vec<f64>,
    boundary: BoundaryMetric,
    /// The length of the domain's diagonal.
    extent: f64,
}

impl<'a, const D: usize> MetricField<'a, D> {
    /// Collective.
    pub fn new(part: &'a Part<D>, mesh: &AdaptiveMesh, sources: &MetricSources) -> Self {
        let (recovery, shape) = (HessianRecovery::new(part), &mesh.shape);
        let (total, norm, flat) = match sources.goal {
            Some(goal) => (goal.hessians.clone(), 1.0, NO_ERROR),
            None => (capped_hessians(&recovery, sources), NORM, FLAT / shape.extent.powi(2)),
        };
        let optimal = |(hessian, aspect_ratio): (&Tensor, &f64)| {
            let spectrum = Spectrum::of(hessian, D);
            let floor = (spectrum.largest() / aspect_ratio.powi(2)).max(flat);
            let spectrum = spectrum.map(|value| value.max(floor));
            let weight = spectrum.determinant().powf(-1.0 / (2.0 * norm + D as f64));
            spectrum.map(|value| weight * value)
        };
        let mut field = MetricField {
            part,
            gradation: Gradation::new(part),
            volumes: recovery.volumes(),
            optimal: total.iter().zip(sources.aspect_ratios).map(optimal).collect(),
            longest: recovery.second_differences(&vec![IDENTITY; total.len()]),
            least_sizes: sources.least_sizes.to_vec(),
            boundary: BoundaryMetric::new(part, mesh, sources.is_wall),
            extent: shape.extent,
        };
        field.widen_mobile_discontinuities(
            sources.mobility,
            MOBILE_THINNING[usize::from(sources.goal.is_some())],
        );
        field
    }

    fn widen_mobile_discontinuities(&mut self, mobility: &[f64], thinning: f64) {
        // The geometric mean of the metric, over the nodes that the rest of the flow will get.
        let mut sums = [0.0; 2];
        for ((metric, volume), mobility) in self.optimal.iter().zip(&self.volumes).zip(mobility) {
            let nodes = (1.0 - mobility) * volume * metric.determinant().sqrt();
            add_scaled(&mut sums, nodes, &[metric.determinant().ln() / D as f64, 1.0]);
        }
        self.part.halo.world().sum_each(&mut sums);
        let ceiling = thinning.powi(2) * (sums[0] / sums[1]).exp();
        for (metric, mobility) in self.optimal.iter_mut().zip(mobility) {
            let factor = (ceiling / metric.largest()).min(1.0).powf(*mobility);
            *metric = metric.map(|value| factor * value);
        }
    }

    /// The logarithm of the metric at each point. Its `complexity`, ∫ √det, is in proportion to the nodes of
    /// the mesh that fits it. Collective.
    pub fn logarithms(&self, complexity: f64) -> Vec<Tensor> {
        let exponent = 2.0 / D as f64;
        let [lowest, highest] = [LARGEST_SIZE, SMALLEST_SIZE].map(|share| (share * self.extent).powi(-2));
        let fineness = complexity.powf(exponent);
        let metric = |node: usize, factor: f64| {
            // The Hessian across very thin cells is noise, and their small volume would hide it from the integral.
            let factor =
                factor.min(MOST_REFINEMENT.powi(2) / (self.longest[node] * self.optimal[node].smallest()));
            let highest = self.least_sizes[node].powi(-2).clamp(lowest, highest);
            let bounded = self.optimal[node].map(|value| (factor * value).clamp(lowest, highest)).tensor();
            self.boundary.bound(node, &bounded, fineness, D)
        };
        let nodes = || 0..self.volumes.len();
        let growth = |reached: f64| (complexity / reached).powf(exponent);
        let lumped = |factor: f64| {
            let density = |node: usize| self.volumes[node] * determinant(&metric(node, factor), D).sqrt();
            self.part.halo.world().sum(nodes().map(density).sum::<f64>())
        };
        let optimal = nodes().map(|node| self.volumes[node] * self.optimal[node].determinant().sqrt());
        let mut factor = growth(self.part.halo.world().sum(optimal.sum::<f64>()));
        for _ in 0..SCALING_STEPS {
            factor *= growth(lumped(factor));
        }
        let graded = |factor: f64| self.gradation.apply(nodes().map(|node| metric(node, factor)).collect());
        let metrics = graded(factor * growth(self.complexity_of(&graded(factor))));
        let rest = growth(self.complexity_of(&metrics));
        let logarithms: Vec<Tensor> = metrics
            .iter()
            .map(|metric| Spectrum::of(metric, D).map(|value| (rest * value).ln()).tensor())
            .collect();
        self.part.node_of_point.iter().map(|&node| logarithms[node as usize]).collect()
    }

    /// Of a metric at all nodes, whose logarithm is linear in each cell. Collective.
    fn complexity_of(&self, metrics: &[Tensor]) -> f64 {
        let (part, corners) = (self.part, (D + 1) as f64);
        let densities: Vec<f64> = metrics.iter().map(|metric| determinant(metric, D).sqrt()).collect();
        let logarithms: Vec<f64> = densities.iter().map(|density| density.ln()).collect();
        let of_cell = |cell: usize| {
            let points = part.mesh.cells.get(cell).1;
            let positions: [_; 4] = each!(k => in_space(&part.mesh.points[points[k.min(D)] as usize]));
            let mean = |values: &[f64]| {
                points.iter().map(|&point| values[part.node_of_point[point as usize] as usize]).sum::<f64>()
                    / corners
            };
            // This blend of the geometric and the arithmetic mean is right to second order.
            measure(&positions[..=D]) * (corners * mean(&logarithms).exp() + mean(&densities))
                / (corners + 1.0)
        };
        part.halo
            .world()
            .sum((0..part.owns_cell.len()).filter(|&cell| part.owns_cell[cell]).map(of_cell).sum::<f64>())
    }
}

/// The sum of the fields' absolute Hessians, with a strong jump counted as a weaker one.
///
/// No refinement lessens a jump, so the smooth flow is refined only until its second differences are about those of
/// the cap. With a fixed cap, all further nodes would go to shocks, and make them far thinner than the error in
/// their places.
fn capped_hessians<const D: usize>(recovery: &HessianRecovery<D>, sources: &MetricSources) -> Vec<Tensor> {
    let cap = MOST_JUMP * (FINE_MESH / (sources.nodes as f64).powf(2.0 / D as f64)).min(1.0);
    let mut total = vec![[0.0; 6]; recovery.volumes().len()];
    for field in sources.fields {
        for (total, hessian) in total.iter_mut().zip(recovery.hessians(field)) {
            add_scaled(total, 1.0, &Spectrum::of(&hessian, D).map(f64::abs).tensor());
        }
    }
    let jumps = recovery.second_differences(&total);
    total.iter().zip(jumps).map(|(hessian, jump)| scaled(hessian, (cap / jump).min(1.0))).collect()
}
