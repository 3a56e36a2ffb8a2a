//! Joins the pieces of curves in their order.

/// The chains of items in which each is followed by its successor.
///
/// Open chains come first. A closed one starts at the item that is farthest `aft`, as at a trailing edge.
pub fn chains(successors: &[Option<usize>], aft: impl Fn(usize) -> f64) -> Vec<Vec<usize>> {
    let mut is_followed = vec![false; successors.len()];
    successors.iter().flatten().for_each(|&item| is_followed[item] = true);
    let mut starts = Vec::from_iter(0..successors.len());
    starts.sort_by(|&a, &b| is_followed[a].cmp(&is_followed[b]).then(aft(b).total_cmp(&aft(a))));
    let mut is_taken = vec![false; successors.len()];
    let chain_from = |start| {
        let onward = std::iter::successors(Some(start), |&item: &usize| successors[item]);
        Vec::from_iter(onward.take_while(|&item| !std::mem::replace(&mut is_taken[item], true)))
    };
    starts.into_iter().map(chain_from).filter(|chain| !chain.is_empty()).collect()
}
