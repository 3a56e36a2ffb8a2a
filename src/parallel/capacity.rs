//! Rejects a refinement that exceeds the memory or the index range, before anything is allocated.

use super::World;
use crate::error::{Error, Result};
use mpi::traits::Communicator;

/// Local indices are 32-bit. This leaves room for ghosts and imbalance.
const MAX_ENTITIES_PER_RANK: u64 = 1 << 31;

/// A lower bound on what a run needs: one Jacobian block for each neighbour of a node among simplices,
/// and as much again for the rest.
fn min_bytes_per_node(dimension: usize) -> f64 {
    let neighbours = if dimension == 2 { 7 } else { 15 };
    (2 * neighbours * (dimension + 2).pow(2) * size_of::<f64>()) as f64
}

/// Checks a mesh of the given points and cells against each machine. Collective.
pub fn check(world: World, dimension: usize, levels: u32, size: (u64, u64)) -> Result<()> {
    let here = if world.size() == 1 { 1 } else { world.communicator().split_shared(0).size() as usize };
    let job = JobResources { ranks: world.size(), ranks_here: here, memory_here: machine_memory() };
    let refusal = job.shortage(dimension, size).map(|shortage| {
        let points = if size.0 == u64::MAX { "over 1e19".into() } else { size.0.to_string() };
        Error::Input(format!("mesh.refine = {levels} makes {points} nodes, {shortage}"))
    });
    world.agree(refusal.map_or(Ok(()), Err))
}

struct JobResources {
    ranks: usize,
    ranks_here: usize,
    memory_here: Option<f64>,
}

impl JobResources {
    fn shortage(&self, dimension: usize, (points, cells): (u64, u64)) -> Option<String> {
        if points.max(cells) / self.ranks as u64 > MAX_ENTITIES_PER_RANK {
            return Some(format!(
                "and a rank holds at most {MAX_ENTITIES_PER_RANK} nodes or cells: lower mesh.refine, or run on more ranks"
            ));
        }
        let needed =
            points as f64 * min_bytes_per_node(dimension) * self.ranks_here as f64 / self.ranks as f64;
        let memory = self.memory_here.filter(|&memory| memory < needed)?;
        Some(format!(
            "which need at least {:.1} GB on a machine that has {:.1} GB: lower mesh.refine, or run on more machines",
            needed / 1e9,
            memory / 1e9
        ))
    }
}

/// In bytes: the machine's, or its container's limit. Known on Linux only.
fn machine_memory() -> Option<f64> {
    let number_after = |path: &str, prefix: &str| -> Option<f64> {
        std::fs::read_to_string(path).ok()?.strip_prefix(prefix)?.split_whitespace().next()?.parse().ok()
    };
    let installed = number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| 1024.0 * kibibytes);
    installed.into_iter().chain(number_after("/sys/fs/cgroup/memory.max", "")).reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_machines_cure_a_lack_of_memory_and_more_ranks_a_lack_of_indices() {
        let job = |ranks, memory_here| JobResources { ranks, ranks_here: 4, memory_here };
        let (large, huge) = ((100_000_000, 100_000_000), (1 << 33, 1 << 35));
        assert!(job(4, Some(64e9)).shortage(2, large).unwrap().contains("more machines"));
        assert_eq!(job(64, Some(64e9)).shortage(2, large), None);
        assert!(job(4, None).shortage(3, huge).unwrap().contains("more ranks"));
        assert_eq!(job(64, None).shortage(3, huge), None);
    }
}
