//! Workers and coordinators that die, freeze, leave and come back.

use std::fs;
use std::process::Command;
use std::time::Duration;

use rustix::process::Signal;

use super::mock::MockWorker;
use super::rig::{LARGE, Process, QUICK, Rig, WEAK, entry, has_worked, wait_for};
use crate::support::{PROGRAM, json, number, random_matrix, refusal};

/// A real worker, frozen, that the root has gone to: the whole answer depends on getting it back.
fn frozen_with_the_root(rig: &Rig, address: &str) -> Process {
    let (holder, _) = MockWorker::with_root(address);
    let victim = rig.worker(address, "victim");
    rig.status_when(address, "the victim to join", |status| entry(status, "victim").is_some());
    victim.signal(Signal::STOP);
    drop(holder);
    rig.status_when(address, "the root to move", |status| entry(status, "mock").is_none());
    victim
}

#[test]
fn the_job_of_a_killed_worker_waits_for_the_next() {
    let rig = Rig::new();
    let (mut coordinator, address) = rig.coordinator(&format!("{QUICK} --lease-timeout 1000"));
    let victim = frozen_with_the_root(&rig, &address);
    rig.status_when(&address, "its lease", |status| entry(status, "victim").unwrap()["jobs"] == 1);
    victim.signal(Signal::KILL);
    coordinator.wait_for_log("no workers are left");
    let status = rig.status_when(&address, "a status", |_| true);
    assert_eq!((status["status"].as_str(), status["pool"]["nodes"].as_u64()), (Some("running"), Some(1)));

    let summary = rig.worker(&address, "heir").ends_with(0);
    let result = coordinator.ends_with(0);
    rig.assert_optimal(&result, QUICK);
    assert_eq!(summary["status"], "optimal");
}

#[test]
fn a_frozen_worker_loses_its_lease_and_may_come_back() {
    let rig = Rig::new();
    let (mut coordinator, address) = rig.coordinator(&format!("{QUICK} --lease-timeout 1.5"));
    let mut victim = frozen_with_the_root(&rig, &address);
    rig.status_when(&address, "the lease to end", |status| entry(status, "victim").is_none());
    coordinator.wait_for_log("nothing was heard");
    victim.signal(Signal::CONT);
    victim.ends_with(0);
    rig.assert_optimal(&coordinator.ends_with(0), QUICK);
}

#[test]
fn a_busy_worker_and_an_idle_one_both_outlast_the_lease() {
    let rig = Rig::new();
    // Its root alone takes seconds.
    rig.write("huge.csv", random_matrix(400, 3));
    let (_coordinator, address) =
        rig.coordinator("huge.csv -s 200 -t 100 --exact-relaxations --lease-timeout 2");
    let _busy = rig.worker(&address, "busy");
    rig.status_when(&address, "the root to be leased", |status| entry(status, "busy").is_some());
    let _idle = rig.worker(&address, "idle");
    let before = rig.status_when(&address, "both to join", |status| entry(status, "idle").is_some());
    std::thread::sleep(Duration::from_secs(4));
    let after = rig.status_when(&address, "a status", |_| true);
    for name in ["busy", "idle"] {
        assert_eq!(entry(&after, name).unwrap()["id"], entry(&before, name).unwrap()["id"]);
    }
}

#[test]
fn no_open_node_is_lost_as_workers_are_killed_frozen_and_terminated_in_mid_search() {
    let rig = Rig::new();
    let (mut coordinator, address) =
        rig.coordinator(&format!("{LARGE} {WEAK} --checkpoint run --lease-timeout 2"));
    let mut workers = Vec::new();
    for (name, signal) in [("a", Signal::KILL), ("b", Signal::STOP), ("c", Signal::TERM)] {
        workers.push(rig.worker(&address, name));
        rig.status_when(&address, "some work", |status| has_worked(status, name));
        workers.last().unwrap().signal(signal);
    }
    assert_eq!(workers[2].ends_with(143)["status"], "interrupted");
    coordinator.wait_for_log("(c) left");
    coordinator.wait_for_log("no workers are left");
    coordinator.signal(Signal::TERM);
    let stopped = coordinator.ends_with(143);

    // The first share is summed from the reports, the second is what the saved nodes leave.
    let saved = json(&mut rig.command(&format!("solve {LARGE} --checkpoint run --node-limit 0")));
    assert!((number(&stopped["explored"]) - number(&saved["explored"])).abs() < 1e-12);
    assert_eq!((&stopped["nodes"], &stopped["bound"]), (&saved["nodes"], &saved["bound"]));
    rig.assert_optimal(
        &json(&mut rig.command(&format!("solve {LARGE} --checkpoint run --workers 2"))),
        LARGE,
    );
}

