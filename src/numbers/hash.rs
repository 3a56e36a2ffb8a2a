//! A hash that is stable between releases, which the standard library's are not. Checkpoints hold its values.

pub fn stable_hash(id: u64, words: impl IntoIterator<Item = u64>) -> u64 {
    let mut hasher = StableHasher::new(id);
    hasher.add(words);
    hasher.finish()
}

/// For words that arrive in parts.
pub struct StableHasher(u64);

impl StableHasher {
    pub fn new(id: u64) -> Self {
        StableHasher(mix(id))
    }

    pub fn add(&mut self, words: impl IntoIterator<Item = u64>) {
        self.0 = words.into_iter().fold(self.0, |state, word| mix(state ^ word));
    }

    pub fn finish(self) -> u64 {
        mix(self.0)
    }
}

fn mix(state: u64) -> u64 {
    const ODD_GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let product = state.wrapping_add(1).wrapping_mul(ODD_GOLDEN_RATIO);
    product ^ (product >> 29)
}

/// Rounding to single precision hides round-off differences between machines. Adding 0 turns -0 into 0.
pub fn rounded_bits(x: f64) -> u64 {
    u64::from((x as f32 + 0.0).to_bits())
}
