//! Opens HDF5 files without a lock.

use hdf5::{File, FileBuilder};
use std::path::Path;

/// Some cluster file systems refuse a lock, and a viewer may hold one. None is needed, since our files
/// are replaced whole. HDF5_USE_FILE_LOCKING would do the same, but the library may not set it.
pub fn without_lock() -> FileBuilder {
    #[cfg_attr(not(hdf5_locking_option), expect(unused_mut))]
    let mut options = File::with_options();
    #[cfg(hdf5_locking_option)]
    options.fapl().file_locking(false);
    options
}

pub fn open(path: &Path) -> hdf5::Result<File> {
    without_lock().open(path)
}
