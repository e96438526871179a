//! The simulator counts every node once, and feels every cost.

use std::time::Duration;

use gmesp_common::{Cancel, ModelTree};

use crate::{Model, simulate};

fn model(workers: usize, threads: usize, nodes: u64) -> Model {
    Model {
        workers,
        threads,
        tree: ModelTree::Random { nodes, seed: 1, node_cost: Duration::from_millis(1) },
        latency: Duration::from_micros(500),
        message_cost: Duration::from_micros(100),
    }
}

fn efficiency(model: Model) -> f64 {
    let run = simulate(model.clone(), &Cancel::default()).unwrap();
    assert_eq!(run.nodes, model.tree.nodes());
    assert!(run.effort.busy >= model.tree.work() && run.coordinator <= run.elapsed);
    model.tree.work().div_duration_f64(run.elapsed) / (model.workers * model.threads) as f64
}

#[test]
fn workers_are_kept_busy_until_the_coordinator_or_the_network_is_slow() {
    let plain = model(20, 1, 500_000);
    assert!((0.95..1.0).contains(&efficiency(plain.clone())));
    assert!((0.95..1.0).contains(&efficiency(model(5, 4, 500_000))));
    assert!(efficiency(Model { message_cost: Duration::from_millis(20), ..plain.clone() }) < 0.5);
    assert!(efficiency(Model { latency: Duration::from_millis(200), ..plain }) < 0.5);
    assert!(efficiency(model(20, 1, 1)) < 0.05);
}

#[test]
fn the_load_of_the_coordinator_grows_with_workers_and_not_with_their_threads() {
    let jobs = |threads: usize| {
        simulate(model(8, threads, 40_000 * threads as u64), &Cancel::default()).unwrap().effort.jobs
    };
    assert!(jobs(64) < 2 * jobs(1));
}

#[test]
fn workers_that_a_small_tree_cannot_use_cost_little_more_than_their_joining() {
    let seconds =
        |workers| simulate(model(workers, 1, 200_000), &Cancel::default()).unwrap().elapsed.as_secs_f64();
    let times = [30, 100, 300, 1000, 3000, 10_000].map(|workers| seconds(workers) - workers as f64 * 1e-4);
    assert!(times.is_sorted_by(|fewer, more| *more < 1.05 * fewer), "{times:?}");
}

#[test]
#[ignore = "takes a minute"]
fn ten_thousand_threads_are_kept_busy() {
    for (workers, threads, least) in [(157, 64, 0.9), (1250, 8, 0.85), (10_000, 1, 0.6)] {
        let reached = efficiency(model(workers, threads, 100_000_000));
        assert!(reached >= least, "{workers} workers: {reached}");
    }
}
