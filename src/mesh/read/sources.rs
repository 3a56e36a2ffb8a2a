//! The files that decide a mesh, so that a change of it can be seen without building it.

use super::files::{beside, extension, parse_other, unpacked_name};
use super::geo_script::GeoScript;
use super::{cgns, openfoam, plot3d, ugrid};
use crate::mesh::converted::is_converted;
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};

/// More than the header of a converted mesh, which has the checksums of all the rest.
const BLOCK_BYTES: u64 = 4 << 20;

/// `None` if the files cannot be told.
pub fn source_files(path: &Path, max_bytes: u64) -> Option<Vec<PathBuf>> {
    if let Some(folder) = openfoam::locate(path) {
        return Some(openfoam::files(&folder));
    }
    let mut files = match &*extension(&unpacked_name(path)) {
        "geo" => return GeoScript::read(path)?.files(),
        "cgns" | "adf" | "hdf" | "h5" => {
            parse_other(path, max_bytes, |bytes| cgns::read_whole(bytes, path, max_bytes)).ok()?.1
        }
        _ => {
            [ugrid::MAP_EXTENSION, plot3d::MAP_EXTENSION].iter().filter_map(|map| beside(path, map)).collect()
        }
    };
    files.push(path.into());
    Some(files)
}

/// A hash of a file's contents, which holds only for this build of the program.
pub fn hash_file(path: &Path) -> Option<u64> {
    let file = File::open(path.is_file().then_some(path)?).ok()?;
    let (mut hasher, mut block) = (DefaultHasher::new(), Vec::new());
    hasher.write_u64(file.metadata().ok()?.len());
    while !is_converted(&block) {
        block.clear();
        if (&file).take(BLOCK_BYTES).read_to_end(&mut block).ok()? == 0 {
            break;
        }
        hasher.write(&block);
    }
    Some(hasher.finish())
}
