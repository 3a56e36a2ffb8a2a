//! Solves one point after another, and keeps the discretised mesh for as long as they share it.

use super::shared_mesh::checkpoints_in;
use crate::case::CaseSettings;
use crate::driver::Driver;
use crate::error::Result;
use crate::parallel::World;
use crate::run::first_mesh;
use crate::run::output_choice::OutputChoice;
use crate::run::solve::Solve;
use crate::simulation::{AnyProblem, CaseMesh, Purpose};
use crate::solver::Status;

/// Every method is collective.
pub struct PointSolver {
    pub world: World,
    /// On the root, the mesh of every point if that has been read already.
    source: Option<CaseMesh>,
    /// The case whose geometry `source` was made of.
    meshed: Option<CaseSettings>,
    kept: Option<KeptMesh>,
}

enum KeptMesh {
    Plane(Box<Driver<2, 4>>),
    Solid(Box<Driver<3, 5>>),
}

impl PointSolver {
    /// Any `source` is the mesh of this `case`.
    pub fn new(world: World, source: Option<CaseMesh>, case: &CaseSettings) -> PointSolver {
        let meshed = world.any(source.is_some()).then(|| case.clone());
        PointSolver { world, source, meshed, kept: None }
    }

    pub fn solve(&mut self, case: &CaseSettings, mut run: Solve, output: &OutputChoice) -> Result<Status> {
        match &mut self.kept {
            Some(KeptMesh::Plane(driver)) if driver.problem.case.has_mesh_of(case) => {
                driver.set_case(case)?
            }
            Some(KeptMesh::Solid(driver)) if driver.problem.case.has_mesh_of(case) => {
                driver.set_case(case)?
            }
            _ => self.kept = None,
        }
        let mut mesh = match self.kept.take() {
            Some(kept) => kept,
            None => {
                let (interrupt, is_geometry) =
                    (&run.stopper.interrupt, case.mesh.meshed_geometry().is_some());
                if is_geometry && !self.meshed.as_ref().is_some_and(|meshed| meshed.has_mesh_of(case)) {
                    let checkpoints = output.directory.parent().into_iter().flat_map(checkpoints_in);
                    self.source = first_mesh::obtain(self.world, case, checkpoints, interrupt)?;
                    self.meshed = Some(case.clone());
                }
                let source = if case.adapt.is_some() || is_geometry {
                    self.source.clone()
                } else {
                    self.source.take()
                };
                match AnyProblem::load_from(source, Purpose::Solving, self.world, case.clone(), interrupt)? {
                    AnyProblem::Plane(problem) => KeptMesh::Plane(Box::new(run.prepare(problem, output)?)),
                    AnyProblem::Solid(problem) => KeptMesh::Solid(Box::new(run.prepare(problem, output)?)),
                }
            }
        };
        let status = match &mut mesh {
            KeptMesh::Plane(driver) => run.solve(driver, output),
            KeptMesh::Solid(driver) => run.solve(driver, output),
        };
        // An adapted mesh suits only its own point.
        self.kept = case.adapt.is_none().then_some(mesh);
        status
    }
}
