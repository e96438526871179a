//! Peers that send what they should not.

use gmesp_common::{InvalidCut, JobError, Strategy};
use gmesp_proto::tonic::Code;
use gmesp_proto::wire::coordinator_message::Kind as Down;
use gmesp_proto::wire::worker_message::Kind as Up;
use gmesp_proto::{PROTOCOL, wire};

use super::mock::{MockWorker, hello, mock_coordinator};
use super::rig::{QUICK, Rig, entry};
use crate::support::{json, refusal};

/// A report that would close the job's whole subtree.
fn closing(job: &wire::Job) -> wire::Report {
    wire::Report { job: job.id, statistics: Some(Default::default()), ..Default::default() }
}

#[test]
fn a_malformed_message_ends_its_connection_and_nothing_more() {
    let rig = Rig::new();
    let (mut coordinator, address) = rig.coordinator(QUICK);
    for (first, code, reason) in [
        (Up::Hello(wire::Hello { protocol: PROTOCOL + 1, ..hello() }), Code::FailedPrecondition, "versions"),
        (Up::Hello(wire::Hello { threads: u32::MAX, ..hello() }), Code::InvalidArgument, "threads"),
        (Up::Ready(wire::Signal {}), Code::InvalidArgument, "hello"),
    ] {
        let status = MockWorker::call(&address, first).next_job().unwrap_err();
        assert!(status.code() == code && status.message().contains(reason), "{status}");
    }

    fn claim(subset: &[u32]) -> wire::Incumbent {
        wire::Incumbent { subset: subset.into(), value: 99.0 }
    }
    type Fault = fn(&wire::Job) -> Up;
    let faults: [(Fault, &str); 7] = [
        (|_| Up::Found(claim(&[0, 1, 2, 3, 4, 14])), "out of range"),
        (|_| Up::Found(claim(&[0, 1])), "not feasible"),
        (
            |job| Up::Report(wire::Report { improved: Some(claim(&[0, 1, 2, 3, 4, 5])), ..closing(job) }),
            "objective",
        ),
        (|job| Up::Report(wire::Report { discarded_bound: Some(f64::NAN), ..closing(job) }), "not finite"),
        (|job| Up::Report(wire::Report { open: vec![Default::default()], ..closing(job) }), "wrong size"),
        (|job| Up::Failure(wire::Failure::new(job.id, JobError::Panic("x".repeat(17 << 20)))), "too large"),
        (|_| Up::Hello(hello()), "out of turn"),
    ];
    for (fault, reason) in faults {
        let (mut worker, root) = MockWorker::with_root(&address);
        worker.send(fault(&root));
        let status = worker.next_job().unwrap_err();
        assert!(status.code() == Code::InvalidArgument && status.message().contains(reason), "{status}");
    }
    rig.worker(&address, "honest").ends_with(0);
    rig.assert_optimal(&coordinator.ends_with(0), QUICK);
}

#[test]
fn a_report_may_come_in_parts() {
    let rig = Rig::new();
    let (mut coordinator, address) = rig.coordinator(QUICK);
    let (mut worker, root) = MockWorker::with_root(&address);
    let whole = wire::Subproblem { share: 0.5, ..root.subproblems[0].clone() };
    let halves = [
        wire::Subproblem { chosen: vec![1, 0], ..whole.clone() },
        wire::Subproblem { excluded: vec![1, 0], ..whole },
    ];
    let mut report = wire::Report { open: halves.into(), ..closing(&root) };
    let [part] = report.split_off_parts(1).try_into().unwrap();
    worker.send(Up::OpenNodes(part));
    worker.send(Up::Report(report));
    worker.next_job().unwrap();
    rig.status_when(&address, "both halves", |status| status["open_nodes"] == 2);
    drop(worker);
    rig.start(&format!("worker {address} --threads 3")).ends_with(0);
    rig.assert_optimal(&coordinator.ends_with(0), QUICK);
}

