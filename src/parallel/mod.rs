//! Partition, distribution, ghost exchange and agreement between ranks. Knows nothing of physics.

mod blocks;
mod distribute;
mod halo;
mod messages;
mod part;
mod partition;
mod piece;
mod world;

pub use blocks::Blocks;
pub use distribute::{Layout, distribute};
pub use halo::Halo;
pub use part::Part;
pub use world::World;
