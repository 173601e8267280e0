//! Threads that take frames in order, and work on them side by side.

use std::sync::Mutex;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};
use crate::lock::lock;

/// Starting a thread takes as long as a tiny analysis, so one thread means the caller's.
pub struct Workers(Option<ThreadPool>);

impl Workers {
    pub fn new(threads: usize) -> Result<Self> {
        let start = || ThreadPoolBuilder::new().num_threads(threads).build();
        ((threads > 1).then(start).transpose().map(Self))
            .map_err(|why| Error::Setting(format!("cannot start {threads} threads: {why}")))
    }

    /// `next` is asked for item 0, 1, ... until it gives `None`. The error is that of the earliest
    /// item, whichever thread failed first.
    pub fn each<Item>(
        &self,
        next: impl FnMut(usize) -> Result<Option<Item>> + Send,
        work: impl Fn(usize, Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let (feed, failures) = (Mutex::new((Some(0), next)), Mutex::new(Vec::new()));
        let take_items = || {
            loop {
                let mut taking = lock(&feed);
                let Some(index) = taking.0 else { break };
                let item = taking.1(index).transpose();
                taking.0 = matches!(item, Some(Ok(_))).then_some(index + 1);
                drop(taking);
                let Some(item) = item else { break };
                if let Err(error) = item.and_then(|item| work(index, item)) {
                    lock(&feed).0 = None;
                    lock(&failures).push((index, error));
                }
            }
        };
        match &self.0 {
            Some(pool) => drop(pool.broadcast(|_| take_items())),
            None => take_items(),
        }
        let earliest = lock(&failures).drain(..).min_by_key(|(index, _)| *index);
        earliest.map_or(Ok(()), |(_, error)| Err(error))
    }

    /// Like [`Workers::each`], but gives the results in order.
    pub fn gather<Item, T: Send>(
        &self,
        next: impl FnMut(usize) -> Result<Option<Item>> + Send,
        work: impl Fn(Item) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let results = Mutex::new(Vec::new());
        self.each(next, |index, item| {
            work(item).map(|it| lock(&results).push((index, it)))
        })?;
        let mut results = std::mem::take(&mut *lock(&results));
        results.sort_unstable_by_key(|(index, _)| *index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    /// The results for 0 up to `count`.
    pub fn map<T: Send>(
        &self,
        count: usize,
        work: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.gather(|index| Ok((index < count).then_some(index)), work)
    }

    pub fn join<T: Send>(
        &self,
        a: impl FnOnce() -> T + Send,
        b: impl FnOnce() -> T + Send,
    ) -> (T, T) {
        match &self.0 {
            Some(pool) => pool.join(a, b),
            None => (a(), b()),
        }
    }
}
