//! One search on many machines: being its coordinator or one of its workers, and looking on.
//!
//! These calls block, so async code must make them where it may block.
//!
//! ```
//! # use gmesp_library as gmesp;
//! use std::time::Duration;
//!
//! use gmesp::cluster::{Connection, Listener, Token, Worker};
//! use gmesp::{Matrix, Problem, Solver, Status};
//!
//! let matrix = Matrix::covariance(&[[4.0, 3.0, 0.0], [3.0, 3.0, 0.0], [0.0, 0.0, 2.0]])?;
//! let problem = Problem::builder(&matrix, 2).build()?;
//! let token = Token::new(b"a shared secret")?;
//! let mut coordinator = Solver::new().listen(&problem, &Listener::new("127.0.0.1:0", Some(token.clone()))?)?;
//!
//! // Anyone with the address and the token can look on, or work. A worker needs no input.
//! let connection = Connection::new(coordinator.advertised(), Some(token))?;
//! assert_eq!(connection.status(Duration::from_secs(60))?.outcome.status(), Status::Running);
//! let worker = std::thread::spawn(move || Worker::new(connection).threads(1).run());
//!
//! assert_eq!(coordinator.run()?.subset(), Some(&[0, 2][..]));
//! assert_eq!(worker.join().unwrap()?.status.as_deref(), Some("optimal"));
//! # Ok::<(), gmesp::Error>(())
//! ```

mod connection;
mod coordinator;
mod listener;
mod processes;
mod secrets;
mod state;
mod worker;

pub use connection::Connection;
pub use coordinator::{Coordinator, OpenListener};
pub use listener::Listener;
pub(crate) use processes::{Children, Processes};
pub use secrets::Token;
pub use state::{State, WorkerState};
pub use worker::{Work, Worker};

fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
