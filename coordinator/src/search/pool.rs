//! The open nodes that are not leased.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use gmesp_common::Subproblem;

/// A bound that can be a key.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound(pub f64);

impl Ord for Bound {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Bound {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Bound {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Bound {}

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
        2 * size_of::<Ranked>()
            + block(16 + size_of::<Subproblem>())
            + 2 * block(self.subproblem.chosen.as_bytes().len())
            + block(self.subproblem.warm_start.len() + size_of_val(&*self.subproblem.counts))
    }
}

/// The key is the bound and then the time of arrival, so that ties are searched depth-first.
#[derive(Debug)]
struct Ranked((Bound, u64), Node);

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Ranked {}

/// Gives out the node of greatest bound. Near the memory cap, arrivals go on a stack that is
/// emptied first, so that the search is depth-first and the pool stops growing.
#[derive(Debug)]
pub(super) struct Pool {
    heap: BinaryHeap<Ranked>,
    /// Each node with the greatest bound from the bottom up to it.
    stack: Vec<(Node, f64)>,
    arrivals: u64,
    bytes: usize,
    crowded_at: usize,
}

impl Pool {
    pub fn new(memory_limit: usize) -> Self {
        let crowded_at = memory_limit / 10 * 9;
        Self { heap: BinaryHeap::new(), stack: Vec::new(), arrivals: 0, bytes: 0, crowded_at }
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
        self.heap.peek().map_or(f64::NEG_INFINITY, |top| top.1.subproblem.bound).max(self.stack_bound())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Node> {
        self.heap.iter().map(|ranked| &ranked.1).chain(self.stack.iter().map(|(node, _)| node))
    }

    /// Of nodes pushed together, the deepest should come last.
    pub fn push(&mut self, node: Node) {
        let depth_first = self.is_depth_first();
        self.bytes += node.bytes();
        if depth_first {
            self.push_on_stack(node);
        } else {
            self.arrivals += 1;
            self.heap.push(Ranked((Bound(node.subproblem.bound), self.arrivals), node));
        }
    }

    pub fn pop(&mut self) -> Option<Node> {
        let node = self.stack.pop().map(|(node, _)| node).or_else(|| Some(self.heap.pop()?.1))?;
        self.bytes -= node.bytes();
        Some(node)
    }

    /// Removes the nodes whose bound is at most `threshold`, showing each to `pruned`.
    pub fn prune(&mut self, threshold: f64, mut pruned: impl FnMut(&Subproblem)) {
        let mut freed = 0;
        let mut keep = |node: &Node| {
            let kept = node.subproblem.bound > threshold;
            if !kept {
                freed += node.bytes();
                pruned(&node.subproblem);
            }
            kept
        };
        self.heap.retain(|ranked| keep(&ranked.1));
        for (node, _) in std::mem::take(&mut self.stack) {
            if keep(&node) {
                self.push_on_stack(node);
            }
        }
        self.bytes -= freed;
    }

    fn stack_bound(&self) -> f64 {
        self.stack.last().map_or(f64::NEG_INFINITY, |&(_, bound)| bound)
    }

    fn push_on_stack(&mut self, node: Node) {
        let bound = self.stack_bound().max(node.subproblem.bound);
        self.stack.push((node, bound));
    }
}
