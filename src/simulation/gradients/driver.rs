//! Adds the gradients that a case asks for to the results of its solve.

use super::steady_flow::{SolvedAdjoint, SteadyFlow};
use crate::case::GradientSettings;
use crate::error::{Error, Result};
use crate::fem::{Assembly, Formulation};
use crate::numbers::{in_space, release_freed_memory, scaled};
use crate::parallel::Part;
use crate::simulation::discrete::Simulation;
use crate::simulation::observer::{FinalState, Observer};
use crate::simulation::results::{Gradient, Outcome, Sensitivity};
use crate::solver::Status;
use crate::tuning::adjoint::{LOOSEST_FLOW, TOLERANCE};
use std::time::Instant;

impl<const D: usize, const M: usize> Simulation<D, M> {
    /// A run that lacks any gradient does not count as converged.
    pub(in crate::simulation) fn add_gradients(
        &self,
        part: &Part<D>,
        outcome: &mut Outcome,
        state: &mut FinalState,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let Some(settings) = &self.case().gradient else { return Ok(()) };
        if outcome.status == Status::NotConverged {
            outcome.warnings.push("there are no gradients, because the flow did not converge.".into());
        }
        if outcome.status != Status::Converged {
            return Ok(());
        }
        if outcome.residual > LOOSEST_FLOW && outcome.iterations.nonlinear() > 0 {
            outcome.warnings.push(format!(
                "the flow's residual is only {:.1e}, and gradients need a well converged flow. \
                 Lower solver.tolerance to {LOOSEST_FLOW:e} or less.",
                outcome.residual
            ));
        }
        release_freed_memory();
        let (flow, began) = (SteadyFlow::new(self, part, state)?, Instant::now());
        // A fault here, such as a bad option for PETSc, must not cost the flow.
        match flow.differentiate(settings, outcome, (observer, state)) {
            Ok(sensitivities) => state.sensitivities = sensitivities,
            Err(Error::Stopped(_)) => outcome.status = Status::Stopped,
            Err(error) => {
                (outcome.status, outcome.gradients) = (Status::NotConverged, Vec::new());
                outcome.warnings.push(format!("the flow converged, but there are no gradients: {error}"));
            }
        }
        outcome.seconds.push(("gradients".into(), began.elapsed().as_secs_f64()));
        Ok(())
    }
}

impl<const D: usize, const M: usize> SteadyFlow<'_, D, M> {
    fn differentiate(
        &self,
        settings: &GradientSettings,
        outcome: &mut Outcome,
        watch: (&mut dyn Observer, &mut FinalState),
    ) -> Result<Vec<Sensitivity>> {
        let loads = if settings.stability { self.stability_objectives() } else { Vec::new() };
        let objectives = [&settings.of[..], &loads].concat();
        let all = self.adjoints(&objectives, TOLERANCE[0], watch)?;
        let (adjoints, of_loads) = all.split_at(settings.of.len());
        release_freed_memory();
        if settings.stability && of_loads.iter().all(|solved| is_converged(solved, outcome)) {
            outcome.stability = self.stability(of_loads)?;
        }
        if adjoints.is_empty() {
            return Ok(Vec::new());
        }
        let by_numbers: Vec<_> =
            settings.by.iter().map(|number| self.by_number(number, adjoints)).collect::<Result<_>>()?;
        let is_steady = self.data.formulation() == Formulation::Steady;
        let assembly =
            is_steady.then(|| Assembly::new(self.part, self.problem.geometry().order, Formulation::Steady));
        if !is_steady {
            outcome.warnings.push(
                "only the \"roe\" scheme has gradients by the mesh's points, so they are left out.".into(),
            );
        }
        let mut sensitivities = Vec::new();
        for (index, solved) in adjoints.iter().enumerate() {
            let (name, residual) = (&solved.objective.name, solved.adjoint.residual);
            let has_converged = is_converged(solved, outcome);
            if has_converged {
                sensitivities.push(self.sensitivity(assembly.as_ref(), solved)?);
            }
            let named = settings
                .by
                .iter()
                .zip(&by_numbers)
                .map(|(number, slopes)| (number.key.clone(), slopes[index]));
            outcome.gradients.push(Gradient {
                objective: name.clone(),
                iterations: solved.adjoint.iterations,
                residual,
                seconds: self.problem.world().max(solved.seconds),
                by_numbers: has_converged.then(|| named.collect()),
            });
        }
        Ok(sensitivities)
    }

    fn sensitivity(
        &self,
        assembly: Option<&Assembly<D>>,
        solved: &SolvedAdjoint<D, M>,
    ) -> Result<Sensitivity> {
        let (units, weights) = (self.data.units, self.part.halo.states_with_ghosts(solved.weights.clone()));
        // A source is subtracted from its row.
        let by_momentum = |weights| in_space(&scaled(&units.gas.momentum(weights), -1.0 / units.pressure()));
        Ok(Sensitivity {
            objective: solved.objective.name.clone(),
            by_mass: weights.iter().map(|weights| -weights[0] / (units.density * units.speed)).collect(),
            by_momentum: weights.iter().map(by_momentum).collect(),
            by_energy: weights
                .iter()
                .map(|weights| -weights[M - 1] / (units.pressure() * units.speed))
                .collect(),
            shape: assembly.map(|assembly| self.shape_sensitivity(assembly, solved)).transpose()?,
        })
    }
}

/// If the adjoint did not converge, the `outcome` says so.
fn is_converged<const D: usize, const M: usize>(solved: &SolvedAdjoint<D, M>, outcome: &mut Outcome) -> bool {
    let (name, residual) = (&solved.objective.name, solved.adjoint.residual);
    if residual <= TOLERANCE[0] {
        return true;
    }
    outcome.status = Status::NotConverged;
    outcome.warnings.push(match outcome.loads.figure(&solved.objective.figure).is_nan() {
        true => format!("the flow converged, but has no `{name}`, and so no gradient of it."),
        false => format!(
            "the flow converged, but the adjoint of `{name}` did not: its residual is {residual:.1e}, so it gives no \
             gradient. The flow may be near to having several solutions, as with separation or a smooth lifting \
             body. Try another mesh, or a lower scheme.q."
        ),
    });
    false
}
