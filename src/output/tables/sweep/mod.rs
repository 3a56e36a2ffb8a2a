//! The files that gather the points of a sweep: `sweep.csv`, its plots, and the tables for RocketPy.

mod figures;
mod plots;
mod rocket;
mod rocketpy;
mod row;
mod table;

pub use plots::draw_sweep;
pub use rocket::FlightCondition;
pub use rocketpy::write_rocketpy;
pub use row::SweepRow;
pub use table::write_sweep;
