//! Finds which of many points lie in a box.

/// A k-d tree in one array: the middle entry of each run splits it, along each axis in turn.
pub struct KdTree<const D: usize> {
    entries: Vec<(usize, [f64; D])>,
}

impl<const D: usize> KdTree<D> {
    pub fn new(points: &[[f64; D]]) -> Self {
        let mut entries: Vec<_> = points.iter().copied().enumerate().collect();
        Self::arrange(&mut entries, 0);
        KdTree { entries }
    }

    /// Visits the index of each point from `lower` to `upper`.
    pub fn for_each_within(&self, [lower, upper]: &[[f64; D]; 2], mut visit: impl FnMut(usize)) {
        Self::search(&self.entries, 0, [lower, upper], &mut visit);
    }

    fn arrange(entries: &mut [(usize, [f64; D])], axis: usize) {
        if entries.len() > 1 {
            let (before, _, after) =
                entries.select_nth_unstable_by(entries.len() / 2, |a, b| a.1[axis].total_cmp(&b.1[axis]));
            Self::arrange(before, (axis + 1) % D);
            Self::arrange(after, (axis + 1) % D);
        }
    }

    fn search(
        entries: &[(usize, [f64; D])],
        axis: usize,
        region: [&[f64; D]; 2],
        visit: &mut impl FnMut(usize),
    ) {
        let (before, [(index, point), after @ ..]) = entries.split_at(entries.len() / 2) else { return };
        let [lower, upper] = region;
        if (0..D).all(|k| (lower[k]..=upper[k]).contains(&point[k])) {
            visit(*index);
        }
        if lower[axis] <= point[axis] {
            Self::search(before, (axis + 1) % D, region, visit);
        }
        if upper[axis] >= point[axis] {
            Self::search(after, (axis + 1) % D, region, visit);
        }
    }
}
