//! The one place where time is shared between methods.
//!
//! There is seldom any telling which method will finish first. So a *lead* method runs, and earns time for a *rival*.
//! A rival that can pause is charged what it takes. One that must start anew gets a time slice, each twice as long as
//! the one before, so that its failed tries cost no more than its last. All times are on the clock of a budget.

use std::collections::VecDeque;
use std::time::Duration;

use itertools::Either;

use crate::base::{Budget, Error, Result};

/// How much of the time a rival gets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sharing {
    /// For how long the lead runs in vain before the rival earns anything.
    pub head_start: Duration,
    /// The seconds that the rival earns for each second in which the lead finds something.
    pub fruitful: f64,
    /// The same for each second in which the lead finds nothing.
    pub barren: f64,
    /// What the rival must have earned before it first runs.
    pub first_slice: Duration,
}

impl Sharing {
    /// The rival never runs.
    pub const NONE: Self = Self { head_start: Duration::ZERO, fruitful: 0.0, barren: 0.0, first_slice: Duration::MAX };

    pub fn has_rival(&self) -> bool {
        self.barren > 0.0
    }
}

/// The account between a lead and its rival.
pub(crate) struct Scheduler {
    clock: Budget,
    pub sharing: Sharing,
    /// The seconds that the rival has earned and not yet used.
    credit: f64,
    /// What it must have earned before it runs again.
    next_slice: Duration,
    /// When the work began that is not yet accounted for.
    mark: Duration,
}

impl Scheduler {
    pub fn new(sharing: Sharing, clock: &Budget) -> Self {
        let credit = -sharing.head_start.as_secs_f64() * sharing.barren;
        Self { clock: clock.clone(), sharing, credit, next_slice: sharing.first_slice, mark: clock.now() }
    }

    /// The time since the last call of any method that takes `&mut self`, which is then nobody's.
    pub fn lap(&mut self) -> Duration {
        let now = self.clock.now();
        now.saturating_sub(std::mem::replace(&mut self.mark, now))
    }

    /// Counts the last lap as the lead's.
    pub fn lead_ran(&mut self, was_fruitful: bool) {
        let rate = if was_fruitful { self.sharing.fruitful } else { self.sharing.barren };
        self.credit += self.lap().as_secs_f64() * rate;
    }

    /// Counts the last lap as that of a rival that can pause. Fruitful work is as cheap for it as for the lead.
    pub fn rival_ran(&mut self, was_fruitful: bool) {
        let rate = if was_fruitful { self.sharing.fruitful / self.sharing.barren } else { 1.0 };
        self.credit -= self.lap().as_secs_f64() * rate;
    }

    pub fn is_rival_due(&self) -> bool {
        self.credit > self.next_slice.as_secs_f64()
    }

    /// All that a rival has earned, for one try. The last lap went into preparing that try. The next one waits for
    /// twice as much as either, so that neither can starve the lead.
    pub fn take_slice(&mut self) -> Duration {
        let slice = Duration::try_from_secs_f64(std::mem::take(&mut self.credit)).unwrap_or_default();
        self.next_slice = slice.max(self.lap()).saturating_mul(2);
        slice
    }
}

/// What `work` gives under `slice`, which is a child of `budget`; `None` if only the slice has ended.
pub(crate) fn under<T>(budget: &Budget, slice: &Budget, work: impl FnOnce(&Budget) -> Result<T>) -> Result<Option<T>> {
    match work(slice) {
        Err(Error::Stopped(_)) => Ok(budget.check().map(|()| None)?),
        result => result.map(Some),
    }
}

/// What `work` gives within `time`.
pub(crate) fn within<T>(budget: &Budget, time: Duration, work: impl FnOnce(&Budget) -> Result<T>) -> Result<Option<T>> {
    under(budget, &budget.child(Some(time)), work)
}

/// What `work` gives within `time` on a metered clock, and so on every machine alike.
pub(crate) fn trial<T>(budget: &Budget, time: Duration, work: impl FnOnce(&Budget) -> Result<T>) -> Result<Option<T>> {
    within(&budget.metered(), time, work)
}

/// The result of whichever finishes first. Each is called again and again, and may go on from where it was stopped.
/// A rival that is out of reach drops out, and one that is short of memory loses its slice.
pub(crate) fn race<L, R>(
    budget: &Budget,
    sharing: Sharing,
    mut lead: impl FnMut(&Budget) -> Result<L>,
    mut rival: impl FnMut(&Budget) -> Result<R>,
) -> Result<Either<L, R>> {
    const SHORTEST_SLICE: Duration = Duration::from_micros(10);
    let mut slice = sharing.head_start.max(SHORTEST_SLICE);
    while sharing.has_rival() {
        if let Some(found) = within(budget, slice, &mut lead)? {
            return Ok(Either::Left(found));
        }
        match under(budget, &budget.frugal().child(Some(slice.mul_f64(sharing.barren))), &mut rival) {
            Ok(Some(found)) => return Ok(Either::Right(found)),
            Ok(None) => slice = slice.saturating_mul(2),
            Err(Error::OutOfReach(_)) => break,
            Err(error) => return Err(error),
        }
    }
    lead(budget).map(Either::Left)
}

