//! Fortran's unformatted files, which frame each record with its length.

use super::values::unsigned;
use std::ops::Range;

/// Removes the frames, if the whole file is a series of records. Returns whether it is.
pub fn unframe(bytes: &mut Vec<u8>) -> bool {
    let layouts = [(4, false), (4, true), (8, false), (8, true)];
    let Some(records) = layouts.into_iter().find_map(|(width, big_endian)| records(bytes, width, big_endian))
    else {
        return false;
    };
    let mut end = 0;
    for record in records {
        bytes.copy_within(record.clone(), end);
        end += record.len();
    }
    bytes.truncate(end);
    true
}

/// A record of over 2 GiB is split into several, with negative lengths where it goes on.
fn records(bytes: &[u8], width: usize, big_endian: bool) -> Option<Vec<Range<usize>>> {
    let length_at = |start: usize| {
        let bits = unsigned(bytes.get(start..)?.get(..width)?, big_endian);
        Some(if width == 4 { (bits as i32).unsigned_abs() as usize } else { bits as usize })
    };
    length_at(0).filter(|&length| length > 0)?;
    let (mut records, mut start) = (Vec::new(), 0);
    while start < bytes.len() {
        let record = start + width..length_at(start)?.checked_add(start + width)?;
        start = record.end.checked_add(width).filter(|_| length_at(record.end) == Some(record.len()))?;
        records.extend(Some(record).filter(|record| !record.is_empty()));
    }
    Some(records)
}
