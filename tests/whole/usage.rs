//! What holds for every command.

use std::process::Stdio;

use crate::support::{ends_with, gmesp, gmesp_in, refusal};

/// The commands that have no subcommands, below `parent`.
fn commands(parent: &str) -> Vec<String> {
    let help = ends_with(0, &mut gmesp(&format!("{parent} -h"))).0;
    let Some((_, list)) = help.split_once("Commands:\n") else { return vec![parent.trim().to_owned()] };
    let entries = list.lines().take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = entries.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    names.flat_map(|name| commands(&format!("{parent} {name}"))).collect()
}

#[test]
fn every_command_has_an_example_and_a_manual_page() {
    let folder = tempfile::tempdir().unwrap();
    ends_with(0, &mut gmesp_in(folder.path(), "manual man"));
    let commands = commands("");
    assert!(commands.contains(&"manual".to_owned()));
    for command in commands {
        let help = ends_with(0, &mut gmesp(&format!("{command} --help"))).0;
        let examples = help.split_once("\nExample").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("gmesp {command} ")), "{help}");
        assert!(folder.path().join(format!("man/gmesp-{}.1", command.replace(' ', "-"))).is_file());
    }
}

#[test]
fn an_unknown_command_is_wrong_usage() {
    assert!(refusal(&mut gmesp("slove")).contains("slove"));
}

#[test]
fn output_to_a_closed_pipe_ends_quietly() {
    for arguments in ["--help", "completions bash"] {
        let (_, writer) = std::io::pipe().unwrap();
        let (_, log) = ends_with(0, gmesp(arguments).stdout(Stdio::from(writer)));
        assert_eq!(log, "");
    }
}
