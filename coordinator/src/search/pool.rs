//! The open nodes that are not leased.

use std::sync::Arc;

use gmesp_common::{Ordered, Subproblem};

use super::heap::Heap;

/// An open node. It is shared, so that a checkpoint copies only pointers.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub subproblem: Arc<Subproblem>,
    /// How badly the jobs that held it have ended.
    pub strikes: u8,
}

impl Node {
    /// The memory it takes, with the allocator's overhead and the pool's spare capacity.
    fn bytes(&self) -> usize {
        let block = |bytes: usize| (bytes + 8).next_multiple_of(16).max(32);
        2 * size_of::<(Rank, Self)>()
            + block(16 + size_of::<Subproblem>())
            + 2 * block(self.subproblem.chosen.as_bytes().len())
            + block(self.subproblem.warm_start.len() + size_of_val(&*self.subproblem.counts))
    }
}

/// The bound and then the time of arrival, so that ties are searched depth-first.
type Rank = (Ordered, u64);

/// Gives out the node of greatest bound. Near the memory cap, arrivals go on a stack that is
/// emptied first, so that the search is depth-first and the pool stops growing.
#[derive(Debug)]
pub(super) struct Pool {
    heap: Heap<Rank, Node>,
    /// Each node with the greatest bound from the bottom up to it.
    stack: Vec<(Node, f64)>,
    arrivals: u64,
    bytes: usize,
    crowded_at: usize,
}

impl Pool {
    pub fn new(memory_limit: usize) -> Self {
        let crowded_at = memory_limit / 10 * 9;
        Self { heap: Heap::default(), stack: Vec::new(), arrivals: 0, bytes: 0, crowded_at }
    }

    pub fn len(&self) -> usize {
        self.heap.len() + self.stack.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn is_depth_first(&self) -> bool {
        self.bytes >= self.crowded_at || !self.stack.is_empty()
    }

    /// The greatest bound; −∞ when empty.
    pub fn bound(&self) -> f64 {
        self.heap.peek().map_or(f64::NEG_INFINITY, |top| top.subproblem.bound).max(self.stack_bound())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Node> {
        self.heap.iter().chain(self.stack.iter().map(|(node, _)| node))
    }

    /// Of nodes pushed together, the deepest should come last.
    pub fn push(&mut self, node: Node) {
        let depth_first = self.is_depth_first();
        self.bytes += node.bytes();
        if depth_first {
            self.push_on_stack(node);
        } else {
            self.arrivals += 1;
            self.heap.push((Ordered(node.subproblem.bound), self.arrivals), node);
        }
    }

    pub fn pop(&mut self) -> Option<Node> {
        let node = self.stack.pop().map(|(node, _)| node).or_else(|| self.heap.remove(0))?;
        self.bytes -= node.bytes();
        Some(node)
    }

    /// A node at random, unless the search is depth-first.
    pub fn pop_any(&mut self, random: &mut fastrand::Rng) -> Option<Node> {
        if self.is_depth_first() || self.is_empty() {
            return self.pop();
        }
        let node = self.heap.remove(random.u64(..self.heap.len() as u64) as usize)?;
        self.bytes -= node.bytes();
        Some(node)
    }

    /// Removes the nodes that are wanted. It asks about each in the order of [`Self::iter`].
    pub fn extract(&mut self, mut is_wanted: impl FnMut(&Node) -> bool) -> Vec<Node> {
        let mut taken = self.heap.extract(&mut is_wanted);
        for (node, _) in std::mem::take(&mut self.stack) {
            if is_wanted(&node) { taken.push(node) } else { self.push_on_stack(node) }
        }
        self.bytes -= taken.iter().map(Node::bytes).sum::<usize>();
        taken
    }

    fn stack_bound(&self) -> f64 {
        self.stack.last().map_or(f64::NEG_INFINITY, |&(_, bound)| bound)
    }

    fn push_on_stack(&mut self, node: Node) {
        let bound = self.stack_bound().max(node.subproblem.bound);
        self.stack.push((node, bound));
    }
}
