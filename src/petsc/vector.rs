//! Vectors, and their entries on this rank.

use super::errors::call;
use super::ffi;
use crate::error::Result;
use crate::parallel::World;
use mpi::raw::AsRaw;
use std::ptr;

/// Lets PETSc add up the ranks' sizes.
pub const DETERMINE: ffi::PetscInt = -1;

pub struct Vector(pub ffi::Vec);

impl Vector {
    pub fn new(world: World, length: usize, block: usize) -> Result<Vector> {
        let mut raw = ptr::null_mut();
        call!(VecCreate(world.communicator().as_raw(), &mut raw))?;
        call!(VecSetSizes(raw, length as ffi::PetscInt, DETERMINE))?;
        call!(VecSetBlockSize(raw, block as ffi::PetscInt))?;
        call!(VecSetType(raw, c"standard".as_ptr()))?;
        Ok(Vector(raw))
    }

    pub fn like(other: &Vector) -> Result<Vector> {
        let mut raw = ptr::null_mut();
        call!(VecDuplicate(other.0, &mut raw))?;
        Ok(Vector(raw))
    }
}

impl Drop for Vector {
    fn drop(&mut self) {
        let _ = call!(VecDestroy(&mut self.0));
    }
}

/// `length` must be the vector's own on this rank. The entries' type refuses a complex or single PETSc.
pub fn read<R>(vector: ffi::Vec, length: usize, work: impl FnOnce(&[f64]) -> R) -> Result<R> {
    let mut entries: *const f64 = ptr::null();
    call!(VecGetArrayRead(vector, &mut entries))?;
    // SAFETY: PETSc lends `length` entries until they are restored; an empty rank may get a null pointer.
    let result = work(if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(entries, length) } });
    call!(VecRestoreArrayRead(vector, &mut entries))?;
    Ok(result)
}

pub fn write<R>(vector: ffi::Vec, length: usize, work: impl FnOnce(&mut [f64]) -> R) -> Result<R> {
    let mut entries: *mut f64 = ptr::null_mut();
    call!(VecGetArray(vector, &mut entries))?;
    // SAFETY: as in `read`, and PETSc never passes one vector as both input and output.
    let result =
        work(if length == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(entries, length) } });
    call!(VecRestoreArray(vector, &mut entries))?;
    Ok(result)
}
