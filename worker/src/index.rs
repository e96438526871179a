//! The two ways to point at a row, which must never be taken for each other.

/// A row of the whole matrix, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable(pub usize);

/// A place among the free variables of one node. It changes whenever one of them is fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(pub usize);
