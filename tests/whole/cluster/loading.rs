//! Workers that call a coordinator before it has its problem.

use std::fs;

use rustix::process::Signal;

use super::rig::{Process, QUICK, Rig, wait_for};
use crate::support::ends_with;

/// A coordinator whose matrix comes from a pipe, and a worker that has been told to wait.
/// `host` is the test's own, so that no other takes the port in between.
fn loading(rig: &Rig, host: &str) -> (Process, Process) {
    let host = if cfg!(target_os = "linux") { host } else { "127.0.0.1" };
    let address = std::net::TcpListener::bind((host, 0)).unwrap().local_addr().unwrap().to_string();
    ends_with(0, &mut rig.shell("mkfifo pipe.csv"));
    let coordinator =
        rig.start(&format!("coordinator pipe.csv -s 6 -t 4 --listen {address} --address-file address"));
    wait_for("an answer", || {
        let mut status = rig.start(&format!("status {address}"));
        (status.wait().code() == Some(1) && status.log().contains("still loading")).then_some(())
    });
    let worker = rig.start(&format!("worker {address} --threads 1 --connect-timeout 2"));
    worker.wait_for_log("still loading");
    (coordinator, worker)
}

#[test]
fn a_worker_waits_beyond_its_timeout_for_a_coordinator_that_is_loading() {
    let rig = Rig::new();
    let (mut coordinator, mut worker) = loading(&rig, "127.0.0.79");
    std::thread::sleep(std::time::Duration::from_secs(3));
    assert!(!worker.has_ended() && !rig.path("address").exists());
    fs::write(rig.path("pipe.csv"), rig.read("quick.csv")).unwrap();
    assert_eq!(worker.ends_with(0)["status"], "optimal");
    rig.assert_optimal(&coordinator.ends_with(0), QUICK);
}

#[test]
fn a_waiting_worker_is_told_of_wrong_input_and_of_a_signal() {
    let rig = Rig::new();
    let (mut coordinator, mut worker) = loading(&rig, "127.0.0.80");
    fs::write(rig.path("pipe.csv"), "1,2\n2,1\n").unwrap();
    coordinator.ends_with(2);
    worker.fails_with("could not load");

    let rig = Rig::new();
    let (mut coordinator, mut worker) = loading(&rig, "127.0.0.80");
    coordinator.signal(Signal::TERM);
    coordinator.ends_with(143);
    assert_eq!(worker.ends_with(0)["status"], "interrupted");
}
