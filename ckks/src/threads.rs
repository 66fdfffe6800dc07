//! Sharing work among rayon's threads.
//!
//! An item is large, such as all that one prime needs in a key switch. So each is a task of its own, and a call through
//! a pointer costs nothing beside it. Rayon's iterators would be compiled anew for each caller's closure, which is a
//! quarter of this crate's build, and so would a `collect` in [`map`]. Rayon's core has the same pools without them.

use std::{ops::Range, sync::Mutex};

/// The result of `work` on each of `items`, in their order.
pub(crate) fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    const ONCE: &str = "each task runs once";
    // No thread ever waits for a lock. It only lets a task move its item out and its result in.
    let mut tasks = Vec::new();
    for item in items {
        tasks.push(Mutex::new((Some(item), None)));
    }
    run(tasks.len(), &|index| {
        let (item, result) = &mut *tasks[index].lock().expect(ONCE);
        *result = item.take().map(&work);
    });
    let mut results = Vec::with_capacity(tasks.len());
    for task in &mut tasks {
        results.push(task.get_mut().ok().and_then(|(_, result)| result.take()).expect(ONCE));
    }
    results
}

/// `work` on each of `items`.
pub(crate) fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    map(items, work);
}

fn run(count: usize, task: &(dyn Fn(usize) + Sync)) {
    if rayon_core::current_num_threads() == 1 {
        // To hand the work to one other thread would only add the time that it takes to wake.
        (0..count).for_each(task);
    } else {
        run_in_halves(0..count, task);
    }
}

/// An idle thread may take either half, down to a single task.
fn run_in_halves(tasks: Range<usize>, task: &(dyn Fn(usize) + Sync)) {
    if tasks.len() <= 1 {
        return tasks.for_each(task);
    }
    let middle = tasks.start + tasks.len() / 2;
    rayon_core::join(|| run_in_halves(tasks.start..middle, task), || run_in_halves(middle..tasks.end, task));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_on_any_number_of_threads() {
        for (threads, count) in [(1, 0), (1, 50), (3, 0), (3, 1), (3, 50)] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let sums = pool.install(|| map(0..count, |n| map(0..=n, |k| k).into_iter().sum::<usize>()));
            assert_eq!(sums, Vec::from_iter((0..count).map(|n| n * (n + 1) / 2)));
        }
    }
}
