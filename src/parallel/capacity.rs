//! Rejects a refinement that exceeds the range of a rank's indices, before anything is allocated.

use crate::error::{Error, Result};

/// Local indices are 32-bit. This leaves room for ghosts and imbalance.
const MAX_ENTITIES_PER_RANK: u64 = 1 << 31;

/// Checks the points and cells that `levels` of refinement make.
pub fn check_capacity(ranks: usize, levels: u32, (points, cells): (u64, u64)) -> Result<()> {
    if points.max(cells) / ranks as u64 <= MAX_ENTITIES_PER_RANK {
        return Ok(());
    }
    let points = if points == u64::MAX { "over 1e19".into() } else { points.to_string() };
    Err(Error::Input(format!(
        "mesh.refine = {levels} makes {points} nodes, and a rank holds at most {MAX_ENTITIES_PER_RANK} nodes or \
         cells: lower mesh.refine, or run on more ranks"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_ranks_cure_a_lack_of_indices() {
        let huge = (1 << 33, 1 << 35);
        assert!(check_capacity(4, 9, huge).unwrap_err().to_string().contains("more ranks"));
        assert_eq!(check_capacity(64, 9, huge), Ok(()));
        let refusal = check_capacity(64, 40, (u64::MAX, u64::MAX)).unwrap_err().to_string();
        assert!(refusal.contains("over 1e19") && refusal.contains("lower mesh.refine"), "{refusal}");
    }
}
