//! SNES with its KSP and PC, set to our defaults and then to the user's options.

use super::callbacks::{self, Context, Linearised};
use super::errors::{bad_options, call};
use super::ffi;
use super::matrix::Matrix;
use super::session::has_option;
use super::system::{Preconditioning, System};
use super::vector::{Vector, read, write};
use crate::error::Result;
use crate::parallel::World;
use crate::tuning::krylov::BUDGET;
use mpi::raw::AsRaw;
use std::ffi::{CStr, c_void};
use std::mem::ManuallyDrop;
use std::ptr;

/// PETSc's preconditioners that work on block matrices. The others get a scalar one.
const BLOCK_PRECONDITIONERS: [&CStr; 7] =
    [c"none", c"jacobi", c"pbjacobi", c"bjacobi", c"asm", c"ilu", c"sor"];

/// Restarts stall GMRES here. It allocates its vectors only as it comes to need them.
const RESTART: ffi::PetscInt = BUDGET.1 as ffi::PetscInt;

pub struct Snes {
    world: World,
    snes: ffi::SNES,
    ksp: ffi::KSP,
    pc: ffi::PC,
    operator: Matrix,
    /// Only when the user replaces our preconditioner with one of PETSc's.
    assembled: Option<Matrix>,
    x: Vector,
    f: Vector,
    length: usize,
    user_has_set: [bool; 2],
    has_failed: bool,
}

