//! Splitting a node in two.

use gmesp_common::Problem;

use super::closing::{Account, Part, Reason};
use super::node::Node;
use crate::index::Position;
use crate::instance::Instance;
use crate::relaxation::Sensitivity;

/// The node without one free row, and the node with it.
pub fn children(
    instance: &Instance,
    (node, model): (&Node, Option<&Sensitivity>),
    position: Position,
    account: &mut Account,
) -> [Node; 2] {
    // A subset that holds a twin of the row in its place has an equal in the other child, which is
    // enough unless several are sought.
    let twins =
        if instance.strategy.best == 1 { twins(&instance.problem, node, position) } else { Vec::new() };
    twins.iter().for_each(|_| account.close(Part::With, Reason::Symmetry));
    [node.child(position, false, &twins, model), node.child(position, true, &[], model)]
}

/// The other free rows that can take this one's place in any subset of the node; ascending.
fn twins(problem: &Problem, node: &Node, position: Position) -> Vec<Position> {
    let (variable, live) = (node.rows.at(position).variable, node.rows.all().map(|row| row.variable.0));
    let others = node.rows.positions().filter(|&(at, _)| at != position);
    others
        .filter(|(_, row)| problem.are_twins(variable.0, row.variable.0, live.clone()))
        .map(|(at, _)| at)
        .collect()
}
