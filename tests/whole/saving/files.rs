//! Output to links, pipes and mounted files, all of them in a scratch folder.

use std::fs;
use std::os::unix::fs::symlink;

use rustix::process::Signal;
use serde_json::Value;

use crate::cluster::rig::{QUICK, Rig, wait_for};
use crate::support::{ends_with, refusal};

fn is_result(line: &str) -> bool {
    serde_json::from_str::<Value>(line).is_ok_and(|result| result["status"] == "optimal")
}

#[cfg(target_os = "linux")]
#[test]
fn a_link_to_an_open_descriptor_adds_the_result_to_its_log() {
    for (descriptor, redirection) in [(1, ">>"), (1, ">"), (2, ">>"), (3, ">>")] {
        let rig = Rig::new();
        symlink(format!("/proc/self/fd/{descriptor}"), rig.path("link")).unwrap();
        let commands = format!(
            "echo before >&{descriptor}; gmesp solve {QUICK} --output link; echo after >&{descriptor}"
        );
        ends_with(0, &mut rig.shell(&format!("{{ {commands}; }} {descriptor}{redirection} log")));
        let log = rig.read("log");
        assert!(log.starts_with("before\n") && log.ends_with("after\n"), "{log}");
        assert_eq!(
            log.lines().filter(|line| line.starts_with('{')).map(is_result).collect::<Vec<_>>(),
            [true]
        );
        assert!(rig.path("link").is_symlink());
    }
}

#[test]
fn every_file_may_be_a_link_to_a_new_one() {
    let rig = Rig::new();
    fs::create_dir(rig.path("store")).unwrap();
    for (command, name) in [
        (format!("solve {QUICK} --output"), "r.json"),
        (format!("solve {QUICK} --output"), "r.csv"),
        (format!("solve {QUICK} --plot"), "r.svg"),
        (format!("bound {QUICK} --bound ddgfact --dual"), "dual.json"),
        ("sweep quick.csv -s 2..3 --csv".into(), "sweep.csv"),
        (format!("coordinator {QUICK} --listen 127.0.0.1:0 --time-limit 0 --address-file"), "address"),
    ] {
        // A chain of two, the second relative to its own folder.
        symlink(format!("store/link-{name}"), rig.path(name)).unwrap();
        symlink(name, rig.path(&format!("store/link-{name}"))).unwrap();
        ends_with(0, &mut rig.command(&format!("{command} {name}")));
        assert!(rig.path(name).is_symlink() && !rig.read(&format!("store/{name}")).is_empty(), "{name}");
    }
}

#[test]
fn a_link_that_leads_nowhere_or_to_another_file_of_the_command_is_refused() {
    let rig = Rig::new();
    for (name, target, cause) in [
        ("astray", "absent/r.json", "folder does not exist"),
        ("circle", "circle", "symbolic links"),
        ("input", "quick.csv", "something else"),
        ("saved", "run", "something else"),
    ] {
        symlink(target, rig.path(name)).unwrap();
        let message = refusal(&mut rig.command(&format!("solve {QUICK} --checkpoint run --output {name}")));
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_named_pipe_gets_one_result_and_does_not_outwait_a_signal() {
    let rig = Rig::new();
    ends_with(0, &mut rig.shell("mkfifo pipe"));
    let mut solve = rig.start(&format!("solve {QUICK} --output pipe"));
    assert!(is_result(&rig.read("pipe")));
    solve.ends_with(0);

    let mut unread = rig.start(&format!("solve {QUICK} --output pipe --checkpoint run"));
    wait_for("the search to end", || rig.path("run").exists().then_some(()));
    unread.signal(Signal::TERM);
    assert_eq!(unread.ends_with(1)["status"], "optimal");
}

#[test]
#[ignore = "needs a mount namespace"]
fn a_mounted_file_takes_a_result_and_a_mounted_folder_a_checkpoint() {
    let rig = Rig::new();
    let mounted = |mounts: &str, options: &str| {
        rig.write("script", format!("{mounts}; exec gmesp solve {QUICK} {options}"));
        rig.shell("exec unshare --map-root-user --mount --propagation private sh -e script")
    };
    ends_with(0, &mut rig.shell("mkdir host state; touch outer inner"));
    let file = "mount --bind outer inner";
    ends_with(0, &mut mounted(file, "--output inner"));
    assert!(is_result(&rig.read("outer")));
    let read_only = format!("{file}; mount -o remount,bind,ro inner");
    assert!(refusal(&mut mounted(&read_only, "--output inner")).contains("cannot write inner"));

    assert!(refusal(&mut mounted(file, "--checkpoint inner")).contains("mount its folder"));
    ends_with(0, &mut mounted("mount --bind host state", "--checkpoint state/run"));
    assert!(rig.path("host/run").is_file());
}
