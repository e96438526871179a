//! What worked with the first release still works. tests/first-release holds what that program
//! accepted, printed, sent and saved.

mod checkpoints;
mod fields;
mod library;
mod messages;
mod options;

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::cluster::rig::Rig;
use crate::support::checkout;

fn folder() -> PathBuf {
    checkout().join("tests/first-release")
}

fn recorded(name: &str) -> String {
    fs::read_to_string(folder().join(name)).unwrap()
}

/// A file with one JSON value a line.
fn records(name: &str) -> Vec<Value> {
    let records: Vec<Value> =
        recorded(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!records.is_empty());
    records
}

fn text<'a>(record: &'a Value, field: &str) -> &'a str {
    record[field].as_str().unwrap()
}

/// A scratch folder with copies of the recorded files.
fn rig() -> Rig {
    let rig = Rig::new();
    for entry in fs::read_dir(folder()).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        rig.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    rig
}
