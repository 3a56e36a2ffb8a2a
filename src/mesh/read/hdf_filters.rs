//! What the readers of CGNS and Exodus share about the compression within HDF5.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use hdf5_reader::FilterRegistry;
use hdf5_reader::error::Error as HdfError;
use ruzstd::decoding::StreamingDecoder;
use std::cell::Cell;
use std::io::Read;

/// The number that the HDF Group has given to this filter.
const ZSTANDARD: u16 = 32015;
/// An array takes at least this many times the memory of a file of its size, as it is decoded and copied.
const ARRAY_COST: u64 = 3;

/// Tells a feature that is not read from damage. `command` rewrites the file without such features.
pub fn describe(error: &HdfError, command: &str) -> MeshError {
    match error {
        HdfError::Context { source, .. } if is_feature(source) => describe(source, command),
        HdfError::UnsupportedFilter(filter) => MeshError::new(format!(
            "the file is compressed with a filter of HDF5 that the solver does not read ({filter:.100}); rewrite it \
             with `{command}`"
        )),
        _ if is_feature(error) => MeshError::new(format!(
            "the file uses a feature of HDF5 that the solver does not read ({:.200}); rewrite it with `{command}`",
            error.to_string()
        )),
        _ => MeshError::damaged(error),
    }
}

fn is_feature(error: &HdfError) -> bool {
    match error {
        HdfError::Context { source, .. } => is_feature(source),
        // The library has some twenty such errors, for each structure that a later HDF5 may write in another version.
        _ => error.to_string().starts_with("unsupported"),
    }
}

/// Counts the bytes of the arrays that a mesh's files unpack to, before any memory is taken for them.
pub struct ArrayBudget {
    most: u64,
    spent: Cell<u64>,
}

impl ArrayBudget {
    /// `max_bytes` is the largest plain file that the memory can take.
    pub fn new(max_bytes: u64) -> Self {
        ArrayBudget { most: (max_bytes / ARRAY_COST).min(limits::FILE_BYTES), spent: Cell::new(0) }
    }

    /// HDF5's own filters, and Zstandard.
    pub fn filters(&self) -> FilterRegistry {
        let (mut filters, most) = (FilterRegistry::new(), self.most / ARRAY_COST);
        let unpack = move |packed: &[u8]| {
            let decoder = StreamingDecoder::new(packed);
            let decoder = decoder.map_err(|error| HdfError::DecompressionError(error.to_string()))?;
            let mut bytes = Vec::new();
            decoder.take(most).read_to_end(&mut bytes)?;
            Ok(bytes)
        };
        filters.register(ZSTANDARD, Box::new(move |_, packed, _| unpack(packed)));
        filters
    }

    pub fn spend(&self, bytes: u64) -> MeshResult<()> {
        self.spent.set(self.spent.get().saturating_add(bytes));
        if self.spent.get() > self.most { Err(MeshError::unpacks_past(self.most)) } else { Ok(()) }
    }
}
