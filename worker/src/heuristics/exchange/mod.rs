//! Tabu search where the objective is a determinant, so that every exchange has a price in closed form.

mod design;
mod minor;
mod table;
mod tabu;

pub use design::DesignPrices;
pub use minor::MinorPrices;
#[cfg(test)]
pub use table::{Prices, Table};
pub use tabu::Tabu;
