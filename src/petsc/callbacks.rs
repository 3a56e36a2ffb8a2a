//! What PETSc calls back while it solves. A panic in one of these aborts the job.

use super::matrix::{Matrix, finish_assembly};
use super::vector::{read, write};
use super::{attempt, call, ffi};
use std::ffi::c_void;
use std::ptr;

/// Equations F(x) = 0, on this rank's share of the unknowns. Every method is collective.
pub trait System {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]);
    /// Prepares `multiply` at `x`, and either `precondition` or the given matrix.
    /// Returns when the linear solve may end.
    fn linearise(&mut self, x: &[f64], preconditioner: Option<&mut Matrix>) -> Krylov;
    fn multiply(&mut self, vector: &[f64], product: &mut [f64]);
    fn precondition(&mut self, vector: &[f64], solution: &mut [f64]);
    /// May change `step` before `x` becomes `x − step`.
    fn adjust_step(&mut self, x: &[f64], step: &mut [f64], solve: LinearSolve);
    /// Whether to go on after the iteration that ended at `x`.
    fn goes_on(&mut self, x: &[f64]) -> bool;
    fn has_converged(&self) -> bool;
}

#[derive(Clone, Copy, Debug)]
pub struct Krylov {
    pub tolerance: f64,
    pub max_iterations: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LinearSolve {
    pub iterations: u64,
    pub converged: bool,
    pub residual: f64,
}

pub struct Context<'a> {
    pub system: &'a mut dyn System,
    pub preconditioner: Option<&'a mut Matrix>,
    pub ksp: ffi::KSP,
    pub length: usize,
    /// Whether the user has set `-ksp_rtol` and `-ksp_max_it`, which then stand.
    pub user_has_set: [bool; 2],
}

impl Context<'_> {
    pub fn linear_solve(&self) -> LinearSolve {
        let (mut iterations, mut reason, mut residual) = (0, 0, 0.0);
        call!(KSPGetIterationNumber(self.ksp, &mut iterations));
        call!(KSPGetConvergedReason(self.ksp, &mut reason));
        call!(KSPGetResidualNorm(self.ksp, &mut residual));
        LinearSolve { iterations: iterations as u64, converged: reason > 0, residual }
    }

    fn map(
        &mut self,
        from: ffi::Vec,
        to: ffi::Vec,
        work: impl FnOnce(&mut dyn System, &[f64], &mut [f64]),
    ) -> ffi::PetscErrorCode {
        read(from, self.length, |from| write(to, self.length, |to| work(self.system, from, to)));
        0
    }
}

fn context<'a>(pointer: *mut c_void) -> &'a mut Context<'a> {
    // SAFETY: `Snes::attach` set this pointer for the solve under way, and callbacks never nest.
    unsafe { &mut *pointer.cast() }
}

pub extern "C" fn residual(
    _: ffi::SNES,
    x: ffi::Vec,
    f: ffi::Vec,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    context(pointer).map(x, f, |system, x, f| system.residual(x, f))
}

pub extern "C" fn linearise(
    _: ffi::SNES,
    x: ffi::Vec,
    operator: ffi::Mat,
    approximation: ffi::Mat,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    let context = context(pointer);
    let krylov =
        read(x, context.length, |x| context.system.linearise(x, context.preconditioner.as_deref_mut()));
    let (mut relative, mut absolute, mut divergence, mut iterations) = (0.0, 0.0, 0.0, 0);
    call!(KSPGetTolerances(context.ksp, &mut relative, &mut absolute, &mut divergence, &mut iterations));
    let relative = if context.user_has_set[0] { relative } else { krylov.tolerance };
    let iterations =
        if context.user_has_set[1] { iterations } else { krylov.max_iterations as ffi::PetscInt };
    call!(KSPSetTolerances(context.ksp, relative, absolute, divergence, iterations));
    finish_assembly(operator);
    finish_assembly(approximation);
    0
}

pub extern "C" fn multiply(matrix: ffi::Mat, x: ffi::Vec, y: ffi::Vec) -> ffi::PetscErrorCode {
    let mut pointer: *mut c_void = ptr::null_mut();
    call!(MatShellGetContext(matrix, (&raw mut pointer).cast()));
    context(pointer).map(x, y, |system, x, y| system.multiply(x, y))
}

pub extern "C" fn precondition(pc: ffi::PC, x: ffi::Vec, y: ffi::Vec) -> ffi::PetscErrorCode {
    let mut pointer: *mut c_void = ptr::null_mut();
    call!(PCShellGetContext(pc, (&raw mut pointer).cast()));
    context(pointer).map(x, y, |system, x, y| system.precondition(x, y))
}

pub extern "C" fn adjust_step(
    _: ffi::SNESLineSearch,
    x: ffi::Vec,
    step: ffi::Vec,
    changed: *mut ffi::PetscBool,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    // SAFETY: PETSc passes the address of its flag.
    unsafe { changed.write(true.into()) };
    let context = context(pointer);
    let solve = context.linear_solve();
    context.map(x, step, |system, x, step| system.adjust_step(x, step, solve))
}

/// Our own test first, then PETSc's, which applies only the `-snes_*` tolerances that the user gives.
pub extern "C" fn judge(
    snes: ffi::SNES,
    iteration: ffi::PetscInt,
    x_norm: f64,
    step_norm: f64,
    residual_norm: f64,
    reason: *mut ffi::SNESConvergedReason,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    let (context, mut x) = (context(pointer), ptr::null_mut());
    call!(SNESGetSolution(snes, &mut x));
    if iteration > 0 && !read(x, context.length, |x| context.system.goes_on(x)) {
        let verdict = if context.system.has_converged() {
            ffi::SNES_CONVERGED_FNORM_RELATIVE
        } else {
            ffi::SNES_DIVERGED_MAX_IT
        };
        // SAFETY: PETSc passes the address of its verdict.
        unsafe { reason.write(verdict) };
        return 0;
    }
    attempt!(SNESConvergedDefault(snes, iteration, x_norm, step_norm, residual_norm, reason, ptr::null_mut()))
        .map_or(1, |()| 0)
}
