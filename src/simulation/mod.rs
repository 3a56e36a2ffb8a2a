//! Turns a case into a dimensionless discrete problem, and its state back into the user's units.

mod advice;
mod data;
mod integrals;
mod relay;
mod results;
mod units;

pub use crate::solver::Control;
pub use results::{BoundaryFlow, Fields, Flow, Observer, Outcome};

use crate::case::Case;
use crate::error::{Error, Result};
use crate::fem::{Geometry, Sweep, cell_pairs};
use crate::numbers::each;
use crate::parallel::Part;
use crate::scheme::Scheme;
use crate::solver::{self, Clock, Equations, Kernel, Level, RestartState, Strategy};
use data::Data;
use relay::Relay;

/// Peak memory of a solve, as measured on quadrilaterals and hexahedra; simplices take less.
pub fn bytes_per_node(dimension: usize) -> f64 {
    if dimension == 2 { 5000.0 } else { 13_000.0 }
}

/// Every method is collective.
pub struct Simulation<const D: usize, const M: usize> {
    data: Data<D, M>,
    equations: Equations<D, M>,
    levels: Vec<Level<D, M>>,
    /// The checkpoint or seed before the solve, and the place to resume from after it.
    saved: Option<RestartState>,
    initial_totals: [f64; M],
}

impl<const D: usize, const M: usize> Simulation<D, M> {
    /// Renumbers the part's nodes.
    pub fn new(case: &Case, part: &mut Part<D>) -> Result<Self> {
        let sweep = Sweep::along(case.stream());
        part.renumber(&sweep.order(part));
        let mut geometry = Geometry::new(part, sweep);
        let data = Data::new(case, part)?;
        let state = data.initial_state(part, &geometry)?;
        let conditions = data.conditions(&geometry, 0.0)?;
        data.check_exact(&geometry)?;
        if case.time.is_none() {
            geometry.m_ij = Vec::new();
        }
        let is_sequenced = case.time.is_none() && case.solver.strategy == Strategy::Adaptive;
        let levels = if is_sequenced {
            solver::coarse_levels(data.units.gas, &geometry, &conditions)
        } else {
            Vec::new()
        };
        let scheme =
            Scheme::new(data.units.gas, geometry, case.scheme.clone(), conditions, || cell_pairs(part));
        let equations = Equations::new(scheme, state);
        let initial_totals = integrals::totals(&equations.scheme.geometry, &equations.u);
        Ok(Simulation { data, equations, levels, saved: None, initial_totals })
    }

    pub fn restore(&mut self, mut saved: RestartState) -> Result<()> {
        let (gas, owned) = (self.data.units.gas, self.equations.u.len());
        self.data.units.adopt(&mut saved);
        let is_whole =
            saved.nodal.values().all(|(width, values)| *width > 0 && values.len() == width * owned);
        let is_physical = saved
            .field(RestartState::STATE)
            .is_some_and(|state| state.iter().all(|u| u[0] > 0.0 && gas.pressure(u) > 0.0));
        if self.equations.world().any(!(is_whole && is_physical)) {
            let path = self.data.case.output.directory.display();
            return Err(Error::Input(format!(
                "{path}: the checkpoint holds no physical state.\nRun without --resume to start afresh."
            )));
        }
        self.saved = Some(saved);
        Ok(())
    }

    /// Starts from the result of another case.
    pub fn seed(&mut self, fields: &Fields) {
        let state = (0..self.equations.u.len()).map(|node| {
            self.data.units.state(fields.density[node], fields.velocity[node], fields.pressure[node])
        });
        let state: Vec<[f64; M]> = state.collect();
        self.initial_totals = integrals::totals(&self.equations.scheme.geometry, &state);
        self.saved.insert(RestartState::default()).set_field(RestartState::STATE, state);
    }

    pub fn solve(&mut self, part: &Part<D>, observer: &mut dyn Observer) -> Result<Outcome> {
        let Simulation { data, equations, .. } = self;
        let (settings, from) = (&data.case.solver, self.saved.take());
        let mut relay = Relay { observer, units: data.units, halo: &part.halo };
        let ending = match data.case.time {
            None => {
                solver::solve_steady(equations, std::mem::take(&mut self.levels), settings, from, &mut relay)?
            }
            Some(time) => {
                let set_time = |scheme: &mut Scheme<D, M>, time: f64| data.set_time(scheme, time);
                let clock = Clock { settings: time, rate: data.units.speed, set_time: &set_time };
                solver::solve_transient(equations, &clock, settings, from, &mut relay)?
            }
        };

        let [initial, last] =
            [self.initial_totals, integrals::totals(&equations.scheme.geometry, &equations.u)]
                .map(|sums| data.units.to_user(&sums));
        let totals = [
            ("mass", last[0]),
            ("energy", last[M - 1]),
            ("initial_mass", initial[0]),
            ("initial_energy", initial[M - 1]),
        ];
        let spent = ending.seconds;
        let seconds = [
            ("coarse_levels", spent.coarse_levels),
            ("local_solves", spent.local_solves),
            ("residual", spent.residual),
            ("jacobian", spent.jacobian),
            ("jacobian_product", spent.jacobian_product),
            ("preconditioner_setup", spent.preconditioner_setup),
            ("preconditioner", spent.preconditioner),
        ];
        let named =
            |values: &[(&str, f64)]| values.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        let outcome = Outcome {
            status: ending.status,
            residual: ending.residual,
            iterations: ending.counts,
            local_work: equations.local_work,
            time: ending.time,
            time_steps: ending.time_steps,
            boundaries: integrals::boundary_flows(data, &equations.scheme),
            totals: named(&totals),
            errors: integrals::errors(data, part, equations.scheme.state(), ending.time)?,
            seconds: named(&seconds),
            warnings: advice::warnings(data, equations, ending.status),
        };
        self.saved = Some(ending.saved);
        Ok(outcome)
    }

    pub fn jacobian_error(&mut self) -> f64 {
        solver::jacobian_error(
            &mut self.equations,
            self.data.case.time.map(|time| time.step * self.data.units.speed),
        )
    }

    pub fn time_kernels(&mut self) -> Vec<Kernel> {
        solver::time_kernels(&mut self.equations)
    }
}

impl<const D: usize, const M: usize> Flow for Simulation<D, M> {
    fn fields(&mut self) -> Fields {
        let scheme = &self.equations.scheme;
        self.data.units.fields(&scheme.geometry.halo, &self.equations.u, scheme.detector().collect())
    }

    fn saved(&mut self) -> RestartState {
        self.data.units.stamp(self.saved.clone().unwrap_or_default())
    }
}

/// A point or vector of the mesh's dimension, in space.
fn in_space<const D: usize>(x: &[f64; D]) -> [f64; 3] {
    each!(d => if d < D { x[d] } else { 0.0 })
}
