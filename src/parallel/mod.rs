//! Partitioning, mesh distribution, ghost exchange and collective operations. Independent of the
//! physics.

mod bisection;
mod blocks;
mod capacity;
mod distribute;
mod halo;
mod messages;
mod motion;
mod part;
mod partition;
mod periodic;
mod periodic_side;
mod refinement;
mod sector;
mod submesh;
#[cfg(test)]
mod tests;
mod world;

pub use bisection::{WeightedBox, bisect};
pub use blocks::BlockDistribution;
pub use distribute::{Layout, distribute};
pub use halo::{Halo, NodeName};
pub use motion::RigidMotion;
pub use part::Part;
pub use periodic::PeriodicBoundaries;
pub use submesh::{PointLabel, Submesh};
pub use world::{PrivateCommunicator, World};
