//! One linear solve by KSP, outside SNES.

use super::callbacks::map;
use super::errors::{bad_options, call};
use super::ffi;
use super::matrix::Matrix;
use super::vector::{Vector, read, write};
use crate::error::Result;
use crate::parallel::World;
use mpi::raw::AsRaw;
use std::ffi::{CStr, c_void};
use std::ptr;

/// On this rank's share of the unknowns. Every method is collective.
pub trait LinearProblem {
    fn multiply(&mut self, vector: &[f64], product: &mut [f64]);
    fn precondition(&mut self, vector: &[f64], solution: &mut [f64]);
    /// Whether to go on, after so many iterations have left a residual of this norm.
    fn goes_on(&mut self, iterations: u64, residual: f64) -> bool;
}

struct KspContext<'a> {
    problem: &'a mut dyn LinearProblem,
    length: usize,
}

struct Ksp(ffi::KSP);

impl Drop for Ksp {
    fn drop(&mut self) {
        let _ = call!(KSPDestroy(&mut self.0));
    }
}

/// Solves from 0 by GMRES with this `restart`, or as the user's options that start with `-prefix` say. Collective.
pub fn solve_linear(
    world: World,
    (prefix, restart): (&CStr, u32),
    problem: &mut dyn LinearProblem,
    right_side: &[f64],
) -> Result<Vec<f64>> {
    let (length, mut ksp, mut pc) = (right_side.len(), Ksp(ptr::null_mut()), ptr::null_mut());
    let mut context = KspContext { problem, length };
    let given = Vector::new(world, length, 1)?;
    let (context, operator) = ((&raw mut context).cast(), Matrix::shell(world, &given, multiply)?);
    call!(MatShellSetContext(operator.0, context))?;
    call!(KSPCreate(world.communicator().as_raw(), &mut ksp.0))?;
    call!(KSPSetOperators(ksp.0, operator.0, operator.0))?;
    call!(KSPSetType(ksp.0, c"gmres".as_ptr()))?;
    call!(KSPGMRESSetRestart(ksp.0, restart as ffi::PetscInt))?;
    call!(KSPSetPCSide(ksp.0, ffi::PC_RIGHT))?;
    call!(KSPSetTolerances(ksp.0, 0.0, 0.0, f64::MAX, ffi::PetscInt::MAX))?;
    call!(KSPSetConvergenceTest(ksp.0, Some(test_convergence), context, None))?;
    call!(KSPGetPC(ksp.0, &mut pc))?;
    call!(PCSetType(pc, c"shell".as_ptr()))?;
    call!(PCShellSetContext(pc, context))?;
    call!(PCShellSetApply(pc, Some(precondition)))?;
    call!(KSPSetOptionsPrefix(ksp.0, prefix.as_ptr()))?;
    call!(KSPSetFromOptions(ksp.0)).map_err(bad_options)?;

    let solution = Vector::like(&given)?;
    write(given.0, length, |entries| entries.copy_from_slice(right_side))?;
    call!(KSPSolve(ksp.0, given.0, solution.0))?;
    read(solution.0, length, <[f64]>::to_vec)
}

fn with_context(
    pointer: *mut c_void,
    work: impl FnOnce(&mut KspContext) -> Result<()>,
) -> ffi::PetscErrorCode {
    // SAFETY: `solve_linear` set this pointer for the solve under way, and its callbacks never nest.
    work(unsafe { &mut *pointer.cast() }).map_or(1, |()| 0)
}

extern "C" fn multiply(matrix: ffi::Mat, x: ffi::Vec, y: ffi::Vec) -> ffi::PetscErrorCode {
    let mut pointer: *mut c_void = ptr::null_mut();
    call!(MatShellGetContext(matrix, (&raw mut pointer).cast())).map_or(1, |()| {
        with_context(pointer, |context| map(x, y, context.length, |x, y| context.problem.multiply(x, y)))
    })
}

extern "C" fn precondition(pc: ffi::PC, x: ffi::Vec, y: ffi::Vec) -> ffi::PetscErrorCode {
    let mut pointer: *mut c_void = ptr::null_mut();
    call!(PCShellGetContext(pc, (&raw mut pointer).cast())).map_or(1, |()| {
        with_context(pointer, |context| map(x, y, context.length, |x, y| context.problem.precondition(x, y)))
    })
}

extern "C" fn test_convergence(
    _: ffi::KSP,
    iterations: ffi::PetscInt,
    residual: f64,
    reason: *mut ffi::KSPConvergedReason,
    pointer: *mut c_void,
) -> ffi::PetscErrorCode {
    with_context(pointer, |context| {
        let goes_on = context.problem.goes_on(iterations as u64, residual);
        // SAFETY: PETSc passes the address of its reason.
        unsafe { reason.write(if goes_on { ffi::KSP_CONVERGED_ITERATING } else { ffi::KSP_CONVERGED_RTOL }) };
        Ok(())
    })
}
