//! The core as a process that outlives the request, for one PHP worker that has no FFI.
//!
//! It keeps only a connection that its parent made, and then stops listening and removes its socket's file. It says
//! `listening` and `connected` on standard output, by which the parent knows that nobody else has taken the path.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::ops::Range;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::bridge::{pipe, process, system};

const LONGEST_START: Duration = Duration::from_secs(5);

/// Ends when the worker closes the connection, or has had no use for it for `longest_idle`.
pub fn serve(path: &Path, longest_idle: Duration) -> io::Result<()> {
    let worker = std::os::unix::process::parent_id();
    system::detach()?;
    let listener = UnixListener::bind(path)?;
    let accepted = accept(listener, worker);
    let _ = std::fs::remove_file(path);
    let stream = accepted?;
    writeln!(io::stdout(), "connected")?;
    stream.set_read_timeout(Some(longest_idle))?;
    pipe::serve(Input { stream: &stream, buffer: vec![0; 1 << 16], unread: 0..0 }, &stream)
}

fn accept(listener: UnixListener, worker: u32) -> io::Result<UnixStream> {
    let started = Instant::now();
    listener.set_nonblocking(true)?;
    writeln!(io::stdout(), "listening")?;
    while started.elapsed() < LONGEST_START {
        match listener.accept() {
            Ok((stream, _)) if system::peer_of(&stream) == Some(worker) => return Ok(stream),
            Ok(_) => {}
            Err(_) => std::thread::sleep(Duration::from_micros(200)),
        }
    }
    Err(ErrorKind::TimedOut.into())
}

/// Ends once the process has been idle for the stream's timeout. Unlike a `BufReader`, it wipes what has been read.
struct Input<'a> {
    stream: &'a UnixStream,
    buffer: Vec<u8>,
    unread: Range<usize>,
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() {
            match self.stream.read(&mut self.buffer) {
                Ok(0) => break,
                Ok(count) => self.unread = 0..count,
                // What has arrived by then is still answered. A later write fails, so the worker knows to start anew.
                Err(error) if error.kind() == ErrorKind::WouldBlock && process::may_end() => {
                    self.stream.shutdown(Shutdown::Read)?
                }
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, count: usize) {
        self.buffer[self.unread.start..][..count].fill(0);
        self.unread.start += count;
    }
}

impl Read for Input<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}
