//! A hash that is stable between releases, which the standard library's are not. Checkpoints hold its values.

pub fn stable_hash(id: u64, words: impl IntoIterator<Item = u64>) -> u64 {
    const ODD_GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |state: u64| {
        let product = state.wrapping_add(1).wrapping_mul(ODD_GOLDEN_RATIO);
        product ^ (product >> 29)
    };
    mix(words.into_iter().fold(mix(id), |state, word| mix(state ^ word)))
}

/// Rounding to single precision hides round-off differences between machines. Adding 0 turns -0 into 0.
pub fn rounded_bits(x: f64) -> u64 {
    u64::from((x as f32 + 0.0).to_bits())
}
