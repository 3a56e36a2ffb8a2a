//! The residual and its derivatives. Each is a loop over the terms.

mod approximate;
mod product;
mod residual;
mod transpose;
