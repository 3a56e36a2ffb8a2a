//! Solves one point after another, and keeps the discretised mesh for as long as they share it.

use crate::case::CaseSettings;
use crate::error::Result;
use crate::parallel::{Part, World};
use crate::run::output_choice::OutputChoice;
use crate::run::solve::Solve;
use crate::simulation::{AnyProblem, Problem, Purpose, Simulation};
use crate::solver::Status;
use std::rc::Rc;

/// Every method is collective.
pub struct PointSolver {
    pub world: World,
    kept: Option<KeptMesh>,
}

enum KeptMesh {
    Plane(Box<Discretised<2, 4>>),
    Solid(Box<Discretised<3, 5>>),
}

struct Discretised<const D: usize, const M: usize> {
    problem: Problem<D>,
    part: Rc<Part<D>>,
    simulation: Simulation<D, M>,
}

impl PointSolver {
    pub fn new(world: World) -> PointSolver {
        PointSolver { world, kept: None }
    }

    pub fn solve(&mut self, case: &CaseSettings, run: Solve, output: &OutputChoice) -> Result<Status> {
        match &mut self.kept {
            Some(KeptMesh::Plane(kept)) if kept.problem.case.has_mesh_of(case) => {
                return kept.solve_next(case, run, output);
            }
            Some(KeptMesh::Solid(kept)) if kept.problem.case.has_mesh_of(case) => {
                return kept.solve_next(case, run, output);
            }
            _ => self.kept = None,
        }
        let status;
        (self.kept, status) =
            match AnyProblem::load(Purpose::Solving, self.world, case.clone(), &run.stopper.interrupt)? {
                AnyProblem::Plane(problem) => Discretised::solve_first(problem, run, output, KeptMesh::Plane),
                AnyProblem::Solid(problem) => Discretised::solve_first(problem, run, output, KeptMesh::Solid),
            }?;
        Ok(status)
    }
}

impl<const D: usize, const M: usize> Discretised<D, M> {
    fn solve_first(
        mut problem: Problem<D>,
        run: Solve,
        output: &OutputChoice,
        keep: fn(Box<Self>) -> KeptMesh,
    ) -> Result<(Option<KeptMesh>, Status)> {
        if let Some(settings) = problem.case.adapt.clone() {
            return Ok((None, run.with_adaptation::<D, M>(problem, &settings, output)?));
        }
        let mut part = problem.distribute()?;
        let mut simulation = Simulation::<D, M>::new(&problem.case, &mut part)?;
        let part = Rc::new(part);
        let status = run.on_part(&mut problem, &part, &mut simulation, output)?;
        Ok((Some(keep(Box::new(Discretised { problem, part, simulation }))), status))
    }

    fn solve_next(&mut self, case: &CaseSettings, run: Solve, output: &OutputChoice) -> Result<Status> {
        case.check_against(D, &self.part.mesh.boundary_names)?;
        self.simulation.set_case(case, &self.part)?;
        self.problem.set_case(case, &self.part);
        run.on_part(&mut self.problem, &self.part, &mut self.simulation, output)
    }
}
