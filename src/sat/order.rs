//! The order of decisions: atoms by activity, which decays (VSIDS), in a binary heap. For a while a
//! [`Queue`] may take the place of the heap, and the activities then stay as they are.
//!
//! In a large problem most atoms are in no conflict for a long time. Those wait outside both.

use super::queue::Queue;
use super::waiting::Waiting;

/// What an atom has for its position if it is not in the heap, but has been bumped.
const ABSENT: u32 = u32::MAX;
/// The same for one that was never bumped, and comes before or after the others of that kind.
const FAVOURED: u32 = ABSENT - 2;
const PLAIN: u32 = ABSENT - 1;

pub(super) struct Order {
    activities: Vec<f32>,
    /// Atoms with their activity, so that sifting reads nothing else.
    heap: Vec<(f32, u32)>,
    positions: Vec<u32>,
    /// While there is one, it has all atoms that were ever bumped, and the heap is empty.
    queue: Option<Queue>,
    /// The favoured atoms, and the plain ones.
    waiting: [Waiting; 2],
    increment: f32,
    /// By atom, the share of the increment that a bump gives it.
    pub weights: Vec<f32>,
}

/// Among equally active atoms, the oldest comes first.
#[inline]
fn precedes(a: (f32, u32), b: (f32, u32)) -> bool {
    let key = |(activity, atom): (f32, u32)| u64::from(activity.to_bits()) << 32 | u64::from(!atom);
    key(a) > key(b)
}

impl Order {
    pub fn new() -> Order {
        Order {
            activities: Vec::new(),
            heap: Vec::new(),
            positions: Vec::new(),
            queue: None,
            waiting: Default::default(),
            increment: 1.0,
            weights: Vec::new(),
        }
    }

    pub fn add_variable(&mut self) {
        self.activities.push(0.0);
        self.weights.push(1.0);
        self.waiting.iter_mut().for_each(|waiting| waiting.reserve(self.positions.len()));
        self.positions.push(PLAIN);
    }

    /// Drops the variables from this one on.
    pub fn truncate(&mut self, variables: usize) {
        for variable in variables..self.positions.len() {
            self.remove(variable);
            self.queue.iter_mut().for_each(|queue| queue.unlist(variable));
        }
        self.activities.truncate(variables);
        self.weights.truncate(variables);
        self.positions.truncate(variables);
    }

    /// Higher for an atom that is decided sooner.
    #[inline]
    pub fn rank(&self, atom: usize) -> u32 {
        self.queue
            .as_ref()
            .map_or_else(|| self.activities[atom].to_bits(), |queue| queue.rank(atom))
    }

    pub fn has_queue(&self) -> bool {
        self.queue.is_some()
    }

    /// Changes between the heap and a queue, which begins in the order of the activities.
    pub fn use_queue(&mut self, wants_queue: bool) {
        if let Some(queue) = self.queue.take_if(|_| !wants_queue) {
            queue.atoms().for_each(|atom| self.insert(atom));
        } else if wants_queue && self.queue.is_none() {
            self.heap.drain(..).for_each(|(_, atom)| self.positions[atom as usize] = ABSENT);
            let atoms = (0..self.positions.len()).rev();
            let mut bumped: Vec<usize> =
                atoms.filter(|&atom| self.positions[atom] == ABSENT).collect();
            bumped.sort_by_key(|&atom| self.rank(atom));
            let queue = self.queue.insert(Queue::default());
            bumped.into_iter().for_each(|atom| queue.move_to_front(atom));
        }
    }

    #[inline]
    pub fn insert(&mut self, atom: usize) {
        match self.positions[atom] {
            ABSENT => match &mut self.queue {
                Some(queue) => queue.offer(atom),
                None => {
                    self.heap.push((self.activities[atom], atom as u32));
                    self.rise(self.heap.len() - 1);
                }
            },
            kind @ (FAVOURED | PLAIN) => self.waiting[usize::from(kind == PLAIN)].insert(atom),
            _ => {}
        }
    }

    pub fn favour(&mut self, atom: usize) {
        if self.positions[atom] == PLAIN {
            self.positions[atom] = FAVOURED;
            if self.waiting[1].remove(atom) {
                self.insert(atom);
            }
        }
    }

