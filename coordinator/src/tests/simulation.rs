//! The simulator counts every node once, and feels every cost.

use std::time::Duration;

use gmesp_common::Cancel;

use crate::{Model, simulate};

const MODEL: Model = Model {
    workers: 20,
    threads: 1,
    tree_nodes: 500_000,
    seed: 1,
    node_cost: Duration::from_millis(1),
    latency: Duration::from_micros(200),
    message_cost: Duration::from_micros(50),
};

fn efficiency(model: Model) -> f64 {
    let run = simulate(model, &Cancel::default()).unwrap();
    assert_eq!(run.nodes, model.tree_nodes);
    let work = model.node_cost * model.tree_nodes as u32;
    assert!(run.effort.busy >= work && run.coordinator <= run.elapsed);
    work.div_duration_f64(run.elapsed) / (model.workers * model.threads) as f64
}

#[test]
fn workers_are_kept_busy_until_the_coordinator_or_the_network_is_slow() {
    assert!((0.95..1.0).contains(&efficiency(MODEL)));
    assert!((0.95..1.0).contains(&efficiency(Model { workers: 5, threads: 4, ..MODEL })));
    assert!(efficiency(Model { message_cost: Duration::from_millis(20), ..MODEL }) < 0.5);
    assert!(efficiency(Model { latency: Duration::from_millis(200), ..MODEL }) < 0.5);
    assert!(efficiency(Model { tree_nodes: 1, ..MODEL }) < 0.05);
}
