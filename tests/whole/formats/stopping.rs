//! A reading can be stopped, even where its input never comes.

use std::time::Instant;

use gmesp::{Cancel, Reader, Status};

use super::*;

#[test]
fn a_reading_that_waits_on_a_pipe_is_stopped() {
    let folder = TempDir::new().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    // Opened for both, it does not block here, and gives the readers its end when the test is over.
    let _writer = std::fs::File::options().read(true).write(true).open(&pipe).unwrap();
    let cancel = Cancel::new();
    cancel.cancel();

    let error = Reader::new().cancel_on(&cancel).read(&pipe).unwrap_err();
    let stopped = error.stopped().unwrap();
    assert_eq!((stopped.status(), stopped.n(), stopped.bound(1, None)), (Status::Interrupted, None, None));
    assert!(!error.is_input());

    let matrix = Reader::new().rows(&[[2.0, 1.0], [1.0, 3.0]]).unwrap();
    let error = Reader::new().deadline(Instant::now()).constraints(&pipe, &matrix).unwrap_err();
    let stopped = error.stopped().unwrap();
    assert_eq!((stopped.status(), stopped.n()), (Status::TimeLimit, Some(2)));
    assert!((stopped.bound(2, None).unwrap() - 6f64.ln()).abs() < 1e-5);
}
