//! Variable move-to-front (VMTF): the atom that was bumped last is decided first.

/// What is left in the list where an atom has moved away, and the place of one that is not in it.
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Queue {
    /// The front is its end.
    list: Vec<u32>,
    /// By atom, its position in the list.
    places: Vec<u32>,
    /// The atoms from this position on have been passed over.
    cursor: usize,
}

impl Queue {
    #[inline]
    fn place(&self, atom: usize) -> Option<usize> {
        self.places.get(atom).filter(|&&place| place != NONE).map(|&place| place as usize)
    }

    /// Higher for an atom that is nearer the front.
    #[inline]
    pub fn rank(&self, atom: usize) -> u32 {
        self.place(atom).map_or(0, |place| place as u32 + 1)
    }

    pub fn atoms(&self) -> impl Iterator<Item = usize> {
        self.list.iter().filter(|&&atom| atom != NONE).map(|&atom| atom as usize)
    }

    #[inline]
    pub fn move_to_front(&mut self, atom: usize) {
        self.unlist(atom);
        if self.places.len() <= atom {
            self.places.resize(atom + 1, NONE);
        }
        self.places[atom] = self.list.len() as u32;
        self.list.push(atom as u32);
        self.cursor = self.list.len();
        if self.list.len() == self.list.capacity() {
            self.close_gaps();
        }
    }

    /// Leaves as much room as there are atoms, so that the cost is constant for each move.
    #[cold]
    fn close_gaps(&mut self) {
        self.list.retain(|&atom| atom != NONE);
        (0..).zip(&self.list).for_each(|(place, &atom)| self.places[atom as usize] = place);
        self.list.reserve_exact(self.list.len());
        self.cursor = self.list.len();
    }

    #[inline]
    pub fn unlist(&mut self, atom: usize) {
        if let Some(place) = self.place(atom) {
            (self.list[place], self.places[atom]) = (NONE, NONE);
        }
    }

    /// Offers the atom again, if it has been passed over.
    #[inline]
    pub fn offer(&mut self, atom: usize) {
        self.cursor = self.cursor.max(self.rank(atom) as usize);
    }

    /// Passes over the atoms before the first that `is_open`.
    #[inline]
    pub fn first(&mut self, mut is_open: impl FnMut(usize) -> bool) -> Option<usize> {
        let is_first = |&atom: &u32| atom != NONE && is_open(atom as usize);
        let found = self.list[..self.cursor].iter().rposition(is_first);
        self.cursor = found.map_or(0, |place| place + 1);
        found.map(|place| self.list[place] as usize)
    }
}
