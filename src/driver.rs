//! The one way from a problem to its result, which the command, sweeps and the library all take.

use crate::case::CaseSettings;
use crate::child::Interrupt;
use crate::error::Result;
use crate::output::checkpoint::{Checkpoint, Position};
use crate::output::seed::Seed;
use crate::parallel::Part;
use crate::remesh::AdaptiveMesh;
use crate::simulation::{
    AdaptationObserver, AdaptationProgress, AdaptationStage, FinalState, Limits, Outcome, Problem,
    Simulation, Start,
};
use std::path::Path;
use std::rc::Rc;

/// A problem on its discretised mesh, for any number of solves. Every method is collective.
pub struct Driver<const D: usize, const M: usize> {
    pub problem: Problem<D>,
    pub mesh: DiscreteMesh<D, M>,
}

/// The present mesh, which an adaptation replaces, and the simulation on it.
pub enum DiscreteMesh<const D: usize, const M: usize> {
    Fixed(Rc<Part<D>>, Simulation<D, M>),
    Adaptive(AdaptationStage<D, M>, Limits),
}

impl<const D: usize, const M: usize> Driver<D, M> {
    /// Partitions the mesh, calls `partitioned`, and discretises the mesh. PETSc must be running.
    pub fn new(
        mut problem: Problem<D>,
        interrupt: &Interrupt,
        partitioned: &mut dyn FnMut(),
    ) -> Result<Self> {
        let mesh = if problem.case.adapt.is_some() {
            let first = problem.adaptive_mesh()?;
            partitioned();
            let stage = AdaptationStage::new(&problem.case, Rc::new(first), Default::default())?;
            problem.review(&stage.part);
            DiscreteMesh::Adaptive(stage, Limits { nodes: problem.capacity(), interrupt: interrupt.clone() })
        } else {
            let mut part = problem.distribute()?;
            partitioned();
            let simulation = Simulation::new(&problem.case, &mut part)?;
            DiscreteMesh::Fixed(Rc::new(part), simulation)
        };
        Ok(Driver { problem, mesh })
    }

    /// The present mesh in the form that can be adapted, if the case adapts.
    pub fn adaptive_mesh(&self) -> Option<&Rc<AdaptiveMesh>> {
        if let DiscreteMesh::Adaptive(stage, _) = &self.mesh { Some(&stage.mesh) } else { None }
    }

    /// Makes an adaptation go on from this mesh and progress.
    pub fn adapt_from(&mut self, mesh: Rc<AdaptiveMesh>, progress: AdaptationProgress) -> Result<()> {
        if let DiscreteMesh::Adaptive(stage, _) = &mut self.mesh {
            *stage = AdaptationStage::new(&self.problem.case, mesh, progress)?;
        }
        Ok(())
    }

    /// Takes another case on the same mesh. After an error it keeps the old one.
    pub fn set_case(&mut self, case: &CaseSettings) -> Result<()> {
        let (part, simulation) = self.mesh.part_and_simulation();
        let case = &case.on_mesh(D, &part.mesh.boundary_names)?;
        simulation.set_case(case, part)?;
        self.problem.set_case(case, part);
        Ok(())
    }

    /// The start that the result at `seed` gives, and any warning about it. With no seed it is the initial state.
    pub fn seeded(&self, seed: Option<&Path>) -> Result<(Start<M>, Option<String>)> {
        let Some(path) = seed else { return Ok((Start::Initial, None)) };
        let seed = Seed::read(path, self.mesh.part())?;
        Ok((self.mesh.simulation().warm_start(&seed.fields), seed.warning))
    }

    /// The start that a checkpoint at this `position` gives. An adaptation moves to the checkpoint's mesh.
    pub fn resumed(&mut self, checkpoint: &Checkpoint, position: &Position) -> Result<Start<M>> {
        if let Some(first) = self.adaptive_mesh() {
            let mesh = Rc::new(checkpoint.mesh_adapted_from(first)?);
            self.adapt_from(mesh, position.adaptation.clone().unwrap_or_default())?;
        }
        let (part, simulation) = self.mesh.part_and_simulation();
        let saved = checkpoint.saved(part)?;
        simulation.restore_trim(&saved, part)?;
        let start = simulation.resume(saved).map_err(|reason| checkpoint.refusal(&reason.to_string()))?;
        simulation.check_conditions_from(position.time)?;
        Ok(start)
    }
}

impl<const D: usize, const M: usize> DiscreteMesh<D, M> {
    pub fn part(&self) -> &Rc<Part<D>> {
        let (Self::Fixed(part, _) | Self::Adaptive(AdaptationStage { part, .. }, _)) = self;
        part
    }

    pub fn simulation(&self) -> &Simulation<D, M> {
        let (Self::Fixed(_, simulation) | Self::Adaptive(AdaptationStage { simulation, .. }, _)) = self;
        simulation
    }

    pub fn part_and_simulation(&mut self) -> (&Part<D>, &mut Simulation<D, M>) {
        let (Self::Fixed(part, simulation) | Self::Adaptive(AdaptationStage { part, simulation, .. }, _)) =
            self;
        (part, simulation)
    }

    /// Adapts if the case asks for that, solves, and finds the case's gradients.
    pub fn solve(
        &mut self,
        start: Start<M>,
        observer: &mut dyn AdaptationObserver<D>,
    ) -> Result<(Outcome, FinalState)> {
        match self {
            Self::Fixed(part, simulation) => simulation.solve(part, start, observer),
            Self::Adaptive(stage, limits) => stage.adapt(limits, start, observer),
        }
    }
}
