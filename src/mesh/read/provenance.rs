//! Finds a mesh's [`Provenance`] without reading all of it.

use super::compression::unpacking;
use super::openfoam;
use crate::mesh::Provenance;
use crate::mesh::converted::{Header, is_converted};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// How an adapted `mesh.msh` begins, which tells it from a mesh of the user's.
pub const ADAPTED_SIGNATURE: &str =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Comments\nAdapted by euler-mpi\n$EndComments\n";
const SCALE_LEAD: &str = "$Comments\nThese lengths include mesh.scale = ";
const HEAD_BYTES: u64 = 512;

/// The section that follows the signature.
pub fn scale_record(scale: f64) -> String {
    format!("{SCALE_LEAD}{scale:?}\n$EndComments\n")
}

/// A file that cannot be read has the default, and its fault is reported when it is loaded.
pub fn provenance_of(path: &Path) -> Provenance {
    match openfoam::locate(path) {
        Some(folder) => Provenance { is_wedge: openfoam::is_wedge(&folder), ..Provenance::default() },
        None => of_file(path).unwrap_or_default(),
    }
}

fn of_file(path: &Path) -> Option<Provenance> {
    let head = |source: &mut dyn Read| {
        let mut bytes = Vec::new();
        source.take(HEAD_BYTES).read_to_end(&mut bytes).ok().map(|_| bytes)
    };
    let mut file = File::open(path.is_file().then_some(path)?).ok()?;
    let packed = head(&mut file)?;
    let mut contents = unpacking(&packed, packed.chain(file));
    let start = head(&mut contents)?;
    if is_converted(&start) {
        return Some(Header::read(&mut start.chain(contents)).ok()?.provenance);
    }
    let text = String::from_utf8_lossy(&start).replace('\r', "");
    let record = text.strip_prefix(ADAPTED_SIGNATURE)?.strip_prefix(SCALE_LEAD);
    let scale = record.and_then(|record| record.lines().next()?.parse().ok());
    Some(Provenance { is_adapted: true, scale, is_wedge: false })
}
