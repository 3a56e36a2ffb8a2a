//! Matrices: a shell around our own product, and an assembled one for PETSc's preconditioners.

use super::errors::{bad_options, call};
use super::ffi;
use super::vector::{DETERMINE, Vector};
use crate::error::Result;
use crate::parallel::World;
use mpi::raw::AsRaw;
use std::ffi::CStr;
use std::ptr;

pub struct Matrix(pub(super) ffi::Mat);

impl Matrix {
    /// It shares the layout of a `vector`, which spares PETSc gathering all ranks' sizes again.
    pub(super) fn shell(
        world: World,
        vector: &Vector,
        multiply: unsafe extern "C" fn(ffi::Mat, ffi::Vec, ffi::Vec) -> ffi::PetscErrorCode,
    ) -> Result<Matrix> {
        let (mut raw, mut layout) = (ptr::null_mut(), ptr::null_mut());
        call!(VecGetLayout(vector.0, &mut layout))?;
        call!(MatCreate(world.communicator().as_raw(), &mut raw))?;
        call!(MatSetLayouts(raw, layout, layout))?;
        call!(MatSetType(raw, c"shell".as_ptr()))?;
        call!(MatSetUp(raw))?;
        // PETSc takes every operation under one type, which its versions spell differently.
        #[allow(clippy::missing_transmute_annotations)]
        let () = call!(MatShellSetOperation(raw, ffi::MATOP_MULT, Some(std::mem::transmute(multiply))))?;
        Ok(Matrix(raw))
    }

    /// `widths` counts each block row's blocks in this rank's columns and in those of others.
    pub(super) fn assembled(
        world: World,
        kind: &CStr,
        block: usize,
        widths: &[[usize; 2]],
    ) -> Result<Matrix> {
        let (mut raw, length, block) =
            (ptr::null_mut(), (widths.len() * block) as ffi::PetscInt, block as ffi::PetscInt);
        call!(MatCreate(world.communicator().as_raw(), &mut raw))?;
        let matrix = Matrix(raw);
        call!(MatSetSizes(raw, length, length, DETERMINE, DETERMINE))?;
        call!(MatSetBlockSize(raw, block))?;
        call!(MatSetType(raw, kind.as_ptr()))?;
        call!(MatSetFromOptions(raw)).map_err(bad_options)?;
        let [own, others] =
            [0, 1].map(|part| widths.iter().map(|width| width[part] as ffi::PetscInt).collect::<Vec<_>>());
        call!(MatXAIJSetPreallocation(raw, block, own.as_ptr(), others.as_ptr(), ptr::null(), ptr::null()))?;
        Ok(matrix)
    }

    /// Sets one block, given column by column, at a global block row of this rank.
    pub fn set_block<const M: usize>(&mut self, row: u64, column: u64, block: &[[f32; M]; M]) -> Result<()> {
        let by_rows: [[f64; M]; M] = std::array::from_fn(|r| std::array::from_fn(|c| f64::from(block[c][r])));
        let (row, column) = (row as ffi::PetscInt, column as ffi::PetscInt);
        call!(MatSetValuesBlocked(
            self.0,
            1,
            &row,
            1,
            &column,
            by_rows.as_flattened().as_ptr(),
            ffi::INSERT_VALUES
        ))
    }
}

/// Tells PETSc that a matrix has changed.
pub fn finish_assembly(matrix: ffi::Mat) -> Result<()> {
    call!(MatAssemblyBegin(matrix, ffi::MAT_FINAL_ASSEMBLY))?;
    call!(MatAssemblyEnd(matrix, ffi::MAT_FINAL_ASSEMBLY))
}

impl Drop for Matrix {
    fn drop(&mut self) {
        let _ = call!(MatDestroy(&mut self.0));
    }
}
