//! Gives the system back the memory that ended threads have freed.
//!
//! glibc has an arena for each thread, which keeps what is freed in it. The threads of the next
//! window get other arenas, so left alone a host grows with each opening.

use std::sync::{RwLock, mpsc};
use std::thread;

/// A window ends four threads that take much, and perhaps a driver's between them.
const ARENAS: usize = 6;
/// An arena keeps up to 64 MiB at its end. A much larger block would not come from the arena.
const BLOCKS: usize = 64;
const BLOCK_BYTES: usize = 1 << 20;

/// It holds each arena's lock for a moment, the host's too, so it is for rare occasions.
pub(crate) fn release_freed_memory() {
    // SAFETY: it touches only memory that is free, and any thread may call it.
    with_arena_ends_taken(|| _ = unsafe { libc::malloc_trim(0) });
}

/// `malloc_trim` passes over what is free at the end of a thread's arena. So new threads, which get
/// the arenas that were left last, each hold a block beyond that.
fn with_arena_ends_taken(job: impl FnOnce()) {
    let (gate, (ready, all_ready)) = (RwLock::new(()), mpsc::channel::<()>());
    thread::scope(|scope| {
        let closed = gate.write();
        let spawn = |ready| {
            let hold = || {
                let _held = furthest_block();
                drop(ready);
                drop(gate.read());
            };
            // Without a thread, less is given back.
            thread::Builder::new().spawn_scoped(scope, hold).ok()
        };
        let threads = Vec::from_iter(vec![ready; ARENAS].into_iter().filter_map(spawn));
        _ = all_ready.recv();
        job();
        drop(closed);
        // The scope alone would not wait for their very end, and a host may unload us next.
        threads.into_iter().for_each(|thread| _ = thread.join());
    });
}

/// None of the blocks is written to, so they take no memory.
fn furthest_block() -> Vec<u8> {
    let mut blocks = [const { Vec::new() }; BLOCKS];
    blocks.iter_mut().for_each(|block| _ = block.try_reserve_exact(BLOCK_BYTES));
    std::mem::take(&mut std::hint::black_box(blocks)[BLOCKS - 1])
}
