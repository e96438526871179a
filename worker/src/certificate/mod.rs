//! Cuts, and what follows from them. Nothing is pruned or fixed but on a [`Certificate`].

mod average;
mod cut;
mod proof;

pub use cut::Cut;
pub use proof::Certificate;
