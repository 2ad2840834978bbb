//! Wipes freed memory while a call handles secrets. Parsers and growing buffers make copies that
//! no type of ours owns, so only the allocator sees them all.

use std::alloc::{GlobalAlloc, Layout, System};
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{ptr, slice};

static GUARDS: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: WipingAllocator = WipingAllocator;

/// While one of these lives, all memory is zeroed as it is freed.
pub struct Wiping(());

impl Wiping {
    pub fn begin() -> Self {
        GUARDS.fetch_add(1, Ordering::Relaxed);
        Self(())
    }
}

impl Drop for Wiping {
    fn drop(&mut self) {
        GUARDS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Zeroed when dropped, spare capacity included.
pub struct Wiped(pub Vec<u8>);

impl Drop for Wiped {
    fn drop(&mut self) {
        self.0.clear();
        wipe(self.0.spare_capacity_mut());
    }
}

/// `Zeroize` writes a byte at a time, which shows in an export.
fn wipe(bytes: &mut [MaybeUninit<u8>]) {
    bytes.fill(MaybeUninit::new(0));
    zeroize::optimization_barrier(bytes);
}

struct WipingAllocator;

// SAFETY: every block comes from, and goes back to, `System` with its own layout.
unsafe impl GlobalAlloc for WipingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block is still allocated, and is `layout.size()` bytes long.
        unsafe {
            if GUARDS.load(Ordering::Relaxed) > 0 {
                wipe(slice::from_raw_parts_mut(block.cast(), layout.size()));
            }
            System.dealloc(block, layout);
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the block and the size, and a new block cannot overlap it.
        unsafe {
            if GUARDS.load(Ordering::Relaxed) == 0 {
                return System.realloc(block, layout, new_size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
