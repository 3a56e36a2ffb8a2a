//! SNES with its KSP and PC, set to our defaults and then to the user's options.

use super::callbacks::{self, Context, System};
use super::matrix::Matrix;
use super::vector::{Vector, read, write};
use super::{attempt, bad_options, call, communicator, ffi};
use crate::error::Result;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use std::ffi::{CStr, c_void};
use std::ptr;

/// PETSc's preconditioners that work on block matrices. The others get a scalar one.
const BLOCK_PRECONDITIONERS: [&CStr; 7] =
    [c"none", c"jacobi", c"pbjacobi", c"bjacobi", c"asm", c"ilu", c"sor"];

/// Restarts stall GMRES here. It allocates its vectors only as it comes to need them.
const RESTART: ffi::PetscInt = 120;

pub struct Snes {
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
}

impl Snes {
    /// For `length` unknowns on this rank.
    pub fn new(length: usize, block: usize) -> Snes {
        let (mut snes, mut ksp, mut pc, mut search) =
            (ptr::null_mut(), ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
        call!(SNESCreate(communicator(), &mut snes));
        call!(SNESSetType(snes, c"newtonls".as_ptr()));
        call!(SNESSetTolerances(snes, 0.0, 0.0, 0.0, ffi::PetscInt::MAX, ffi::PetscInt::MAX));
        call!(SNESSetDivergenceTolerance(snes, f64::MAX));
        // A linear solve that runs out of iterations still gives a useful step.
        call!(SNESSetMaxLinearSolveFailures(snes, ffi::PetscInt::MAX));
        call!(SNESGetLineSearch(snes, &mut search));
        call!(SNESLineSearchSetType(search, c"basic".as_ptr()));

        call!(SNESGetKSP(snes, &mut ksp));
        call!(KSPSetType(ksp, c"gmres".as_ptr()));
        call!(KSPGMRESSetRestart(ksp, RESTART));
        call!(KSPSetPCSide(ksp, ffi::PC_RIGHT));
        call!(KSPSetTolerances(ksp, 0.1, 0.0, f64::MAX, RESTART));
        call!(KSPGetPC(ksp, &mut pc));
        call!(PCSetType(pc, c"shell".as_ptr()));
        call!(PCShellSetName(
            pc,
            c"restricted additive Schwarz with block ILU of the compact operator".as_ptr()
        ));
        call!(PCShellSetApply(pc, Some(callbacks::precondition)));

        let (x, f) = (Vector::new(length, block), Vector::new(length, block));
        let operator = Matrix::shell(length, callbacks::multiply);
        let mut solver =
            Snes { snes, ksp, pc, operator, assembled: None, x, f, length, user_has_set: [false; 2] };
        solver.attach(ptr::null_mut());
        solver
    }

    /// Applies the user's options that start with `-prefix`.
    ///
    /// `widths` counts each block row's blocks in this rank's columns and in those of others.
    pub fn take_options(&mut self, prefix: Option<&CStr>, block: usize, widths: &[[usize; 2]]) -> Result<()> {
        let prefix = prefix.map_or(ptr::null(), CStr::as_ptr);
        call!(SNESSetOptionsPrefix(self.snes, prefix));
        attempt!(SNESSetFromOptions(self.snes)).map_err(bad_options)?;
        self.user_has_set = [c"-ksp_rtol", c"-ksp_max_it"].map(|name| {
            let mut is_set = false.into();
            call!(PetscOptionsHasName(ptr::null_mut(), prefix, name.as_ptr(), &mut is_set));
            is_set == ffi::PetscBool::from(true)
        });

        let mut kind = ptr::null();
        call!(PCGetType(self.pc, &mut kind));
        // SAFETY: the type was set above, so PETSc returns a terminated string.
        let kind = unsafe { CStr::from_ptr(kind) };
        if [c"ilu", c"icc"].contains(&kind) && SimpleCommunicator::world().size() > 1 {
            return Err(bad_options(format!(
                "its {kind:?} runs on one rank only; `-pc_type asm` and `bjacobi` use it on each."
            )));
        } else if kind != c"shell" {
            let storage = if BLOCK_PRECONDITIONERS.contains(&kind) { c"baij" } else { c"aij" };
            self.assembled = Some(Matrix::assembled(storage, block, widths)?);
        }
        Ok(())
    }

    fn approximation(&self) -> ffi::Mat {
        self.assembled.as_ref().unwrap_or(&self.operator).0
    }

    /// Points every callback at `context`.
    fn attach(&mut self, context: *mut c_void) {
        let mut search = ptr::null_mut();
        call!(SNESSetFunction(self.snes, self.f.0, Some(callbacks::residual), context));
        // A null operator keeps the one in place, which `-snes_mf_operator` may have chosen.
        let operator = if context.is_null() { self.operator.0 } else { ptr::null_mut() };
        call!(SNESSetJacobian(
            self.snes,
            operator,
            self.approximation(),
            Some(callbacks::linearise),
            context
        ));
        call!(SNESSetConvergenceTest(self.snes, Some(callbacks::judge), context, None));
        call!(SNESGetLineSearch(self.snes, &mut search));
        call!(SNESLineSearchSetPreCheck(search, Some(callbacks::adjust_step), context));
        call!(MatShellSetContext(self.operator.0, context));
        if self.assembled.is_none() {
            call!(PCShellSetContext(self.pc, context));
        }
    }

    fn with_context<R>(&mut self, system: &mut dyn System, work: impl FnOnce(&Self, *mut Context) -> R) -> R {
        // PETSc owns the matrix's storage; this second handle only lends it to the callbacks.
        let mut handle = self.assembled.as_ref().map(|matrix| std::mem::ManuallyDrop::new(Matrix(matrix.0)));
        let mut context = Context {
            system,
            preconditioner: handle.as_deref_mut(),
            ksp: self.ksp,
            length: self.length,
            user_has_set: self.user_has_set,
        };
        let context = &raw mut context;
        self.attach(context.cast());
        work(self, context)
    }

    pub fn set_start(&mut self, x: &[f64]) {
        write(self.x.0, self.length, |entries| entries.copy_from_slice(x));
    }

    /// Newton's iteration from the start, until the system, an option of the user's or a breakdown ends it.
    ///
    /// Returns true for a breakdown, such as a step that is not finite.
    pub fn solve(&mut self, system: &mut dyn System) -> bool {
        self.with_context(system, |solver, _| call!(SNESSolve(solver.snes, ptr::null_mut(), solver.x.0)));
        let mut reason = 0;
        call!(SNESGetConvergedReason(self.snes, &mut reason));
        reason < 0 && reason != ffi::SNES_DIVERGED_MAX_IT
    }

    /// One iteration outside SNES, with its KSP. It moves the start, and returns whether to go on.
    pub fn iterate_once(&mut self, system: &mut dyn System) -> bool {
        let step = Vector::like(&self.x);
        self.with_context(system, |solver, context| {
            let (x, f, mut changed) = (solver.x.0, solver.f.0, false.into());
            callbacks::residual(solver.snes, x, f, context.cast());
            callbacks::linearise(solver.snes, x, solver.operator.0, solver.approximation(), context.cast());
            call!(KSPSetOperators(solver.ksp, solver.operator.0, solver.approximation()));
            call!(KSPSolve(solver.ksp, f, step.0));
            callbacks::adjust_step(ptr::null_mut(), x, step.0, &mut changed, context.cast());
        });
        read(step.0, self.length, |step| {
            write(self.x.0, self.length, |x| {
                x.iter_mut().zip(step).for_each(|(x, step)| *x -= step);
                system.goes_on(x)
            })
        })
    }
}

impl Drop for Snes {
    fn drop(&mut self) {
        call!(SNESDestroy(&mut self.snes));
    }
}
