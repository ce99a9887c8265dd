//! Talks to a child over pipes, never blocking past a deadline or holding unbounded output.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use rulebench_semantics::Status;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{ioctl_fionbio, ioctl_fionread};

use crate::interface::{Answer, Request};
use crate::sandbox::cleanup::{Mark, Tree};

const STDERR_TAIL_BYTES: usize = 2000;
/// How often to look for an exit that the pipes do not show, as when a grandchild holds them.
const TICK: Duration = Duration::from_millis(10);
/// How many times its limit by the clock a child may take while it has processor time left and is
/// at work. This ends one whose processor time cannot all be seen.
const MOST_DELAY: u32 = 20;
/// A tree whose processes take turns may seem idle at any one look.
const IDLE_LOOKS: u32 = 3;
const CENSUS_INTERVAL: Duration = Duration::from_millis(100);

/// What a child may not exceed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) output_bytes: usize,
    pub(crate) processes: Option<usize>,
    /// Whether none of its descendants can leave its process group.
    pub(crate) stays_in_group: bool,
}

/// Why a wait ended without what it waited for.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stop {
    #[error("{}", describe_exit(*.0))]
    Exited(ExitStatus),
    #[error("did not finish within {0:?}")]
    Timeout(Duration),
    #[error("was still computing after {0:.0?}")]
    Busy(Duration),
    #[error("wrote more than {0} bytes")]
    TooMuchOutput(usize),
    #[error("started more than {0} processes")]
    TooManyProcesses(usize),
    #[error("could not be run: {0}")]
    Io(#[from] io::Error),
}

impl Stop {
    pub(crate) fn status(&self) -> Status {
        if matches!(self, Stop::Timeout(_) | Stop::Busy(_)) {
            Status::Timeout
        } else {
            Status::Crash
        }
    }
}

impl From<Stop> for Answer {
    fn from(stop: Stop) -> Self {
        Answer::failure(stop.status(), stop.to_string())
    }
}

/// The signal that ended a process, or that a shell says ended its command.
pub(crate) fn fatal_signal(status: ExitStatus) -> Option<i32> {
    let reported = status.code().map(|code| code - 128).filter(|signal| (1..=64).contains(signal));
    status.signal().or(reported)
}

fn describe_exit(status: ExitStatus) -> String {
    match fatal_signal(status) {
        Some(signal) => match signal_hook::low_level::signal_name(signal) {
            Some(name) => format!("was killed by {name}"),
            None => format!("was killed by signal {signal}"),
        },
        None => format!("exited with status {}", status.code().unwrap_or_default()),
    }
}

/// A running child. Dropping it ends its whole tree.
#[derive(Debug)]
pub(crate) struct Process {
    tree: Tree,
    bounds: Bounds,
    stdin: Option<PipeWriter>,
    /// The child's end: it shows what is still unread, and keeps writes from raising SIGPIPE.
    stdin_reader: PipeReader,
    stdout: Option<PipeReader>,
    stderr: Option<PipeReader>,
    unsent: VecDeque<u8>,
    last_input_bytes: usize,
    close_stdin_when_sent: bool,
    output: Vec<u8>,
    stderr_tail: Vec<u8>,
    next_census: Instant,
    /// The most that it may compute during one wait.
    processor_time: Duration,
}

impl Process {
    pub(crate) fn spawn(mut command: Command, mark: &Mark, bounds: Bounds) -> io::Result<Self> {
        let (stdin_reader, stdin) = io::pipe()?;
        let (stdout, stdout_writer) = io::pipe()?;
        let (stderr, stderr_writer) = io::pipe()?;
        for ours in [stdin.as_fd(), stdout.as_fd(), stderr.as_fd()] {
            ioctl_fionbio(ours, true)?;
        }
        command.stdin(stdin_reader.try_clone()?).stdout(stdout_writer).stderr(stderr_writer);
        Ok(Process {
            tree: Tree::spawn(command, mark, bounds.stays_in_group)?,
            bounds,
            stdin: Some(stdin),
            stdin_reader,
            stdout: Some(stdout),
            stderr: Some(stderr),
            unsent: VecDeque::new(),
            last_input_bytes: 0,
            close_stdin_when_sent: false,
            output: Vec::new(),
            stderr_tail: Vec::new(),
            next_census: Instant::now() + CENSUS_INTERVAL,
            processor_time: Duration::MAX,
        })
    }

