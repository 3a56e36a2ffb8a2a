//! Joins neighbouring nodes in pairs, which is the step of every coarsening.

use crate::tuning::sequencing::{PAIRING_MARGIN, WEAKEST_PAIR};

const UNPAIRED: u32 = u32::MAX;

/// Pairs each node of `sweep` in turn with the free neighbour that shares most area with it.
///
/// It gives each node's pair, and the pairs in the order of the sweep. They are numbered in the order of the nodes.
pub fn pairs<I: Iterator<Item = (usize, f64)>>(
    sweep: &[u32],
    areas: impl Fn(usize) -> I,
) -> (Vec<u32>, Vec<u32>) {
    let (mut parent, mut count) = (vec![UNPAIRED; sweep.len()], 0);
    for node in sweep.iter().map(|&node| node as usize) {
        if parent[node] != UNPAIRED {
            continue;
        }
        let (mut strongest, mut best, mut partner) = (0.0_f64, 0.0, node);
        for (other, area) in areas(node) {
            strongest = strongest.max(area);
            if area > PAIRING_MARGIN * best && other != node && parent.get(other) == Some(&UNPAIRED) {
                (best, partner) = (area, other);
            }
        }
        parent[node] = count;
        if best > WEAKEST_PAIR * strongest {
            parent[partner] = count;
        }
        count += 1;
    }
    let (mut numbers, mut numbered) = (vec![UNPAIRED; count as usize], 0);
    for parent in &mut parent {
        let number = &mut numbers[*parent as usize];
        if *number == UNPAIRED {
            (*number, numbered) = (numbered, numbered + 1);
        }
        *parent = *number;
    }
    (parent, numbers)
}
