//! The order of decisions: atoms by activity, which decays (VSIDS), in a binary heap.
//!
//! In a large problem most atoms are in no conflict for a long time. Those wait outside the heap.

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
        (variables..self.positions.len()).for_each(|variable| self.remove(variable));
        self.activities.truncate(variables);
        self.weights.truncate(variables);
        self.positions.truncate(variables);
    }

    pub fn activity(&self, atom: usize) -> f32 {
        self.activities[atom]
    }

    #[inline]
    pub fn insert(&mut self, atom: usize) {
        match self.positions[atom] {
            ABSENT => {
                self.heap.push((self.activities[atom], atom as u32));
                self.rise(self.heap.len() - 1);
            }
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
        self.activities[atom] += self.increment * self.weights[atom];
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

    #[inline]
    pub fn first(&mut self) -> Option<usize> {
        let active = self.heap.first().map(|entry| entry.1 as usize);
        active.or_else(|| self.waiting.iter_mut().find_map(Waiting::first))
    }

    #[inline]
    pub fn remove(&mut self, atom: usize) {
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
