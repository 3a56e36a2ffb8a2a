//! Derivatives by the numbers of a case. Each takes two residuals at the fixed state, and no solve.

use super::steady_flow::{SolvedAdjoint, SteadyFlow};
use crate::case::{CaseNumber, CaseSettings};
use crate::error::Result;
use crate::numbers::dot;
use crate::scheme::Evaluation;
use crate::simulation::figures::boundary_flows::BoundaryIntegrator;
use crate::simulation::figures::off_body::OffBodyFigure;
use crate::simulation::input::data::CaseData;
use crate::solver::BoundaryValues;
use crate::tuning::adjoint::STEP;

impl<const D: usize, const M: usize> SteadyFlow<'_, D, M> {
    /// For each adjoint. At the end of the number's range, the derivative is one-sided.
    pub fn by_number(&self, number: &CaseNumber, adjoints: &[SolvedAdjoint<D, M>]) -> Result<Vec<f64>> {
        let at = |shift: f64| -> Result<(f64, Vec<f64>)> {
            let value = number.value + shift * number.scale;
            let case = self.problem.world().agree(self.data.case.with_numbers([(&*number.key, value)]))?;
            Ok((value, self.lagrangians(&case, adjoints)?))
        };
        let ((ahead, at_ahead), (behind, at_behind)) = match (at(STEP), at(-STEP)) {
            (Ok(ahead), Ok(behind)) => (ahead, behind),
            (one, other) => (one.or(other)?, at(0.0)?),
        };
        Ok(at_ahead.iter().zip(at_behind).map(|(high, low)| (high - low) / (ahead - behind)).collect())
    }

    /// Q − ψ·R in another case, at the same dimensionless state.
    pub fn lagrangians(&self, case: &CaseSettings, adjoints: &[SolvedAdjoint<D, M>]) -> Result<Vec<f64>> {
        let (data, geometry, u) =
            (CaseData::new(case, self.part)?, self.problem.geometry(), self.problem.state());
        let parameters = data.parameters(geometry, data.conditions(geometry, 0.0)?);
        let evaluation = Evaluation::new(self.problem.evaluation().discretisation(), parameters, u);
        let values = BoundaryValues::new(geometry, u, &evaluation.patch_fluxes());
        let mut loads = BoundaryIntegrator::new(&data, self.part, geometry).loads(&values);
        loads.off_body = OffBodyFigure::values(self.off_body, &data, self.part, u);
        let lagrangian = |solved: &SolvedAdjoint<D, M>| {
            let products = solved.adjoint.vector.iter().zip(evaluation.residual()).map(|(a, b)| dot(a, b));
            loads.figure(&solved.objective.figure) - self.problem.world().sum(products.sum::<f64>())
        };
        Ok(adjoints.iter().map(lagrangian).collect())
    }
}