/// Decides every item of `groups`, so that a hard one does not hold up the others.
///
/// `decide` is given a group, and removes from it what it has decided, even if it is stopped. A group that makes no
/// progress in its time slice is halved, and a single item then goes to the back with a longer slice.
pub(crate) fn batch<T>(
    budget: &Budget,
    first_slice: Duration,
    groups: impl IntoIterator<Item = Vec<T>>,
    mut decide: impl FnMut(&mut Vec<T>, &Budget) -> Result<()>,
) -> Result<()> {
    const GROWTH: u32 = 4;
    let mut queue: VecDeque<_> = groups.into_iter().filter(|it| !it.is_empty()).map(|it| (it, first_slice)).collect();
    // Where all items are slow, none should be begun again for taking as long as one that was decided.
    let mut usual = Duration::ZERO;
    while let Some((mut group, slice)) = queue.pop_front() {
        let size = group.len();
        if size == 1 && queue.is_empty() {
            return decide(&mut group, budget);
        }
        let slice = slice.max(usual.saturating_mul(2)).max(Duration::from_nanos(1));
        let began = budget.now();
        if within(budget, slice, |slice| decide(&mut group, slice))?.is_some() {
            usual = usual.max(budget.now().saturating_sub(began) / size.try_into().unwrap_or(u32::MAX));
        } else if group.len() < size {
            queue.push_back((group, slice.saturating_mul(2)));
        } else if size > 1 {
            queue.push_back((group.split_off(size / 2), slice.saturating_mul(2)));
            queue.push_back((group, slice.saturating_mul(2)));
        } else {
            queue.push_back((group, slice.saturating_mul(GROWTH)));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Stop;

    const UNIT: Duration = Duration::from_millis(1);

    /// Work that takes so many units, and starts anew each time.
    fn work(units: usize, budget: &Budget) -> Result<usize> {
        for _ in 0..units {
            budget.spend(1_000_000)?;
        }
        Ok(units)
    }

    fn even(head_start: u32) -> Sharing {
        Sharing { head_start: UNIT * head_start, fruitful: 0.5, barren: 1.0, first_slice: Duration::ZERO }
    }

    #[test]
    fn a_race_costs_a_small_multiple_of_the_quicker_method() {
        for (lead, rival, winner) in
            [(3, 1, Either::Left(3)), (9000, 100, Either::Right(100)), (100, 9000, Either::Left(100))]
        {
            let budget = &Budget::unlimited().metered();
            assert_eq!(race(budget, even(4), |it| work(lead, it), |it| work(rival, it)).unwrap(), winner);
            assert!(budget.now() < UNIT * 8 * lead.min(rival) as u32);
        }
    }

    #[test]
    fn a_rival_that_is_out_of_reach_leaves_the_lead_to_finish() {
        let rival = |_: &Budget| Result::<()>::Err(Error::OutOfReach(String::new()));
        assert_eq!(race(&Budget::unlimited().metered(), even(1), |it| work(50, it), rival).unwrap(), Either::Left(50));
    }

    #[test]
    fn a_hard_item_holds_up_no_other_whether_alone_or_in_a_group() {
        let items = [usize::MAX, 1, 2, usize::MAX, 30, 3];
        for groups in [items.map(|item| vec![item]).to_vec(), vec![items.to_vec()]] {
            let mut decided = Vec::new();
            let budget = &Budget::unlimited().metered().child(Some(UNIT * 3000));
            let ended = batch(budget, UNIT * 5, groups, |group, slice| {
                while let Some(&item) = group.first() {
                    decided.push(work(item, slice)?);
                    group.remove(0);
                }
                Ok(())
            });
            decided.sort_unstable();
            assert_eq!(decided, [1, 2, 3, 30]);
            assert!(matches!(ended, Err(Error::Stopped(Stop::Timeout))));
        }
    }

    #[test]
    fn a_rival_earns_after_the_head_start_and_waits_twice_as_long_for_each_try() {
        let clock = Budget::unlimited().metered();
        let mut scheduler = Scheduler::new(even(10), &clock);
        let mut is_due_after = |units, was_fruitful| {
            work(units, &clock).unwrap();
            scheduler.lead_ran(was_fruitful);
            scheduler.is_rival_due().then(|| scheduler.take_slice().as_secs_f64().mul_add(1e3, 0.5) as u32)
        };
        let slices = [(9, false), (5, false), (7, false), (1, true), (3, true)].map(|it| is_due_after(it.0, it.1));
        assert_eq!(slices, [None, Some(4), None, None, Some(9)]);
    }
}
