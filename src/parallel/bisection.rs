//! Recursive coordinate bisection: it partitions items that no rank holds all of.

use super::World;

/// Each halves the interval that holds a cut.
const SEARCH_STEPS: usize = 40;

/// Something to be given to a part. Its coordinates may be along any axes.
#[derive(Clone, Copy)]
pub struct WeightedBox {
    pub centre: [f64; 3],
    pub half_size: [f64; 3],
    pub weight: f64,
}

/// The part of each item, so that the `parts` have equal weights. Each cut is across whichever of the first
/// `dimension` axes lets it meet the fewest items, or else across the longest. Collective.
pub fn bisect(world: World, items: &[WeightedBox], dimension: usize, parts: usize) -> Vec<u32> {
    // An item is in the group that will become the parts from `first` to `first + counts[first]`.
    let (mut first, mut counts) = (vec![0_u32; items.len()], vec![0; parts]);
    counts[0] = parts;
    while counts.iter().any(|&count| count > 1) {
        let (cuts, extents) = find_cuts(world, items, &first, &counts);
        let mut crossed = vec![0.0; 3 * parts];
        for (item, &group) in items.iter().zip(&first) {
            for axis in 0..dimension {
                let slot = 3 * group as usize + axis;
                crossed[slot] += f64::from((item.centre[axis] - cuts[slot]).abs() < item.half_size[axis]);
            }
        }
        world.sum_each(&mut crossed);
        for (item, group) in items.iter().zip(&mut first) {
            let slot = 3 * *group as usize;
            let is_better = |a: &usize, b: &usize| {
                crossed[slot + a]
                    .total_cmp(&crossed[slot + b])
                    .then(extents[slot + b].total_cmp(&extents[slot + a]))
            };
            let axis = (0..dimension).min_by(is_better).unwrap_or(0);
            if item.centre[axis] > cuts[slot + axis] {
                *group += (counts[*group as usize] / 2) as u32;
            }
        }
        for (group, count) in counts.clone().into_iter().enumerate().filter(|&(_, count)| count > 1) {
            (counts[group], counts[group + count / 2]) = (count / 2, count - count / 2);
        }
    }
    first
}

/// For each group and axis, the coordinate below which lies the weight of the group's first half, and the
/// group's extent.
fn find_cuts(world: World, items: &[WeightedBox], first: &[u32], counts: &[usize]) -> (Vec<f64>, Vec<f64>) {
    let slots = 3 * counts.len();
    let (mut negated_low, mut high) = (vec![f64::MIN; slots], vec![f64::MIN; slots]);
    let mut totals = vec![0.0; counts.len()];
    for (item, &group) in items.iter().zip(first) {
        totals[group as usize] += item.weight;
        for (slot, x) in (3 * group as usize..).zip(item.centre) {
            (negated_low[slot], high[slot]) = (negated_low[slot].max(-x), high[slot].max(x));
        }
    }
    world.max_each(&mut negated_low);
    world.max_each(&mut high);
    world.sum_each(&mut totals);

    let extents = high.iter().zip(&negated_low).map(|(high, negated_low)| high + negated_low).collect();
    let mut low: Vec<f64> = negated_low.into_iter().map(|x| -x).collect();
    for _ in 0..SEARCH_STEPS {
        let mut below = vec![0.0; slots];
        for (item, &group) in items.iter().zip(first) {
            for (slot, x) in (3 * group as usize..).zip(item.centre) {
                below[slot] += item.weight * f64::from(x <= 0.5 * (low[slot] + high[slot]));
            }
        }
        world.sum_each(&mut below);
        for slot in (0..slots).filter(|slot| counts[slot / 3] > 1) {
            let (count, middle) = (counts[slot / 3], 0.5 * (low[slot] + high[slot]));
            let is_too_low = below[slot] < totals[slot / 3] * (count / 2) as f64 / count as f64;
            *(if is_too_low { &mut low[slot] } else { &mut high[slot] }) = middle;
        }
    }
    (high, extents)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_have_equal_weights_and_cuts_run_along_stretched_items() {
        let item = |k: u32| {
            let [x, y] = [0.754_877_666, 0.569_840_291].map(|step| (f64::from(k) * step).fract());
            WeightedBox { centre: [x, y, 0.0], half_size: [0.05, 0.001, 0.0], weight: 1.0 + 9.0 * x }
        };
        let items: Vec<WeightedBox> = (0..7000).map(item).collect();
        let parts = bisect(World::SERIAL, &items, 2, 7);
        let total: f64 = items.iter().map(|item| item.weight).sum();
        for part in 0..7 {
            let members = || items.iter().zip(&parts).filter(|(_, of)| **of == part).map(|(item, _)| item);
            assert!((members().map(|item| item.weight).sum::<f64>() * 7.0 / total - 1.0).abs() < 0.005);
            assert!(members().all(|item| (7.0 * item.centre[1] - f64::from(part) - 0.5).abs() < 0.53));
        }
    }
}
