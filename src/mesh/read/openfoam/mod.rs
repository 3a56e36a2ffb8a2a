//! OpenFOAM's polyMesh: a folder with a file each for the points, the faces, the cells on their two sides, and the
//! patches of the boundary.

mod poly_mesh;
mod slab;
mod syntax;

use super::files::{extension, parse_other, unpacked_name};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::RawMesh;
use poly_mesh::{FoamPatch, PolyMesh};
use slab::Slab;
use std::path::{Path, PathBuf};
use syntax::FoamFile;

const FILES: [&str; 5] = ["points", "faces", "owner", "neighbour", "boundary"];

/// The polyMesh folder, if `path` is that, one of its files, its case's folder, or the case's `.foam` file.
pub fn locate(path: &Path) -> Option<PathBuf> {
    let parent = path.parent().unwrap_or(Path::new(""));
    if path.is_dir() {
        let holds_mesh = |folder: &PathBuf| FILES.iter().any(|name| file_in(folder, name).is_some());
        let found =
            ["", "polyMesh", "constant/polyMesh"].map(|below| path.join(below)).into_iter().find(holds_mesh);
        let is_case = path.join("system").is_dir() || path.join("constant").is_dir();
        found.or(is_case.then(|| path.join("constant/polyMesh")))
    } else if ["foam", "openfoam"].contains(&&*extension(path)) {
        Some(parent.join("constant/polyMesh"))
    } else {
        let is_member = FILES.iter().any(|name| unpacked_name(path).ends_with(name));
        (is_member && file_in(parent, "owner").is_some()).then(|| parent.into())
    }
}

fn file_in(folder: &Path, name: &str) -> Option<PathBuf> {
    let paths = ["", "gz", "xz"].map(|packed| folder.join(name).with_extension(packed));
    paths.into_iter().find(|path| path.is_file())
}

/// The mesh's files that exist in `folder`.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    FILES.iter().filter_map(|name| file_in(folder, name)).collect()
}

pub fn is_wedge(folder: &Path) -> bool {
    let patches = parse(folder, "boundary", limits::SIDE_FILE_BYTES, |file| file.patches());
    patches.is_ok_and(|patches| patches.iter().any(FoamPatch::is_wedge))
}

fn parse<T>(
    folder: &Path,
    name: &str,
    max_bytes: u64,
    read: impl FnOnce(&mut FoamFile) -> MeshResult<T>,
) -> MeshResult<T> {
    let path = file_in(folder, name).ok_or_else(|| {
        MeshError::new(format!(
            "{} has no file `{name}`. Make the case's mesh first, as with `blockMesh`; for a case with regions, name \
             constant/REGION/polyMesh",
            folder.display()
        ))
    })?;
    parse_other(&path, max_bytes, |bytes| read(&mut FoamFile::open(bytes)?))
}

pub fn read(folder: &Path, max_bytes: u64) -> MeshResult<RawMesh> {
    let points = parse(folder, "points", max_bytes, |file| file.points())?;
    let faces = parse(folder, "faces", max_bytes, |file| file.faces())?;
    let cells = |name| parse(folder, name, max_bytes, |file| file.labels(faces.len()));
    let (owners, neighbours) = (cells("owner")?, cells("neighbour")?);
    let patches = parse(folder, "boundary", max_bytes, |file| file.patches())?;
    let mesh = PolyMesh { points, faces, owners, neighbours, patches }.checked()?;
    match Slab::of(&mesh)? {
        Some(slab) => slab.into_plane(&mesh),
        None => mesh.into_solid(),
    }
}
