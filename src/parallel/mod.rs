//! Partitioning, mesh distribution, ghost exchange and collective operations. Independent of the
//! physics.

mod bisection;
mod blocks;
mod capacity;
mod cell_transfer;
mod curved_walls;
mod distribute;
mod halo;
mod messages;
mod motion;
mod part;
mod partition;
mod periodic;
mod periodic_side;
mod rank_group;
mod refinement;
mod sector;
mod slices;
mod submesh;
#[cfg(test)]
pub mod test_job;
#[cfg(test)]
mod tests;
mod world;

pub use bisection::{WeightedBox, bisect};
pub use blocks::BlockDistribution;
pub use capacity::check_capacity;
pub use curved_walls::{CurvedWalls, move_onto_walls};
pub use distribute::{Layout, MIN_POINTS_PER_RANK, distribute, distribute_slices};
pub use halo::{Halo, NodeName};
pub use motion::RigidMotion;
pub use part::Part;
pub use partition::GraphRows;
pub use periodic::PeriodicBoundaries;
pub use rank_group::RankGroup;
pub use sector::sector_part;
pub use slices::share_and_boundary_layer;
pub use submesh::{PointLabel, Submesh};
pub use world::{PrivateCommunicator, World, sleep_until};