#[test]
fn a_job_that_fails_again_and_again_leaves_an_error_and_a_checkpoint() {
    let rig = Rig::new();
    let (mut coordinator, address) = rig.coordinator(&format!("{QUICK} --checkpoint run"));
    let (mut worker, root) = MockWorker::with_root(&address);
    let mut job = Ok(root);
    while let Ok(failed) = job {
        worker.send(Up::Failure(wire::Failure::new(failed.id, JobError::Panic("no luck\x1b[2J".into()))));
        job = worker.next_job();
    }
    coordinator.fails_with("no luck");
    assert!(rig.path("run").exists() && !coordinator.log().contains('\x1b'));
    rig.assert_optimal(&json(&mut rig.command(&format!("solve {QUICK} --checkpoint run"))), QUICK);
}

#[test]
fn an_invalid_cut_is_not_retried_and_ends_the_run_with_nothing_to_resume() {
    let rig = Rig::new();
    json(&mut rig.command(&format!("solve {QUICK} --checkpoint run --node-limit 0")));
    let (mut coordinator, address) = rig.coordinator(&format!("{QUICK} --checkpoint run"));
    let (mut worker, root) = MockWorker::with_root(&address);
    let mut honest = rig.worker(&address, "honest");
    rig.status_when(&address, "an idle worker", |status| entry(status, "honest").is_some());
    worker.send(Up::Failure(wire::Failure::new(root.id, JobError::InvalidCut(InvalidCut("2 > 1".into())))));
    assert!(worker.next_job().is_err());
    coordinator.fails_with("please report it, with the input and the command (on worker mock: 2 > 1)");
    honest.fails_with("nothing is proved");
    let message = refusal(&mut rig.command(&format!("solve {QUICK} --checkpoint run")));
    assert!(message.contains("cannot be resumed"), "{message}");
}

#[test]
fn a_worker_checks_what_its_coordinator_sends() {
    let problem = wire::Problem { n: 2, s: 1, t: 1, ..Default::default() };
    let welcome = wire::Welcome {
        protocol: PROTOCOL,
        release: "9".into(),
        lease_seconds: 100.0,
        strategy: Some(Strategy::default().into()),
        problem: Some(problem.clone()),
        rehearsal: None,
    };
    let numbers = |values: &[f64]| Down::Numbers(wire::Numbers { values: values.into() });
    let with = |more: Vec<Down>| [vec![Down::Welcome(welcome.clone())], more].concat();
    let root = wire::Subproblem { chosen: vec![0], excluded: vec![0], share: 1.0, ..Default::default() };
    let job = wire::Job { thread: 1, subproblems: vec![root], node_budget: 1, ..Default::default() };
    let huge = Some(wire::Problem { n: u32::MAX, ..problem });
    let rig = Rig::new();
    for (script, reason) in [
        (vec![Down::Welcome(wire::Welcome { protocol: PROTOCOL + 1, ..welcome.clone() })], "versions"),
        (vec![Down::Welcome(wire::Welcome { problem: huge, ..welcome.clone() })], "size"),
        (
            vec![Down::Welcome(wire::Welcome { rehearsal: Some(Default::default()), ..welcome.clone() })],
            "tree",
        ),
        (vec![Down::Recall(1)], "no welcome"),
        (with(vec![numbers(&[1.0; 5])]), "too many numbers"),
        (with(vec![numbers(&[1.0, 0.0, 0.0, f64::NAN])]), "not finite"),
        (with(vec![numbers(&[1.0, 0.0, 0.0, 1.0]), Down::Job(job)]), "no idle thread"),
        (
            with(vec![Down::Finished(wire::Finished { status: String::new(), error: "a fault".into() })]),
            "a fault",
        ),
    ] {
        let (_serving, address) = mock_coordinator(script);
        rig.worker(&address, "wary").fails_with(reason);
    }

    let (_serving, address) =
        mock_coordinator(vec![Down::Welcome(wire::Welcome { lease_seconds: 0.2, ..welcome })]);
    rig.start(&format!("worker {address} --connect-timeout 0")).fails_with("gave up");
    rig.start(&format!("status {address}")).fails_with("malformed");
}
