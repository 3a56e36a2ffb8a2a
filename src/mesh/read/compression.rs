//! Unpacks gzip and xz files.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;
use std::io::{self, Read};

/// Several times the dictionary of `xz -9`. A damaged header could ask for gigabytes.
const XZ_MEMORY_KB: u32 = 400 << 10;

const GZIP: &[u8] = b"\x1f\x8b";
const XZ: &[u8] = b"\xfd7zXZ";

/// Signatures of archives that are not unpacked here, with the commands that unpack them.
const OTHER_ARCHIVES: [(&[u8], &str); 4] =
    [(b"BZh", "bunzip2"), (b"\x28\xb5\x2f\xfd", "unzstd"), (b"PK\x03\x04", "unzip"), (b"7z\xbc\xaf", "7z x")];

/// The contents of a compressed file, if they take at most `max_bytes`. Any other file is returned as it is.
pub fn unpack(bytes: Vec<u8>, max_bytes: u64) -> MeshResult<Vec<u8>> {
    let is_packed = bytes.starts_with(GZIP) || bytes.starts_with(XZ);
    let bytes = if is_packed { read_within(&bytes, max_bytes.min(limits::FILE_BYTES))? } else { bytes };
    let is_tar = bytes.get(257..262) == Some(b"ustar");
    let other = OTHER_ARCHIVES.iter().find(|(signature, _)| bytes.starts_with(signature));
    match other.map(|&(_, command)| command).or(is_tar.then_some("tar -xf")) {
        None => Ok(bytes),
        Some(command) => Err(MeshError::new(format!(
            "the file is an archive, or compressed by neither gzip nor xz; unpack it with `{command}` and name the result"
        ))),
    }
}

/// The contents of a `file` that begins with `start`, whether it is compressed or not.
pub fn unpacking<'a>(start: &[u8], file: impl Read + 'a) -> Box<dyn Read + 'a> {
    if start.starts_with(GZIP) {
        Box::new(MultiGzDecoder::new(file))
    } else if start.starts_with(XZ) {
        Box::new(XzReader::new_mem_limit(file, true, XZ_MEMORY_KB))
    } else {
        Box::new(file)
    }
}

/// A buffer that grows takes three times its contents for a moment, so large contents are measured first.
fn read_within(packed: &[u8], max_bytes: u64) -> MeshResult<Vec<u8>> {
    let damaged = |error| MeshError::damaged(format!("it does not unpack ({error})"));
    let (mut stream, mut bytes) = (unpacking(packed, packed).take(max_bytes + 1), Vec::new());
    let head = (&mut stream).take(max_bytes / 4).read_to_end(&mut bytes).map_err(damaged)? as u64;
    let rest = io::copy(&mut stream, &mut io::sink()).map_err(damaged)?;
    if head + rest > max_bytes {
        return Err(MeshError::unpacks_past(max_bytes));
    } else if rest > 0 {
        drop(bytes);
        bytes = vec![0; (head + rest) as usize];
        unpacking(packed, packed).read_exact(&mut bytes).map_err(damaged)?;
    }
    Ok(bytes)
}
