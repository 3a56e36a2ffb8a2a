//! Unpacks gzip and xz files.

use crate::mesh::error::{MeshError, MeshResult};
use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;
use std::io::Read;

/// Several times the dictionary of `xz -9`. A damaged header could ask for gigabytes.
const XZ_MEMORY_KB: u32 = 400 << 10;

/// Signatures of the other archives, with the commands that unpack them.
const OTHER_ARCHIVES: [(&[u8], &str); 4] =
    [(b"BZh", "bunzip2"), (b"\x28\xb5\x2f\xfd", "unzstd"), (b"PK\x03\x04", "unzip"), (b"7z\xbc\xaf", "7z x")];

/// The contents of a compressed file, if they take at most `max_bytes`. Any other file is returned as it is.
pub fn unpack(bytes: Vec<u8>, max_bytes: u64) -> MeshResult<Vec<u8>> {
    let bytes = if bytes.starts_with(b"\x1f\x8b") {
        read_within(MultiGzDecoder::new(&bytes[..]), max_bytes)?
    } else if bytes.starts_with(b"\xfd7zXZ") {
        read_within(XzReader::new_mem_limit(&bytes[..], true, XZ_MEMORY_KB), max_bytes)?
    } else {
        bytes
    };
    let is_tar = bytes.get(257..262) == Some(b"ustar");
    let other = OTHER_ARCHIVES.iter().find(|(signature, _)| bytes.starts_with(signature));
    match other.map(|&(_, command)| command).or(is_tar.then_some("tar -xf")) {
        None => Ok(bytes),
        Some(command) => Err(MeshError::new(format!(
            "the file is an archive, or compressed by neither gzip nor xz; unpack it with `{command}` and name the result"
        ))),
    }
}

fn read_within(stream: impl Read, max_bytes: u64) -> MeshResult<Vec<u8>> {
    let mut bytes = Vec::new();
    let length = stream.take(max_bytes + 1).read_to_end(&mut bytes);
    if length.map_err(|error| MeshError::damaged(format!("it does not unpack ({error})")))? as u64 > max_bytes
    {
        return Err(MeshError::new(format!(
            "the file unpacks to more than {:.0} MB, which is past the limit or more than the first rank's memory \
             can take; use a coarser mesh and set `mesh.refine`",
            max_bytes as f64 / 1e6
        )));
    }
    Ok(bytes)
}