#[test]
fn a_terminated_worker_hands_back_all_that_it_did() {
    let rig = Rig::new();
    let (_coordinator, address) = rig.coordinator(&format!("{LARGE} {WEAK} --lease-timeout 1000"));
    let mut worker = rig.start(&format!("worker {address} --threads 2 --name leaver"));
    rig.status_when(&address, "some work", |status| has_worked(status, "leaver"));
    worker.signal(Signal::TERM);
    let done = worker.ends_with(143);
    let status = rig.status_when(&address, "it to leave", |status| entry(status, "leaver").is_none());
    assert_eq!((&status["nodes"], &status["open_nodes"]), (&done["nodes"], &status["pool"]["nodes"]));
}

#[test]
fn workers_find_a_coordinator_that_is_killed_or_interrupted_and_resumes() {
    let rig = Rig::new();
    let saving = format!("{LARGE} --checkpoint run --checkpoint-every 0.05");
    // An address of its own, so that no other test takes the port in between.
    let host = if cfg!(target_os = "linux") { "127.0.0.77" } else { "127.0.0.1" };
    let (mut first, address) = rig.coordinator(&format!("{saving} {WEAK} --listen {host}:0"));
    let mut worker = rig.start(&format!("worker {address} --threads 1 --name loyal --await-restart"));
    let saved_nodes = || {
        fs::copy(rig.path("run"), rig.path("copy")).ok()?;
        Some(number(
            &json(&mut rig.command(&format!("solve {LARGE} --checkpoint copy --node-limit 0")))["nodes"],
        ))
    };
    let nodes = wait_for("a checkpoint", || saved_nodes().filter(|&nodes| nodes > 1.0));
    first.signal(Signal::KILL);
    first.wait();

    let (mut second, _) = rig.coordinator(&format!("{saving} {WEAK} --listen {address}"));
    rig.status_when(&address, "the worker's return", |status| {
        assert!(number(&status["nodes"]) >= nodes);
        has_worked(status, "loyal")
    });
    second.signal(Signal::INT);
    assert_eq!(second.ends_with(130)["status"], "interrupted");

    let (mut third, _) = rig.coordinator(&format!("{saving} --listen {address}"));
    rig.assert_optimal(&third.ends_with(0), LARGE);
    worker.ends_with(0);
}

#[test]
fn a_worker_may_start_first_or_late_and_gives_up_in_the_end() {
    let rig = Rig::new();
    let host = if cfg!(target_os = "linux") { "127.0.0.78" } else { "127.0.0.1" };
    let address = std::net::TcpListener::bind((host, 0)).unwrap().local_addr().unwrap().to_string();
    rig.start(&format!("worker {address} --connect-timeout 0.2")).fails_with("gave up after 200ms");
    rig.start(&format!("status {address}")).fails_with("cannot reach");

    let mut early = rig.worker(&address, "early");
    early.wait_for_log("waiting for the coordinator");
    let (mut coordinator, _) = rig.coordinator(&format!("{QUICK} --listen {address} --linger 1000"));
    early.ends_with(0);
    assert_eq!(rig.worker(&address, "late").ends_with(0)["status"], "optimal");
    coordinator.signal(Signal::TERM);
    rig.assert_optimal(&coordinator.ends_with(0), QUICK);
}

#[test]
fn a_subset_that_is_found_while_a_worker_still_starts_its_threads_is_not_out_of_turn() {
    let rig = Rig::new();
    let (mut coordinator, address) = rig.coordinator(QUICK);
    assert_eq!(rig.start(&format!("worker {address} --threads 200")).ends_with(0)["status"], "optimal");
    rig.assert_optimal(&coordinator.ends_with(0), QUICK);
}

#[test]
fn limits_hold_with_and_without_workers() {
    let rig = Rig::new();
    let alone = rig.coordinator(&format!("{QUICK} --time-limit 0.2")).0.ends_with(0);
    assert!(alone["status"] == "time_limit" && alone["objective"].is_null() && alone["bound"].is_number());
    let counted =
        json(&mut rig.command(&format!("solve {LARGE} {WEAK} --workers 2 --threads 2 --node-limit 300")));
    assert_eq!((counted["status"].as_str(), counted["nodes"].as_u64()), (Some("node_limit"), Some(300)));
}

#[test]
fn a_checkpoint_survives_a_full_disk_and_another_problem() {
    let rig = Rig::new();
    json(&mut rig.command(&format!("solve {QUICK} --checkpoint run --node-limit 0")));
    let saved = fs::read(rig.path("run")).unwrap();
    let message =
        refusal(&mut rig.command("coordinator quick.csv -s 5 --listen 127.0.0.1:0 --checkpoint run"));
    assert!(message.contains("s = 6, not 5"), "{message}");

    let script = format!("ulimit -f 0 && exec \"$0\" solve {QUICK} --checkpoint run --json");
    let message = refusal(Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(rig.path(".")));
    assert!(message.contains("cannot be written"), "{message}");
    assert!(fs::read(rig.path("run")).unwrap() == saved && !rig.path("run.partial").exists());
}
