//! One HDF5 file, written by all ranks together.

use crate::error::Result;
use crate::output::atomic::{cannot_write, commit_temporary, discard_temporary, temporary_path};
use crate::parallel::World;
use hdf5::{Dataset, Dataspace, File, H5Type, Hyperslab, SliceOrIndex};
use hdf5_sys::h5p::{H5FD_mpio_xfer_t, H5Pclose, H5Pcreate, H5Pset_dxpl_mpio};
use mpi::raw::AsRaw;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::path::{self, Path, PathBuf};
use std::{fs, io};

/// Upper bounds on the bytes of HDF5 metadata.
const FILE_OVERHEAD: u64 = 16 << 10;
const DATASET_OVERHEAD: u64 = 4 << 10;
const ATTRIBUTE_OVERHEAD: u64 = 512;
/// Open MPI adds a suffix to a file's name, in a buffer of 256 bytes.
const LONGEST_MPI_PATH: usize = 200;

/// Replaces `path` by what `fill` writes. Collective; a failure leaves the old file as it was.
pub fn write(world: World, path: &Path, fill: impl FnOnce(&mut HdfWriter) -> Result<()>) -> Result<()> {
    let written = write_temporary(world, path, fill);
    let committed = written.and_then(|()| world.on_root(|| commit_temporary(path)).map(drop));
    if committed.is_err() && world.is_root() {
        discard_temporary(path);
    }
    committed
}

/// Writes and removes a small file, so that a fault of parallel I/O shows before a solve. Collective.
pub fn try_parallel_write(world: World, path: &Path) -> Result<()> {
    let written = write_temporary(world, path, |file| file.rows("ranks", 1, &[world.rank() as u64]));
    if world.is_root() {
        discard_temporary(path);
    }
    written
}

fn write_temporary(world: World, path: &Path, fill: impl FnOnce(&mut HdfWriter) -> Result<()>) -> Result<()> {
    let mut writer = HdfWriter::create(world, path)?;
    fill(&mut writer).and(writer.close())
}

/// Another name for a file whose path is too long for MPI, or has a colon, which ROMIO takes for the end of a file
/// system's name. It holds as long as the folder's descriptor is open.
fn alias_for_mpi(path: &Path) -> Option<(fs::File, PathBuf)> {
    let whole = path::absolute(path).ok()?;
    let bytes = whole.as_os_str().as_encoded_bytes();
    let needs_alias = bytes.len() > LONGEST_MPI_PATH || bytes.contains(&b':');
    let folder = fs::File::open(whole.parent().filter(|_| needs_alias)?).ok()?;
    let alias = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
    alias.is_dir().then_some((folder, alias.join(path.file_name()?)))
}

/// Every method is collective, and fails on all ranks or on none.
///
/// Disk space is reserved before each write, because a full disk during a collective write can cause a
/// deadlock or go unreported.
pub struct HdfWriter<'a> {
    world: World,
    path: &'a Path,
    file: File,
    reserved: u64,
    /// Keeps an alias of the path valid until the file is closed.
    _folder: Option<fs::File>,
}

