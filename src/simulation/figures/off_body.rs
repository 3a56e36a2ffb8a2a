//! Figures that are read in the gas: a probe's value, and the pressure along a line.

use crate::case::{CaseSettings, Figure, Objective, ProbeQuantity};
use crate::error::{Error, Result};
use crate::fem::{LocatedPoints, PointStencil, line_rule};
use crate::numbers::Real;
use crate::parallel::Part;
use crate::simulation::input::data::CaseData;
use std::array::from_fn;

/// A figure with its samples, located in one part.
pub struct OffBodyFigure<const D: usize> {
    pub objective: Objective,
    /// On all ranks, each with its weight.
    pub samples: Vec<([f64; D], f64)>,
    /// Of this rank's samples.
    pub stencils: Vec<PointStencil>,
}

impl<const D: usize> OffBodyFigure<D> {
    /// Those that the case names, or an error if one reaches outside the mesh. Collective.
    pub fn all_of(case: &CaseSettings, part: &Part<D>) -> Result<Vec<Self>> {
        let mut figures: Vec<Self> = Vec::new();
        for objective in case.objectives().filter(|objective| objective.figure.is_off_body()) {
            if figures.iter().all(|other| other.objective != *objective) {
                figures.push(Self::new(objective, case, part)?);
            }
        }
        Ok(figures)
    }

    fn new(objective: &Objective, case: &CaseSettings, part: &Part<D>) -> Result<Self> {
        let in_mesh = |point: [f64; 3]| -> [f64; D] { from_fn(|k| point[k]) };
        let (key, subject, samples) = match &objective.figure {
            Figure::Probe(name, _) => {
                let probe = case.output.probes.iter().find(|probe| probe.name == *name);
                let point = probe.expect("the figure names a probe").point;
                ("probes", format!("the probe `{name}`"), vec![(in_mesh(point), 1.0)])
            }
            Figure::LinePressure(name) => {
                let line = case.output.lines.iter().find(|line| line.name == *name);
                let line = line.expect("the figure names a line");
                (
                    "lines",
                    format!("the whole line `{name}`"),
                    line_rule(part, in_mesh(line.from), in_mesh(line.to)),
                )
            }
            _ => unreachable!("other figures are on the boundaries"),
        };
        let points = Vec::from_iter(samples.iter().map(|&(point, _)| point));
        let LocatedPoints { found, stencils } = LocatedPoints::new(part, &points);
        if let Some(outside) = found.iter().position(|found| !found) {
            let message = format!(
                "`{}` needs {subject} in the gas, but the point {:?} lies outside the mesh; move it",
                objective.name,
                points[outside].map(|x| x as f32)
            );
            return Err(Error::Input(case.warning_at(&["output", key], message)));
        }
        Ok(OffBodyFigure { objective: objective.clone(), samples, stencils })
    }

    /// Each of the `figures` with its value, from the state at the owned nodes. Collective.
    pub fn values<const M: usize>(
        figures: &[Self],
        data: &CaseData<D, M>,
        part: &Part<D>,
        state: &[[f64; M]],
    ) -> Vec<(Objective, f64)> {
        let value = |figure: &Self| figure.value(part, &figure.field(data, part, state));
        figures.iter().map(|figure| (figure.objective.clone(), value(figure))).collect()
    }

    /// What is sampled, at each local node. Collective.
    pub fn field<const M: usize>(
        &self,
        data: &CaseData<D, M>,
        part: &Part<D>,
        state: &[[f64; M]],
    ) -> Vec<f64> {
        part.halo.with_ghosts(state[..part.halo.owned()].iter().map(self.quantity(data)).collect())
    }

    /// What is sampled, as a function of a node's state. It is in the user's units.
    pub fn quantity<T: Real, const M: usize>(&self, data: &CaseData<D, M>) -> impl Fn(&[T; M]) -> T {
        let (units, gas, model) = (data.units, data.units.gas, data.case.gas.model);
        let [undisturbed, gas_constant] = [data.case.undisturbed_pressure(), data.case.gas.gas_constant]
            .map(|found| found.unwrap_or(f64::NAN));
        move |u| {
            let (density, pressure) = (u[0] * units.density, gas.pressure(u) * units.pressure());
            match self.objective.figure {
                Figure::Probe(_, ProbeQuantity::Pressure) => pressure,
                Figure::Probe(_, ProbeQuantity::Density) => density,
                Figure::Probe(_, ProbeQuantity::Temperature) => {
                    model.temperature([density, pressure]) * gas_constant.recip()
                }
                Figure::Probe(_, ProbeQuantity::Mach) => {
                    // The root has no slope in gas at rest.
                    let square = gas.mach_squared(u);
                    square.if_positive(square.sqrt(), T::constant(0.0))
                }
                _ => (pressure - undisturbed) * undisturbed.recip(),
            }
        }
    }

    /// From its [`Self::field`]. Collective.
    fn value(&self, part: &Part<D>, field: &[f64]) -> f64 {
        let term = |stencil: &PointStencil| {
            let sample = stencil.interpolate(|node| field[node as usize]);
            if self.is_line() { self.samples[stencil.index].1 * sample * sample } else { sample }
        };
        let total = part.halo.world().sum(self.stencils.iter().map(term).sum::<f64>());
        if self.is_line() { total.sqrt() } else { total }
    }

    /// The derivative by the sample of each stencil. Collective.
    pub fn by_samples(&self, part: &Part<D>, field: &[f64]) -> Vec<f64> {
        let value = self.value(part, field);
        let slope = |stencil: &PointStencil| match self.is_line() {
            true if value == 0.0 => 0.0,
            true => self.samples[stencil.index].1 * stencil.interpolate(|node| field[node as usize]) / value,
            false => 1.0,
        };
        self.stencils.iter().map(slope).collect()
    }

    fn is_line(&self) -> bool {
        matches!(self.objective.figure, Figure::LinePressure(_))
    }
}