    /// Queues input, which is written while waiting for output.
    pub(crate) fn send(&mut self, input: &[u8]) {
        self.unsent.extend(input);
        self.last_input_bytes = input.len();
    }

    /// Whether the child has read any of what was last sent.
    pub(crate) fn has_taken_input(&self) -> bool {
        let in_pipe = ioctl_fionread(&self.stdin_reader).unwrap_or(0) as usize;
        in_pipe + self.unsent.len() < self.last_input_bytes
    }

    /// Waits until the child reads or writes.
    pub(crate) fn wait_for_life(&mut self, timeout: Duration) -> Result<(), Stop> {
        self.wait_until(timeout, |process| process.has_taken_input() || process.has_output())
    }

    /// The next line, within both of the request's limits.
    pub(crate) fn read_answer(&mut self, request: Request<'_>) -> Result<Vec<u8>, Stop> {
        self.processor_time = request.processor_time;
        self.read_line(request.timeout)
    }

    /// The next line that is not blank.
    pub(crate) fn read_line(&mut self, timeout: Duration) -> Result<Vec<u8>, Stop> {
        let (mut searched, mut has_text) = (0, false);
        let waited = self.wait_until(timeout, |process| {
            process.output[searched..].iter().any(|byte| {
                searched += 1;
                has_text |= !byte.is_ascii_whitespace();
                has_text && *byte == b'\n'
            })
        });
        match waited {
            Err(stop) if !(has_text && matches!(stop, Stop::Exited(_))) => Err(stop),
            _ => Ok(self.output.drain(..searched).collect()),
        }
    }

    /// As [`Process::finish`], within both of the request's limits.
    pub(crate) fn finish_answer(&mut self, request: Request<'_>) -> Result<ExitStatus, Stop> {
        self.processor_time = request.processor_time;
        self.finish(request.timeout)
    }

    /// Ends the input, and waits for the child to exit.
    pub(crate) fn finish(&mut self, timeout: Duration) -> Result<ExitStatus, Stop> {
        self.close_stdin_when_sent = true;
        loop {
            match self.wait_until(timeout, |_| false) {
                Err(Stop::Exited(status)) => return Ok(status),
                other => other?,
            }
        }
    }

    /// What the child has written and nobody has taken.
    pub(crate) fn output(&self) -> &[u8] {
        &self.output
    }

    pub(crate) fn has_output(&self) -> bool {
        !self.output.trim_ascii().is_empty()
    }

    pub(crate) fn stderr_tail(&self) -> String {
        String::from_utf8_lossy(&self.stderr_tail).trim().to_owned()
    }

    pub(crate) fn forget_stderr(&mut self) {
        self.stderr_tail.clear();
    }

    /// An answer that gives the reason, then the child's last words.
    pub(crate) fn failure(&self, status: Status, reason: impl ToString) -> Answer {
        let message = format!("{}\n{}", reason.to_string(), self.stderr_tail());
        Answer::failure(status, message.trim_end())
    }

