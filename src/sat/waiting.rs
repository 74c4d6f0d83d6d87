//! A set of variables that gives its oldest first: a bitset, with a summary of which words are in use.

#[derive(Default)]
pub(super) struct Waiting {
    words: Vec<u64>,
    summary: Vec<u64>,
    /// The summary is zero before this position.
    start: usize,
}

impl Waiting {
    /// Makes room for the variables up to this one.
    pub fn reserve(&mut self, variable: usize) {
        if variable / 64 >= self.words.len() {
            self.words.resize(variable / 64 + 1, 0);
            self.summary.resize(variable / 4096 + 1, 0);
        }
    }

    #[inline]
    pub fn insert(&mut self, variable: usize) {
        self.words[variable / 64] |= 1 << (variable % 64);
        self.summary[variable / 4096] |= 1 << (variable / 64 % 64);
        self.start = self.start.min(variable / 4096);
    }

    /// Returns whether it was there.
    #[inline]
    pub fn remove(&mut self, variable: usize) -> bool {
        let (word, bit) = (&mut self.words[variable / 64], 1 << (variable % 64));
        let was_there = *word & bit != 0;
        *word &= !bit;
        if *word == 0 {
            self.summary[variable / 4096] &= !(1 << (variable / 64 % 64));
        }
        was_there
    }

    #[inline]
    pub fn first(&mut self) -> Option<usize> {
        while *self.summary.get(self.start)? == 0 {
            self.start += 1;
        }
        let word = 64 * self.start + self.summary[self.start].trailing_zeros() as usize;
        Some(64 * word + self.words[word].trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Waiting;

    #[test]
    fn it_agrees_with_an_ordered_set() {
        let (mut waiting, mut expected) = (Waiting::default(), BTreeSet::new());
        waiting.reserve(19_999);
        for step in 0..5_000 {
            let variable = step * 7_919 % 20_000;
            waiting.insert(variable);
            expected.insert(variable);
            if step % 3 > 0 {
                assert_eq!(waiting.first(), expected.first().copied());
                assert!(waiting.remove(expected.pop_first().unwrap()));
            }
            assert_eq!(waiting.remove(step), expected.remove(&step));
        }
    }
}
