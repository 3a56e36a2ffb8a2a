//! The files that gather the points of a sweep: `sweep.csv` and its plots.

mod figures;
mod plots;
mod row;
mod table;

pub use plots::draw_sweep;
pub use row::SweepRow;
pub use table::write_sweep;
