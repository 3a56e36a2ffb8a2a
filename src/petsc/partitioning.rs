//! Parallel graph partitioning, by whichever library PETSc was built with.

use super::errors::{call, flag};
use super::ffi;
use super::matrix::Matrix;
use crate::error::Result;
use crate::parallel::{GraphRows, World};
use mpi::raw::AsRaw;
use std::ffi::{CStr, c_int, c_void};
use std::{mem, ptr};

/// Each is the name of a package and of its partitioner.
const LIBRARIES: [&CStr; 2] = [c"ptscotch", c"parmetis"];

struct Partitioning(ffi::MatPartitioning, ffi::IS);

impl Drop for Partitioning {
    fn drop(&mut self) {
        let _ = call!(ISDestroy(&mut self.1));
        let _ = call!(MatPartitioningDestroy(&mut self.0));
    }
}

/// A rank for each local row, or `None` if PETSc has no partitioner that works on this graph. A session must be open. Collective.
pub fn partition(world: World, graph: GraphRows) -> Result<Option<Vec<u32>>> {
    let is_present = |name: &CStr| flag(|has| call!(PetscHasExternalPackage(name.as_ptr(), has))) == Ok(true);
    let is_usable =
        |name: &&CStr| is_present(name) && (*name != c"ptscotch" || !world.any(scotch_refuses(world)));
    // The libraries add up the links' costs in their index type.
    if world.sum(graph.costs.iter().map(|&cost| u64::from(cost)).sum::<u64>()) > ffi::PetscInt::MAX as u64 {
        return Ok(None);
    }
    let Some(library) = LIBRARIES.into_iter().find(is_usable) else { return Ok(None) };

    let (rows, communicator) = (graph.starts.len() - 1, world.communicator().as_raw());
    let starts = handed_over(graph.starts.into_iter().map(|start| start as ffi::PetscInt))?;
    let neighbours = handed_over(graph.neighbours.into_iter().map(|vertex| vertex as ffi::PetscInt))?;
    let costs = handed_over(graph.costs.into_iter().map(ffi::PetscInt::from))?;
    let ([own, total], mut adjacency) =
        ([rows as u64, world.sum(rows as u64)].map(|count| count as ffi::PetscInt), Matrix(ptr::null_mut()));
    call!(MatCreateMPIAdj(communicator, own, total, starts, neighbours, costs, &mut adjacency.0))?;

    let (mut partitioning, mut ranks) = (Partitioning(ptr::null_mut(), ptr::null_mut()), ptr::null());
    call!(MatPartitioningCreate(communicator, &mut partitioning.0))?;
    call!(MatPartitioningSetAdjacency(partitioning.0, adjacency.0))?;
    call!(MatPartitioningSetType(partitioning.0, library.as_ptr()))?;
    call!(MatPartitioningSetUseEdgeWeights(partitioning.0, true.into()))?;
    call!(MatPartitioningApply(partitioning.0, &mut partitioning.1))?;
    call!(ISGetIndices(partitioning.1, &mut ranks))?;
    // SAFETY: PETSc lends one index for each row until they are restored.
    let owners = (0..rows).map(|row| unsafe { *ranks.add(row) } as u32).collect();
    call!(ISRestoreIndices(partitioning.1, &mut ranks))?;
    Ok(Some(owners))
}

/// A PT-Scotch 6 that was built with threads starts no graph unless MPI was started for them, which would slow every
/// message. Inside PETSc that failure could leave ranks waiting, so it is tried here first.
fn scotch_refuses(world: World) -> bool {
    type Start = unsafe extern "C" fn(*mut f64, mpi::ffi::MPI_Comm) -> c_int;
    // Scotch's graph is an array of some tens of doubles.
    let mut graph = [0.0; 1024];
    // SAFETY: the names end in a nul, the types are those of ptscotch.h, and standard error is put back as it was.
    unsafe {
        let [start, end] = [c"SCOTCH_dgraphInit", c"SCOTCH_dgraphExit"]
            .map(|name| libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()));
        if start.is_null() || end.is_null() {
            return false;
        }
        // Scotch's message would look like the cause of a failure.
        let (errors, nowhere) =
            (libc::dup(libc::STDERR_FILENO), libc::open(c"/dev/null".as_ptr(), libc::O_WRONLY));
        libc::dup2(nowhere, libc::STDERR_FILENO);
        let status =
            mem::transmute::<*mut c_void, Start>(start)(graph.as_mut_ptr(), world.communicator().as_raw());
        libc::dup2(errors, libc::STDERR_FILENO);
        for descriptor in [errors, nowhere] {
            libc::close(descriptor);
        }
        if status == 0 {
            mem::transmute::<*mut c_void, unsafe extern "C" fn(*mut f64)>(end)(graph.as_mut_ptr());
        }
        status != 0
    }
}

/// A copy in PETSc's own memory, since the matrix frees its arrays.
fn handed_over(values: impl ExactSizeIterator<Item = ffi::PetscInt>) -> Result<*mut ffi::PetscInt> {
    let (mut array, name) = (ptr::null_mut::<ffi::PetscInt>(), c"partition".as_ptr());
    let bytes = values.len().max(1) * size_of::<ffi::PetscInt>();
    call!(PetscMallocA(1, false.into(), 0, name, name, bytes, (&raw mut array).cast()))?;
    // SAFETY: the array has room for all values.
    values.enumerate().for_each(|(index, value)| unsafe { array.add(index).write(value) });
    Ok(array)
}
