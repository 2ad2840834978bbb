//! The core as a process that outlives the request, for one PHP worker that has no FFI.
//!
//! Its socket has no file, and any process could connect to its name. So it keeps only a connection that its parent
//! made, and then stops listening. It says `listening` and `connected` on standard output, by which the parent knows
//! that nobody else has taken the name.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::ops::Range;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::time::{Duration, Instant};

use crate::bridge::{pipe, process, system};

const LONGEST_START: Duration = Duration::from_secs(5);

/// Ends when the worker closes the connection, or has had no use for it for `longest_idle`.
pub fn serve(name: &str, longest_idle: Duration) -> io::Result<()> {
    let worker = std::os::unix::process::parent_id();
    system::detach()?;
    let stream = accept(name, worker)?;
    stream.set_read_timeout(Some(longest_idle))?;
    pipe::serve(Input { stream: &stream, buffer: vec![0; 1 << 16], unread: 0..0 }, &stream)
}

fn accept(name: &str, worker: u32) -> io::Result<UnixStream> {
    let (listener, started) = (UnixListener::bind_addr(&SocketAddr::from_abstract_name(name)?)?, Instant::now());
    listener.set_nonblocking(true)?;
    writeln!(io::stdout(), "listening")?;
    while started.elapsed() < LONGEST_START {
        match listener.accept() {
            Ok((stream, _)) if system::peer_of(&stream) == Some(worker) => {
                drop(listener);
                return writeln!(io::stdout(), "connected").map(|()| stream);
            }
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
