//! What the tests of whole runs share.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The built program.
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_gmesp");

/// The program with these arguments, to be run in `folder`.
pub fn gmesp_in(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(PROGRAM);
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

/// The program with these arguments, to be run at the top of the checkout.
pub fn gmesp(arguments: &str) -> Command {
    gmesp_in(checkout(), arguments)
}

/// The top of the checkout.
pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Standard output and standard error of a run that must end with this exit status.
#[track_caller]
pub fn ends_with(status: i32, command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [out, log] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{out}\n{log}");
    (out, log)
}

/// The result of a run that must succeed, with `--json` added.
#[track_caller]
pub fn json(command: &mut Command) -> Value {
    serde_json::from_str(&ends_with(0, command.arg("--json")).0).unwrap()
}

/// The message of a run that must be refused as wrong usage or input.
#[track_caller]
pub fn refusal(command: &mut Command) -> String {
    let (out, log) = ends_with(2, command);
    assert_eq!(out, "");
    log
}

/// A JSON number.
#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// The folder of benchmark matrices, for ignored tests.
pub fn data() -> PathBuf {
    checkout().join(std::env::var_os("GMESP_DATA").expect("GMESP_DATA names the folder with data63.mat"))
}

/// A seeded correlation matrix of order `n`, as CSV. Large ones are hard to solve.
pub fn random_matrix(n: usize, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut direction = |_| {
        let point: Vec<f64> = (0..n + 2).map(|_| random.f64() - 0.5).collect();
        let length = point.iter().map(|x| x * x).sum::<f64>().sqrt();
        point.into_iter().map(|x| x / length).collect()
    };
    let points: Vec<Vec<f64>> = (0..n).map(&mut direction).collect();
    let entry = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>().to_string();
    points.iter().map(|a| points.iter().map(|b| entry(a, b)).collect::<Vec<_>>().join(",") + "\n").collect()
}
