//! A made-up search tree of a given size. A node knows the size of its subtree, so a job of any
//! length is worked out in a few steps.

use gmesp_common::{IndexSet, Pseudocosts, Report, Statistics, Subproblem};

#[derive(Clone, Copy)]
struct Subtree {
    size: u64,
    seed: u64,
}

impl Subtree {
    fn of(node: &Subproblem) -> Self {
        let (words, _) = node.warm_start.as_chunks::<8>();
        Self { size: u64::from_le_bytes(words[0]), seed: u64::from_le_bytes(words[1]) }
    }

    fn node(self, bound: f64, share: f64) -> Subproblem {
        let warm_start = [self.size.to_le_bytes(), self.seed.to_le_bytes()].as_flattened().into();
        Subproblem {
            chosen: IndexSet::new(1, []),
            excluded: IndexSet::new(1, []),
            counts: Box::default(),
            bound,
            share,
            warm_start,
        }
    }
}

pub(super) fn root(size: u64, seed: u64) -> Subproblem {
    Subtree { size, seed }.node(f64::MAX, 1.0)
}

/// The nodes in these subtrees.
pub(super) fn size(nodes: &[Subproblem]) -> u64 {
    nodes.iter().map(|node| Subtree::of(node).size).sum()
}

/// The report of a depth-first search that stops after `nodes` nodes.
pub(super) fn search(mut open: Vec<Subproblem>, nodes: u64) -> Report {
    open.reverse();
    let mut rest = nodes;
    while rest > 0
        && let Some(node) = open.pop()
    {
        let Subtree { size, seed } = Subtree::of(&node);
        if size <= rest {
            rest -= size;
            continue;
        }
        rest -= 1;
        // Real trees are lopsided, and their bounds tell little of a subtree's size. Here the
        // smaller child has a sixth of the nodes on average, and both have their parent's bound.
        let mut random = fastrand::Rng::with_seed(seed);
        let smaller = ((size - 1) as f64 * random.f64().powi(2) / 2.0) as u64;
        let bound = node.bound.min((size as f64).ln() + 4.0 * random.f64());
        let mut sizes = [smaller, size - 1 - smaller];
        random.shuffle(&mut sizes);
        for size in sizes.into_iter().filter(|&size| size > 0) {
            open.push(Subtree { size, seed: random.u64(..) }.node(bound, node.share / 2.0));
        }
    }
    let statistics = Statistics { nodes: nodes - rest, ..Statistics::default() };
    Report {
        open,
        improved: None,
        runners_up: Vec::new(),
        discarded_bound: f64::NEG_INFINITY,
        statistics,
        pseudocosts: Pseudocosts::default(),
    }
}
