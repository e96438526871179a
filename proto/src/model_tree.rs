//! The tree of a rehearsal.

use std::time::Duration;

use gmesp_common::{ModelTree, RecordedNode, Recording};

use crate::{Malformed, duration, ensure, wire};

impl From<&ModelTree> for wire::ModelTree {
    fn from(tree: &ModelTree) -> Self {
        match tree {
            &ModelTree::Random { nodes, seed, node_cost } => {
                Self { nodes, seed, node_seconds: node_cost.as_secs_f64(), ..Self::default() }
            }
            ModelTree::Recorded(recording) => Self {
                gaps: recording.nodes().iter().map(|node| node.gap).collect(),
                nanoseconds: recording.nodes().iter().map(|node| node.cost.as_nanos() as u64).collect(),
                children: recording.nodes().iter().map(|node| node.children).collect(),
                ..Self::default()
            },
        }
    }
}

impl wire::ModelTree {
    /// The tree, if it is one.
    pub fn check(self) -> Result<ModelTree, Malformed> {
        let Self { nodes, seed, node_seconds, gaps, nanoseconds, children } = self;
        ensure(
            gaps.len() == nanoseconds.len() && gaps.len() == children.len(),
            "a tree's lists differ in length",
        )?;
        if gaps.is_empty() {
            ensure(nodes > 0 && nodes as f64 * node_seconds <= 1e15, "a tree's size is out of range")?;
            return Ok(ModelTree::Random { nodes, seed, node_cost: duration(node_seconds)? });
        }
        let node = |((gap, cost), children)| RecordedNode { gap, cost: Duration::from_nanos(cost), children };
        let recording = Recording::new(gaps.into_iter().zip(nanoseconds).zip(children).map(node).collect());
        Ok(ModelTree::Recorded(recording.ok_or("a recording is not one whole tree")?.into()))
    }
}