impl<'a> HdfWriter<'a> {
    fn create(world: World, path: &'a Path) -> Result<HdfWriter<'a>> {
        let temporary = temporary_path(path);
        // HDF5 cannot even close a file that has no room for its header.
        world.on_root(|| allocate(&temporary, FILE_OVERHEAD).map_err(|error| cannot_write(path, error)))?;
        let mut options = super::hdf_input::without_lock();
        if world.size() > 1 {
            options.fapl().mpio(world.communicator().as_raw(), None);
        }
        let (folder, alias) = alias_for_mpi(&temporary).filter(|_| world.size() > 1).unzip();
        let file = agree(world, path, options.create(alias.unwrap_or(temporary)))?;
        Ok(HdfWriter { world, path, file, reserved: FILE_OVERHEAD, _folder: folder })
    }

    fn reserve(&mut self, bytes: u64) -> Result<()> {
        self.reserved += bytes;
        let claim = || allocate(&temporary_path(self.path), self.reserved);
        self.world.on_root(|| claim().map_err(|error| cannot_write(self.path, error))).map(drop)
    }

    /// Flushes every rank's data, and releases the space that was reserved but not used.
    fn close(self) -> Result<()> {
        let HdfWriter { world, path, file, .. } = self;
        let flushed = agree(world, path, file.flush());
        let used = file.size();
        flushed.and(agree(world, path, file.close()))?;
        // The MPI driver trims the file itself, and does not know its size.
        if world.size() == 1 {
            // The file is whole even if it stays longer than its contents.
            let _ = fs::File::options()
                .write(true)
                .open(temporary_path(path))
                .and_then(|file| file.set_len(used));
        }
        Ok(())
    }

    /// An attribute that is the same on every rank: a scalar, or a list if there are more values.
    pub fn attribute<T: H5Type>(&mut self, group: &str, name: &str, values: &[T]) -> Result<()> {
        self.reserve(ATTRIBUTE_OVERHEAD)?;
        let shape = if values.len() == 1 { vec![] } else { vec![values.len()] };
        let group = self.file.group(group).or_else(|_| self.file.create_group(group));
        let attribute = group.and_then(|group| group.new_attr::<T>().shape(shape).create(name));
        agree(self.world, self.path, attribute.and_then(|attribute| attribute.write_raw(values)))
    }

    /// A dataset of every rank's rows of `width` values, in the order of the ranks.
    pub fn rows<T: H5Type>(&mut self, name: &str, width: usize, values: &[T]) -> Result<()> {
        let count = values.len() / width;
        let first = self.world.offset(count as u64) as usize;
        let total = self.world.sum(count as u64) as usize;
        self.reserve(DATASET_OVERHEAD + (total * width * size_of::<T>()) as u64)?;
        let created = self.file.new_dataset::<T>().shape(shape(total, width)).create(name);
        let dataset = agree(self.world, self.path, created)?;
        let collective = self.world.size() > 1;
        agree(self.world, self.path, write_rows(&dataset, first..first + count, values, collective))
    }

    /// A dataset that holds the first rank's values.
    pub fn list<T: H5Type>(&mut self, name: &str, values: &[T]) -> Result<()> {
        self.rows(name, 1, if self.world.is_root() { values } else { &[] })
    }
}

fn agree<T>(world: World, path: &Path, result: hdf5::Result<T>) -> Result<T> {
    world.agree(result.map_err(|error| cannot_write(path, error)))
}

pub fn shape(rows: usize, width: usize) -> Vec<usize> {
    if width == 1 { vec![rows] } else { vec![rows, width] }
}

/// Some whole rows of a dataset, one after another.
pub fn read_rows<T: H5Type + Clone>(dataset: &Dataset, rows: Range<usize>) -> hdf5::Result<Vec<T>> {
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    let slab = slab(dataset, rows);
    Ok(match dataset.ndim() {
        1 => dataset.read_slice_1d(slab)?.into_iter().collect(),
        _ => dataset.read_slice_2d(slab)?.into_iter().collect(),
    })
}

fn slab(dataset: &Dataset, rows: Range<usize>) -> Hyperslab {
    let mut slices = vec![SliceOrIndex::from(rows)];
    slices.resize(dataset.ndim(), SliceOrIndex::from(..));
    Hyperslab::from(slices)
}

/// The `hdf5` crate has no collective transfers, so this one call goes to the C library.
fn write_rows<T: H5Type>(
    dataset: &Dataset,
    rows: Range<usize>,
    values: &[T],
    collective: bool,
) -> hdf5::Result<()> {
    let whole = dataset.space()?;
    let in_file =
        if rows.is_empty() { whole.select(Vec::new())? } else { whole.select(slab(dataset, rows))? };
    let in_memory = Dataspace::try_new(values.len())?;
    let datatype = hdf5::Datatype::from_type::<T>()?;
    let transfer_class = *hdf5::globals::H5P_DATASET_XFER;
    // SAFETY: every id is open, and `in_memory` describes exactly `values`, whose type is `datatype`.
    // The library's lock is held throughout.
    hdf5::sync::sync(|| unsafe {
        let transfer = hdf5::h5check(H5Pcreate(transfer_class))?;
        if collective {
            H5Pset_dxpl_mpio(transfer, H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE);
        }
        let (from, to, data) = (in_memory.id(), in_file.id(), values.as_ptr().cast());
        let written =
            hdf5::h5check(hdf5_sys::h5d::H5Dwrite(dataset.id(), datatype.id(), from, to, transfer, data));
        H5Pclose(transfer);
        written.map(drop)
    })
}

/// Preallocates the first `bytes` of a file. Only a lack of room is an error: file systems have many ways of
/// saying that they cannot preallocate, and the write itself reports a real fault.
#[cfg(target_os = "linux")]
fn allocate(path: &Path, bytes: u64) -> io::Result<()> {
    let file = fs::File::options().write(true).create(true).truncate(false).open(path)?;
    // SAFETY: the descriptor is open for writing, and the call touches no memory of ours.
    while unsafe { libc::fallocate(file.as_raw_fd(), 0, 0, bytes as libc::off_t) } != 0 {
        let error = io::Error::last_os_error();
        match error.kind() {
            io::ErrorKind::Interrupted => {}
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
                return Err(error);
            }
            _ => break,
        }
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn allocate(_: &Path, _: u64) -> io::Result<()> {
    Ok(())
}