impl Snes {
    /// For `length` unknowns on this rank.
    pub fn new(world: World, length: usize, block: usize) -> Result<Snes> {
        let (mut snes, mut ksp, mut pc, mut search) =
            (ptr::null_mut(), ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
        call!(SNESCreate(world.communicator().as_raw(), &mut snes))?;
        call!(SNESSetType(snes, c"newtonls".as_ptr()))?;
        call!(SNESSetTolerances(snes, 0.0, 0.0, 0.0, ffi::PetscInt::MAX, ffi::PetscInt::MAX))?;
        call!(SNESSetDivergenceTolerance(snes, f64::MAX))?;
        // A linear solve that runs out of iterations still gives a useful step.
        call!(SNESSetMaxLinearSolveFailures(snes, ffi::PetscInt::MAX))?;
        call!(SNESGetLineSearch(snes, &mut search))?;
        call!(SNESLineSearchSetType(search, c"basic".as_ptr()))?;

        call!(SNESGetKSP(snes, &mut ksp))?;
        call!(KSPSetType(ksp, c"gmres".as_ptr()))?;
        call!(KSPGMRESSetRestart(ksp, RESTART))?;
        call!(KSPSetPCSide(ksp, ffi::PC_RIGHT))?;
        call!(KSPSetTolerances(ksp, 0.1, 0.0, f64::MAX, RESTART))?;
        call!(KSPGetPC(ksp, &mut pc))?;
        call!(PCSetType(pc, c"shell".as_ptr()))?;
        call!(PCShellSetName(
            pc,
            c"restricted additive Schwarz with block ILU of the approximate Jacobian".as_ptr()
        ))?;
        call!(PCShellSetApply(pc, Some(callbacks::precondition)))?;

        let x = Vector::new(world, length, block)?;
        let (f, operator) = (Vector::like(&x)?, Matrix::shell(world, &x, callbacks::multiply)?);
        let mut solver = Snes {
            world,
            snes,
            ksp,
            pc,
            operator,
            assembled: None,
            x,
            f,
            length,
            user_has_set: [false; 2],
            has_failed: false,
        };
        solver.attach(ptr::null_mut())?;
        Ok(solver)
    }

    /// Applies the user's options that start with `-prefix`.
    ///
    /// `widths` counts each block row's blocks in this rank's columns and in those of others.
    pub fn set_from_options(
        &mut self,
        prefix: Option<&CStr>,
        block: usize,
        widths: &[[usize; 2]],
    ) -> Result<()> {
        let prefix = prefix.map_or(ptr::null(), CStr::as_ptr);
        call!(SNESSetOptionsPrefix(self.snes, prefix))?;
        call!(SNESSetFromOptions(self.snes)).map_err(bad_options)?;
        self.user_has_set = [has_option(prefix, c"-ksp_rtol")?, has_option(prefix, c"-ksp_max_it")?];

        let mut kind = ptr::null();
        call!(PCGetType(self.pc, &mut kind))?;
        // SAFETY: the type was set above, so PETSc returns a terminated string.
        let kind = unsafe { CStr::from_ptr(kind) };
        if [c"ilu", c"icc"].contains(&kind) && self.world.size() > 1 {
            return Err(bad_options(format!(
                "its {kind:?} runs on one rank only; `-pc_type asm` and `bjacobi` use it on each."
            )));
        } else if kind != c"shell" {
            let storage = if BLOCK_PRECONDITIONERS.contains(&kind) { c"baij" } else { c"aij" };
            self.assembled = Some(Matrix::assembled(self.world, storage, block, widths)?);
        }
        Ok(())
    }

    fn approximation(&self) -> ffi::Mat {
        self.assembled.as_ref().unwrap_or(&self.operator).0
    }

    /// Points every callback at `context`.
    fn attach(&mut self, context: *mut c_void) -> Result<()> {
        let mut search = ptr::null_mut();
        call!(SNESSetFunction(self.snes, self.f.0, Some(callbacks::residual), context))?;
        // A null operator keeps the one in place, which `-snes_mf_operator` may have chosen.
        let operator = if context.is_null() { self.operator.0 } else { ptr::null_mut() };
        call!(SNESSetJacobian(
            self.snes,
            operator,
            self.approximation(),
            Some(callbacks::linearise),
            context
        ))?;
        call!(SNESSetConvergenceTest(self.snes, Some(callbacks::test_convergence), context, None))?;
        call!(SNESGetLineSearch(self.snes, &mut search))?;
        call!(SNESLineSearchSetPreCheck(search, Some(callbacks::adjust_step), context))?;
        call!(MatShellSetContext(self.operator.0, context))?;
        if self.assembled.is_none() {
            call!(PCShellSetContext(self.pc, context))?;
        }
        Ok(())
    }

    /// Runs `work` with the callbacks attached. An error in a callback replaces the one that PETSc makes of it.
    fn with_context(
        &mut self,
        system: &mut dyn System,
        precondition: Preconditioning,
        work: impl FnOnce(&Self, *mut Context) -> Result<()>,
    ) -> Result<()> {
        // `self` owns the matrix; this second handle only lends it to the callbacks.
        let mut handle = self.assembled.as_ref().map(|matrix| ManuallyDrop::new(Matrix(matrix.0)));
        let mut context = Context {
            linearised: Linearised::new(system),
            precondition,
            assembled: handle.as_deref_mut(),
            snes: self.snes,
            ksp: self.ksp,
            length: self.length,
            user_has_set: self.user_has_set,
            error: None,
        };
        let pointer = &raw mut context;
        let result = self.attach(pointer.cast()).and_then(|()| work(self, pointer));
        self.has_failed |= result.is_err();
        result.map_err(|error| context.error.take().unwrap_or(error))
    }

    pub fn set_start(&mut self, x: &[f64]) -> Result<()> {
        write(self.x.0, self.length, |entries| entries.copy_from_slice(x))
    }

    /// Newton's iteration from the start, until the system, an option of the user's or a breakdown ends it.
    ///
    /// Returns true for a breakdown, such as a step that is not finite.
    pub fn solve(&mut self, system: &mut dyn System, precondition: Preconditioning) -> Result<bool> {
        self.with_context(system, precondition, |solver, _| {
            call!(SNESSolve(solver.snes, ptr::null_mut(), solver.x.0))
        })?;
        let mut reason = 0;
        call!(SNESGetConvergedReason(self.snes, &mut reason))?;
        Ok(reason < 0 && reason != ffi::SNES_DIVERGED_MAX_IT)
    }

    /// One iteration outside SNES, with its KSP. It moves the start, and returns whether to go on.
    pub fn iterate_once(&mut self, system: &mut dyn System, precondition: Preconditioning) -> Result<bool> {
        let step = Vector::like(&self.x)?;
        self.with_context(system, precondition, |solver, pointer| {
            // SAFETY: the context is live, and each reference ends before PETSc can call back.
            let context = || unsafe { &mut *pointer };
            let (x, f) = (solver.x.0, solver.f.0);
            context().residual(x, f)?;
            context().linearise(x, [solver.operator.0, solver.approximation()])?;
            call!(KSPSetOperators(solver.ksp, solver.operator.0, solver.approximation()))?;
            call!(KSPSolve(solver.ksp, f, step.0))?;
            context().adjust_step(x, step.0)
        })?;
        read(step.0, self.length, |step| {
            write(self.x.0, self.length, |x| {
                x.iter_mut().zip(step).for_each(|(x, step)| *x -= step);
                system.goes_on(x)
            })
        })?
    }
}

impl Drop for Snes {
    fn drop(&mut self) {
        // After a failure the other ranks may never join in, and destroying a direct solver waits for them.
        if !self.has_failed || self.world.size() == 1 {
            let _ = call!(SNESDestroy(&mut self.snes));
        }
    }
}
