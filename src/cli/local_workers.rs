//! A coordinator with worker processes on this machine: `solve --workers N`.

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Instant;

use gmesp_common::{Outcome, Problem, Settings};
use gmesp_coordinator::{Access, DEFAULT_LEASE, Effort, Server};
use gmesp_proto::Token;

use super::logging::LogFormat;
use super::{Context, Failure, connection};

/// Searches with `workers` processes of `threads` threads each. The time limit counts from `started`.
pub fn run(
    problem: &Arc<Problem>,
    settings: &Settings,
    started: Instant,
    workers: usize,
    threads: usize,
    context: &Context,
    observer: &mut dyn FnMut(&Outcome),
) -> Result<(Outcome, Effort), Failure> {
    // Other users of this machine can reach loopback too.
    let secret = fresh_secret()?;
    let address = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
    let access =
        Access { address, token: Token::new(secret.as_bytes()), identity: None, lease: DEFAULT_LEASE };
    connection::allow_many_connections();
    let mut server = Server::start(Arc::clone(problem), &[], settings, started, access, &context.cancel)?;
    // Each takes a pipe and a connection, and the checkpoint and the result need descriptors too.
    let room = gmesp_coordinator::spare_descriptors() / 2;
    if room == 0 {
        return Err(Failure::other("the limit on open files leaves no room for a worker: see `ulimit -n`"));
    } else if room < workers {
        tracing::warn!(
            "the limit on open files leaves room for only {room} of {workers} workers: see `ulimit -n`"
        );
    }
    let workers = workers.min(room);

    // Declared after the server, so the workers end first and never see it vanish.
    let mut children = Children(Vec::new());
    let out_of_time = || settings.time_limit.is_some_and(|limit| started.elapsed() >= limit);
    while children.0.len() < workers && !context.cancel.is_cancelled() && !out_of_time() {
        (children.start(server.address(), threads, &secret, context))
            .map_err(|error| Failure::other(format!("cannot start a worker process: {error}")))?;
    }

    let outcome = children.watch(&mut server, context, observer)?;
    Ok((outcome, server.effort()))
}

/// The child's side: reads the token, and makes sure that this process ends with its parent,
/// however that ends.
pub fn tether() -> Result<Token, Failure> {
    // This reaches even a stopped process, which would never see its input close.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL));
    let mut line = String::new();
    let token = io::stdin().read_line(&mut line).ok().and_then(|_| Token::new(line.as_bytes()));
    let watch = || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(1)
    };
    (std::thread::Builder::new().name("tether".into()).spawn(watch))
        .map_err(|error| Failure::other(format!("cannot start a thread: {error}")))?;
    token.ok_or_else(|| Failure::other("no token came on standard input"))
}

fn fresh_secret() -> Result<String, Failure> {
    let mut bytes = [0u8; 32];
    getrandom::fill(&mut bytes).map_err(|error| Failure::other(format!("cannot make a token: {error}")))?;
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

/// Worker processes, which end when this is dropped.
pub struct Children(Vec<Child>);

impl From<Child> for Children {
    fn from(child: Child) -> Self {
        Self(vec![child])
    }
}

impl Children {
    fn start(
        &mut self,
        address: SocketAddr,
        threads: usize,
        secret: &str,
        context: &Context,
    ) -> io::Result<()> {
        let log_format = if context.logging.log_format == LogFormat::Json { "json" } else { "text" };
        let mut child = Command::new(std::env::current_exe()?)
            .args(["worker", &address.to_string(), "--threads", &threads.to_string()])
            .args(["--tethered", "--connect-timeout", "1e9", "--quiet", "--log-format", log_format])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()?;
        if let Some(tether) = &mut child.stdin {
            // This fails only if the child has died already, which is noticed like any death.
            let _ = tether.write_all(format!("{secret}\n").as_bytes());
        }
        self.0.push(child);
        Ok(())
    }

    /// Runs the search, which fails if every process ends before it does: no others will come.
    pub fn watch(
        &mut self,
        server: &mut Server,
        context: &Context,
        observer: &mut dyn FnMut(&Outcome),
    ) -> Result<Outcome, Failure> {
        let (abort, mut all_ended) = (server.aborter(), false);
        Ok(server.run(&context.cancel, &mut |outcome| {
            // One look later, as a signal to the whole group may reach the workers first.
            if all_ended && !context.cancel.is_cancelled() {
                abort("every worker process has ended".into());
            }
            all_ended = self.have_all_ended();
            observer(outcome);
        })?)
    }

    pub fn have_all_ended(&mut self) -> bool {
        self.0.iter_mut().all(|child| !matches!(child.try_wait(), Ok(None)))
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        // They hold nothing that is still wanted, and one may be frozen.
        self.0.iter_mut().for_each(|child| drop(child.kill()));
        self.0.iter_mut().for_each(|child| drop(child.wait()));
    }
}
