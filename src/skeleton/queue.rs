//! The priority queue for the motorcycles' threats and for the wavefront's events.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A time and the two numbers that name an event, as one integer that sorts as they do in turn. The bits of a float
/// that is not negative sort as the float does. Comparing such keys takes no branch, which a tuple's order does.
type Key = u128;

/// Events, earliest first. Equal times go by the events' numbers, so they cannot make runs differ.
pub(super) struct Queue {
    /// The events that were known before the first was taken. That is most of them, and sorting them once is several
    /// times cheaper than a heap.
    early: Vec<Key>,
    /// How many of the early events have been taken.
    taken: usize,
    late: BinaryHeap<Reverse<Key>>,
}

impl Queue {
    pub fn with_capacity(events: usize) -> Self {
        Self { early: Vec::with_capacity(events), taken: 0, late: BinaryHeap::new() }
    }

    /// A time that rounding has made negative counts as 0.
    #[inline]
    pub fn push(&mut self, time: f64, [first, second]: [u32; 2]) {
        let time = if time > 0.0 { time.to_bits() } else { 0 };
        let key = Key::from(time) << 64 | Key::from(first) << 32 | Key::from(second);
        if self.taken == 0 { self.early.push(key) } else { self.late.push(Reverse(key)) }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f64, [u32; 2])> {
        if self.taken == 0 {
            self.early.sort_unstable();
            self.late.reserve(self.early.len());
        }
        let key = match self.early.get(self.taken) {
            Some(&key) if self.late.peek().is_none_or(|late| key < late.0) => {
                self.taken += 1;
                key
            }
            _ => self.late.pop()?.0,
        };
        Some((f64::from_bits((key >> 64) as u64), [(key >> 32) as u32, key as u32]))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn events_come_by_time_and_then_by_number_whenever_they_were_pushed() {
        let mut queue = super::Queue::with_capacity(0);
        for (time, event) in [(2.0, [7, 1]), (0.5, [9, 9]), (2.0, [3, 8]), (-1e-17, [4, 4])] {
            queue.push(time, event);
        }
        assert_eq!(queue.pop(), Some((0.0, [4, 4])));
        queue.push(2.0, [7, 0]);
        queue.push(0.25, [5, 5]);
        let rest: Vec<_> = std::iter::from_fn(|| queue.pop()).collect();
        assert_eq!(rest, [(0.25, [5, 5]), (0.5, [9, 9]), (2.0, [3, 8]), (2.0, [7, 0]), (2.0, [7, 1])]);
    }
}