    #[inline]
    pub fn bump(&mut self, atom: usize) {
        match &mut self.queue {
            Some(queue) => queue.move_to_front(atom),
            None => self.activities[atom] += self.increment * self.weights[atom],
        }
        match self.positions[atom] {
            ABSENT => {}
            kind @ (FAVOURED | PLAIN) => {
                self.positions[atom] = ABSENT;
                if self.waiting[usize::from(kind == PLAIN)].remove(atom) {
                    self.insert(atom);
                }
            }
            position => {
                self.heap[position as usize].0 = self.activities[atom];
                self.rise(position as usize);
            }
        }
    }

    /// Makes later bumps count for more.
    pub fn decay(&mut self, factor: f32) {
        self.increment /= factor;
        if self.increment > 1e30 {
            self.increment *= 1e-30;
            self.activities.iter_mut().for_each(|activity| *activity *= 1e-30);
            // Activities that vanish become ties, which may be out of order now.
            for position in 0..self.heap.len() {
                self.heap[position].0 *= 1e-30;
                self.rise(position);
            }
        }
    }

    /// The first atom that `is_open`. Those before it are out until they are inserted again.
    #[inline]
    pub fn first(&mut self, mut is_open: impl FnMut(usize) -> bool) -> Option<usize> {
        if let Some(atom) = self.queue.as_mut().and_then(|queue| queue.first(&mut is_open)) {
            return Some(atom);
        }
        loop {
            let active = self.heap.first().map(|entry| entry.1 as usize);
            let atom = active.or_else(|| self.waiting.iter_mut().find_map(Waiting::first))?;
            if is_open(atom) {
                return Some(atom);
            }
            self.remove(atom);
        }
    }

    #[inline]
    fn remove(&mut self, atom: usize) {
        match self.positions[atom] {
            ABSENT => {}
            kind @ (FAVOURED | PLAIN) => _ = self.waiting[usize::from(kind == PLAIN)].remove(atom),
            0 => self.pop(),
            position => {
                self.heap[position as usize].0 = f32::INFINITY;
                self.rise(position as usize);
                self.pop();
            }
        }
    }

    fn pop(&mut self) {
        let first = self.heap.swap_remove(0);
        self.positions[first.1 as usize] = ABSENT;
        let Some(&moved) = self.heap.first() else { return };
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2).is_some_and(|&right| precedes(right, left));
            let child = 2 * position + 1 + usize::from(right);
            if !precedes(self.heap[child], moved) {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, moved);
    }

    #[inline]
    fn rise(&mut self, mut position: usize) {
        let moved = self.heap[position];
        while position > 0 && precedes(moved, self.heap[(position - 1) / 2]) {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, moved);
    }

    #[inline]
    fn place(&mut self, position: usize, entry: (f32, u32)) {
        self.heap[position] = entry;
        self.positions[entry.1 as usize] = position as u32;
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::Order;

    proptest! {
        #[test]
        fn the_first_atom_is_an_open_one_of_the_highest_rank(steps in vec((0..12, 0..30usize), 0..300)) {
            let (mut order, mut is_open) = (Order::new(), Vec::new());
            for (step, atom) in steps {
                match step {
                    0..=2 => {
                        order.add_variable();
                        order.insert(is_open.len());
                        is_open.push(true);
                    }
                    _ if atom >= is_open.len() => {}
                    3..=5 => {
                        order.bump(atom);
                        prop_assert!(!order.has_queue() || (0..is_open.len()).all(|other| order.rank(other) <= order.rank(atom)));
                    }
                    6 | 7 => is_open[atom] = false,
                    8 => {
                        order.insert(atom);
                        is_open[atom] = true;
                    }
                    9 => order.favour(atom),
                    10 => order.use_queue(!order.has_queue()),
                    _ => {
                        order.truncate(atom);
                        is_open.truncate(atom);
                    }
                }
                let highest = (0..is_open.len()).filter(|&atom| is_open[atom]).map(|atom| order.rank(atom)).max();
                let first = order.first(|atom| is_open[atom]);
                prop_assert_eq!(first.map(|atom| (is_open[atom], order.rank(atom))), highest.map(|rank| (true, rank)));
            }
        }
    }
}
