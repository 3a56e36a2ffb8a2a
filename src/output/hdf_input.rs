//! Opens HDF5 files for reading.

use hdf5::File;
use std::path::Path;

/// Takes no lock, which some cluster file systems refuse and a viewer may hold. None is needed, since our files
/// are replaced whole. HDF5_USE_FILE_LOCKING would do the same, but the library may not set it.
pub fn open(path: &Path) -> hdf5::Result<File> {
    let options = &mut File::with_options();
    #[cfg(hdf5_locking_option)]
    options.fapl().file_locking(false);
    options.open(path)
}
