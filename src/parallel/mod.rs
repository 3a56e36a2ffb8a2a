//! Partition, distribution, ghost exchange and agreement between ranks. Knows nothing of physics.

mod halo;
mod part;
mod world;

pub use halo::Halo;
pub use part::Part;
pub use world::World;
