//! Sets as sorted lists.

/// The items in ascending order, each once, in no more memory than they need.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items.shrink_to_fit();
    items
}
