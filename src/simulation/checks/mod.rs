//! The warnings on a set-up and on a result, and the advice after a stall.

pub mod advice;
pub mod outflows;
pub mod quality;
pub mod review;
pub mod setup;
mod temperatures;
pub mod trend;
