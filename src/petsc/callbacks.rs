//! What PETSc calls back while it solves. A panic in one of these aborts the process.

use super::errors::call;
use super::ffi;
use super::matrix::{Matrix, finish_assembly};
use super::system::{KrylovOutcome, Operator, Preconditioning, System};
use super::vector::{read, write};
use crate::error::{Error, Result};
use std::ffi::c_void;
use std::ptr::{self, NonNull};

/// A system, and the operator that borrows it from one callback to the next.
pub struct Linearised<'a> {
    system: NonNull<dyn System + 'a>,
    operator: Option<Operator<'a>>,
}

impl<'a> Linearised<'a> {
    pub fn new(system: &'a mut dyn System) -> Self {
        Linearised { system: NonNull::from(system), operator: None }
    }

    /// Ends the operator's borrow first, as the compiler would demand were PETSc not in between.
    ///
    /// The caller may keep what it borrows from the result only in `operator`.
    fn system(&mut self) -> &'a mut (dyn System + 'a) {
        self.operator = None;
        // SAFETY: `new` took the only reference for 'a, and the one thing that borrowed from it is gone.
        unsafe { self.system.as_mut() }
    }
}

pub struct Context<'a> {
    pub linearised: Linearised<'a>,
    pub precondition: Preconditioning<'a>,
    pub assembled: Option<&'a mut Matrix>,
    pub snes: ffi::SNES,
    pub ksp: ffi::KSP,
    pub length: usize,
    /// Whether the user has set `-ksp_rtol` and `-ksp_max_it`, which then stand.
    pub user_has_set: [bool; 2],
    /// The cause of a callback's failure, which PETSc passes on only as a code.
    pub error: Option<Error>,
}

impl Context<'_> {
    pub fn residual(&mut self, x: ffi::Vec, f: ffi::Vec) -> Result<()> {
        map(x, f, self.length, |x, f| self.linearised.system().residual(x, f))
    }

    pub fn linearise(&mut self, x: ffi::Vec, matrices: [ffi::Mat; 2]) -> Result<()> {
        let system = self.linearised.system();
        let (operator, limits) =
            read(x, self.length, |x| system.linearise(x, self.assembled.as_deref_mut()))??;
        self.linearised.operator = Some(operator);

        let (mut relative, mut absolute, mut divergence, mut iterations) = (0.0, 0.0, 0.0, 0);
        call!(KSPGetTolerances(self.ksp, &mut relative, &mut absolute, &mut divergence, &mut iterations))?;
        let relative = if self.user_has_set[0] { relative } else { limits.tolerance };
        let iterations =
            if self.user_has_set[1] { iterations } else { limits.max_iterations as ffi::PetscInt };
        call!(KSPSetTolerances(self.ksp, relative, absolute, divergence, iterations))?;
        matrices.into_iter().try_for_each(finish_assembly)
    }

    fn multiply(&mut self, vector: ffi::Vec, product: ffi::Vec) -> Result<()> {
        let operator = match self.linearised.operator.take() {
            Some(operator) => operator,
            None => {
                let (x, system) = (self.solution()?, self.linearised.system());
                read(x, self.length, |x| system.jacobian(x))??
            }
        };
        map(vector, product, self.length, self.linearised.operator.insert(operator))
    }

    pub fn adjust_step(&mut self, x: ffi::Vec, step: ffi::Vec) -> Result<()> {
        let (mut iterations, mut reason, mut residual) = (0, 0, 0.0);
        call!(KSPGetIterationNumber(self.ksp, &mut iterations))?;
        call!(KSPGetConvergedReason(self.ksp, &mut reason))?;
        call!(KSPGetResidualNorm(self.ksp, &mut residual))?;
        let solve = KrylovOutcome { iterations: iterations as u64, converged: reason > 0, residual };
        map(x, step, self.length, |x, step| self.linearised.system().adjust_step(x, step, solve))?
    }

    fn solution(&self) -> Result<ffi::Vec> {
        let mut x = ptr::null_mut();
        call!(SNESGetSolution(self.snes, &mut x)).map(|()| x)
    }
}

pub fn map<R>(
    from: ffi::Vec,
    to: ffi::Vec,
    length: usize,
    work: impl FnOnce(&[f64], &mut [f64]) -> R,
) -> Result<R> {
    read(from, length, |from| write(to, length, |to| work(from, to)))?
}

/// Does a callback's `work`, and gives PETSc its code.
fn with_context(pointer: *mut c_void, work: impl FnOnce(&mut Context) -> Result<()>) -> ffi::PetscErrorCode {
    // SAFETY: `Snes::attach` set this pointer for the solve under way, and its callbacks never nest.
    let context: &mut Context = unsafe { &mut *pointer.cast() };
    let Err(error) = work(context) else { return 0 };
    context.error.get_or_insert(error);
    1
}

pub extern "C" fn residual(
    _: ffi::SNES,
    x: ffi::Vec,
    f: ffi::Vec,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    with_context(pointer, |context| context.residual(x, f))
}

pub extern "C" fn linearise(
    _: ffi::SNES,
    x: ffi::Vec,
    operator: ffi::Mat,
    approximation: ffi::Mat,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    with_context(pointer, |context| context.linearise(x, [operator, approximation]))
}

pub extern "C" fn multiply(matrix: ffi::Mat, x: ffi::Vec, y: ffi::Vec) -> ffi::PetscErrorCode {
    let mut pointer: *mut c_void = ptr::null_mut();
    call!(MatShellGetContext(matrix, (&raw mut pointer).cast()))
        .map_or(1, |()| with_context(pointer, |context| context.multiply(x, y)))
}

pub extern "C" fn precondition(pc: ffi::PC, x: ffi::Vec, y: ffi::Vec) -> ffi::PetscErrorCode {
    let mut pointer: *mut c_void = ptr::null_mut();
    call!(PCShellGetContext(pc, (&raw mut pointer).cast()))
        .map_or(1, |()| with_context(pointer, |context| map(x, y, context.length, context.precondition)))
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
    with_context(pointer, |context| context.adjust_step(x, step))
}

/// Our own test first, then PETSc's, which applies only the `-snes_*` tolerances that the user gives.
pub extern "C" fn test_convergence(
    snes: ffi::SNES,
    iteration: ffi::PetscInt,
    x_norm: f64,
    step_norm: f64,
    residual_norm: f64,
    reason: *mut ffi::SNESConvergedReason,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    with_context(pointer, |context| {
        let (x, system) = (context.solution()?, context.linearised.system());
        if iteration == 0 || read(x, context.length, |x| system.goes_on(x))? {
            return call!(SNESConvergedDefault(
                snes,
                iteration,
                x_norm,
                step_norm,
                residual_norm,
                reason,
                ptr::null_mut()
            ));
        }
        let found = if system.has_converged() {
            ffi::SNES_CONVERGED_FNORM_RELATIVE
        } else {
            ffi::SNES_DIVERGED_MAX_IT
        };
        // SAFETY: PETSc passes the address of its reason.
        unsafe { reason.write(found) };
        Ok(())
    })
}