    fn wait_until(
        &mut self,
        timeout: Duration,
        mut done: impl FnMut(&Self) -> bool,
    ) -> Result<(), Stop> {
        let start = Instant::now();
        let mut pause = Duration::from_micros(50);
        let (mut exit, mut used_before, mut idle_looks) = (None, None, 0);
        let counts_processor = self.processor_time < timeout;
        self.next_census = self.next_census.max(start + TICK);
        loop {
            let moved = self.transfer()?;
            if self.output.len() > self.bounds.output_bytes {
                return Err(Stop::TooMuchOutput(self.bounds.output_bytes));
            }
            if done(self) {
                return Ok(());
            }
            let mut left = timeout.saturating_sub(start.elapsed());
            if left.is_zero() && counts_processor {
                // A busy machine must not use up its time.
                idle_looks = if self.tree.is_at_work() { 0 } else { idle_looks + 1 };
                if idle_looks < IDLE_LOOKS && start.elapsed() / MOST_DELAY < timeout {
                    left = TICK;
                }
            }
            match exit {
                // What it wrote before it exited is still to be read.
                Some(_) if moved && !left.is_zero() => continue,
                Some(status) => return Err(Stop::Exited(status)),
                None if self.tree.has_exited() => {
                    exit = Some(self.tree.reap()?);
                    continue;
                }
                None if left.is_zero() => return Err(Stop::Timeout(timeout)),
                None => self.count_processes()?,
            }
            // Most answers come before the first look, which makes them no slower.
            if counts_processor
                && start.elapsed() >= TICK
                && let Some(used) = self.tree.processor_time()
                && used.saturating_sub(*used_before.get_or_insert(used)) >= self.processor_time
            {
                return Err(Stop::Busy(self.processor_time));
            }
            if self.stdout.is_some() {
                self.wait_for_pipes(left.min(TICK))?;
            } else {
                // A child that has closed its output is most likely about to exit.
                self.wait_for_pipes(left.min(pause))?;
                pause = TICK.min(pause * 2);
            }
        }
    }

    /// The kernel's own limit counts a user's processes, not a tree's, and exempts root.
    fn count_processes(&mut self) -> Result<(), Stop> {
        let Some(most) = self.bounds.processes else { return Ok(()) };
        if Instant::now() >= self.next_census {
            if self.tree.size() > most {
                return Err(Stop::TooManyProcesses(most));
            }
            self.next_census = Instant::now() + CENSUS_INTERVAL;
        }
        Ok(())
    }

    fn wait_for_pipes(&self, longest: Duration) -> io::Result<()> {
        let readers = [&self.stdout, &self.stderr].into_iter().flatten();
        let writer = self.stdin.iter().filter(|_| !self.unsent.is_empty());
        let mut pipes: Vec<_> = readers
            .map(|pipe| PollFd::new(pipe, PollFlags::IN))
            .chain(writer.map(|pipe| PollFd::new(pipe, PollFlags::OUT)))
            .collect();
        let longest = Timespec::try_from(longest).map_err(io::Error::other)?;
        match poll(&mut pipes, Some(&longest)) {
            Ok(_) | Err(rustix::io::Errno::INTR) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Moves what each pipe has ready, and says whether anything was read.
    fn transfer(&mut self) -> io::Result<bool> {
        if let Some(stdin) = self.stdin.as_mut().filter(|_| !self.unsent.is_empty()) {
            let written = unless_blocked(stdin.write(self.unsent.as_slices().0))?;
            self.unsent.drain(..written.unwrap_or(0));
        }
        if self.close_stdin_when_sent && self.unsent.is_empty() {
            self.stdin = None;
        }
        let read = read_ready(&mut self.stdout, &mut self.output)?
            + read_ready(&mut self.stderr, &mut self.stderr_tail)?;
        self.stderr_tail.drain(..self.stderr_tail.len().saturating_sub(STDERR_TAIL_BYTES));
        Ok(read > 0)
    }
}

fn read_ready(pipe: &mut Option<PipeReader>, into: &mut Vec<u8>) -> io::Result<usize> {
    let Some(reader) = pipe else { return Ok(0) };
    let mut chunk = [0; 16 << 10];
    let read = unless_blocked(reader.read(&mut chunk))?;
    if read == Some(0) {
        *pipe = None;
    }
    let read = read.unwrap_or(0);
    into.extend_from_slice(&chunk[..read]);
    Ok(read)
}

fn unless_blocked(result: io::Result<usize>) -> io::Result<Option<usize>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}
