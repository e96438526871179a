//! `solve --workers`.

use super::rig::{QUICK, Rig};
use crate::support::json;

#[test]
fn worker_processes_prove_what_threads_prove() {
    let rig = Rig::new();
    rig.write("rows.csv", "1,2,3,4,5,6,7,8,9,10,11,12,13,14,<=,40\n1,1,1,0,0,0,0,0,0,0,0,0,0,0,=,2\n");
    for more in ["", "--constraints rows.csv --force-in 9 --force-out 4", "--input design"] {
        let problem = format!("{QUICK} {more}");
        rig.assert_optimal(
            &json(&mut rig.command(&format!("solve {problem} --workers 2 --threads 2"))),
            &problem,
        );
    }
    let crowded = json(&mut rig.command(&format!("solve {QUICK} --workers 2 --force-in 1,2,3,4,5,6,7")));
    assert!(crowded["status"] == "infeasible" && crowded["bound"].is_null(), "{crowded}");
}

/// These find the workers through /proc.
#[cfg(target_os = "linux")]
mod children {
    use std::fs;

    use rustix::process::{Pid, Signal, kill_process};

    use crate::cluster::rig::{LARGE, Process, Rig, WEAK, wait_for};

    /// A process's parent, unless it has ended.
    fn parent(pid: i32) -> Option<u32> {
        let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
        let mut fields = stat.rsplit_once(") ")?.1.split(' ');
        fields.next().filter(|&state| state != "Z")?;
        fields.next()?.parse().ok()
    }

    fn solving(rig: &Rig) -> (Process, Vec<i32>) {
        let solve = rig.start(&format!("solve {LARGE} {WEAK} --workers 2 --threads 1 --checkpoint run"));
        wait_for("two workers", || (solve.log().matches("joined").count() >= 2).then_some(()));
        let all =
            fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        let workers: Vec<i32> = all.filter(|&pid| parent(pid) == Some(solve.id())).collect();
        assert_eq!(workers.len(), 2);
        (solve, workers)
    }

    fn signal(pid: i32, signal: Signal) {
        kill_process(Pid::from_raw(pid).unwrap(), signal).unwrap();
    }

    #[test]
    fn no_worker_outlives_solve_even_a_frozen_one() {
        for (ending, status) in [(Signal::KILL, None), (Signal::INT, Some(130))] {
            let rig = Rig::new();
            let (mut solve, workers) = solving(&rig);
            signal(workers[0], Signal::STOP);
            solve.signal(ending);
            assert_eq!(solve.wait().code(), status);
            wait_for("the workers to end", || workers.iter().all(|&pid| parent(pid).is_none()).then_some(()));
        }
    }

    #[test]
    fn solve_needs_a_token_and_ends_when_all_its_workers_die() {
        let rig = Rig::new();
        let (mut solve, workers) = solving(&rig);
        let command_line = fs::read_to_string(format!("/proc/{}/cmdline", workers[0])).unwrap();
        rig.start(&format!("status {}", command_line.split('\0').nth(2).unwrap())).fails_with("the token");
        workers.iter().for_each(|&pid| signal(pid, Signal::KILL));
        solve.fails_with("every worker process has ended");
        assert!(rig.path("run").exists());
    }
}
