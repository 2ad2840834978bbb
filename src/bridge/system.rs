//! What the standard library does not offer of processes, threads and sockets.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// No lock, since a forked child would inherit a lock's list of waiters.
static IS_FORK_BARRED: AtomicBool = AtomicBool::new(false);

/// Only the first call counts. The library is never unloaded, so the function is still there.
pub fn at_exit(function: extern "C" fn()) {
    static REGISTERED: Once = Once::new();
    // SAFETY: `atexit` only stores the pointer.
    REGISTERED.call_once(|| _ = unsafe { libc::atexit(function) });
}

/// A fork waits while this lives, so that no child inherits a lock that another thread was holding.
pub struct NoFork(());

impl NoFork {
    pub fn begin() -> Self {
        bar_forks();
        Self(())
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        allow_forks();
    }
}

extern "C" fn bar_forks() {
    while IS_FORK_BARRED.swap(true, Ordering::Acquire) {
        std::thread::sleep(Duration::from_micros(200));
    }
}

extern "C" fn allow_forks() {
    IS_FORK_BARRED.store(false, Ordering::Release);
}

/// The thread gets no signals: the host's time limits and shutdown count on its own thread getting them.
pub fn spawn_beside_host(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    if may_switch_users() {
        return Err(io::ErrorKind::Unsupported.into());
    }
    static REGISTERED: Once = Once::new();
    // SAFETY: it only stores the pointers, and the library is never unloaded.
    REGISTERED.call_once(|| _ = unsafe { libc::pthread_atfork(Some(bar_forks), Some(allow_forks), Some(allow_forks)) });
    let (mut all, mut usual) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each set is written before it is read.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), usual.as_mut_ptr());
        let spawned = std::thread::Builder::new().name(name.into()).spawn(work);
        libc::pthread_sigmask(libc::SIG_SETMASK, usual.as_ptr(), std::ptr::null_mut());
        spawned.map(drop)
    }
}

/// Whether the host changes its user between requests, as Apache does with mod_ruid2 or mpm-itk. It raises a capability
/// for that on its own thread. glibc repeats the change on every thread, and aborts where one of them lacks the right.
fn may_switch_users() -> bool {
    const VERSION_3: u32 = 0x2008_0522;
    const SETGID_AND_SETUID: u32 = 1 << 6 | 1 << 7;
    let mut header = [VERSION_3, 0];
    let mut sets = [[0u32; 3]; 2];
    // SAFETY: version 3 reads a header of two words, and writes two rows of effective, permitted and inheritable bits.
    let (failed, user) = unsafe { (libc::syscall(libc::SYS_capget, &raw mut header, &raw mut sets), libc::geteuid()) };
    let [effective, permitted, _] = sets[0].map(|set| set & SETGID_AND_SETUID);
    failed == 0 && permitted != 0 && (effective != permitted || user != 0)
}

/// Goes on in a new process that nobody has to wait for, with only the standard streams open. PHP hands a child all its
/// files, and a visitor's connection or a session's lock must end with its request. Call it before anything is opened.
pub fn detach() -> io::Result<()> {
    // SAFETY: the process has one thread, and owns none of these descriptors.
    unsafe {
        if libc::syscall(libc::SYS_close_range, 3, u32::MAX, 0) != 0 {
            (3..libc::sysconf(libc::_SC_OPEN_MAX).clamp(1024, 1 << 16)).for_each(|file| _ = libc::close(file as i32));
        }
        match libc::fork() {
            0 => Ok(()),
            ..0 => Err(io::Error::last_os_error()),
            _ => libc::_exit(0),
        }
    }
}

/// The process that made the connection, as the kernel knows it.
pub fn peer_of(stream: &UnixStream) -> Option<u32> {
    let (mut peer, mut size) = (libc::ucred { pid: 0, uid: 0, gid: 0 }, size_of::<libc::ucred>() as libc::socklen_t);
    // SAFETY: `size` is that of `peer`.
    let failed = unsafe {
        libc::getsockopt(stream.as_raw_fd(), libc::SOL_SOCKET, libc::SO_PEERCRED, (&raw mut peer).cast(), &mut size)
    };
    u32::try_from(peer.pid).ok().filter(|_| failed == 0)
}
