//! Chance and threads. Each piece of work has a random stream of its own, so no result depends on who does it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::base::{Result, stack};

/// What a stream is used for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Pool,
    Draw,
    Chain,
    Shuffle,
}

/// The stream with this `number` among those of one `purpose`.
pub(crate) fn random_stream(seed: u64, purpose: Purpose, number: usize) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream((purpose as u64) << 56 | number as u64);
    rng
}

/// Adds the result of `work` on each of `numbers` to `results`, in order. After an error those before it stand.
pub(crate) fn in_parallel<T: Send>(
    threads: usize,
    numbers: std::ops::Range<usize>,
    results: &mut Vec<T>,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<()> {
    let next = AtomicUsize::new(numbers.start);
    let worker = || {
        let mut done = Vec::new();
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            if number >= numbers.end {
                return done;
            }
            let result = work(number);
            if result.is_err() {
                next.store(numbers.end, Ordering::Relaxed);
            }
            done.push((number, result));
        }
    };
    let mut done = thread::scope(|scope| {
        let helpers =
            (1..threads.min(numbers.len())).map(|_| stack::spawn(scope, worker)).collect::<Result<Vec<_>>>()?;
        let mut done = worker();
        done.extend(helpers.into_iter().flat_map(stack::join));
        Result::<_>::Ok(done)
    })?;
    done.sort_unstable_by_key(|(number, _)| *number);
    for (_, result) in done {
        results.push(result?);
    }
    Ok(())
}
