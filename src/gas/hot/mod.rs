//! Mixtures of thermally perfect species, frozen or in chemical equilibrium, and their tables.

mod equilibrium;
mod mixture;
mod species;
mod table;
mod tabulated;

pub use mixture::{Chemistry, Mixture};
pub use species::{ELECTRON, Species};
pub use table::GasTable;
pub(super) use tabulated::{Property, TabulatedGas};
