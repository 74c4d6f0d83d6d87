//! The dense numbers by which the core knows atoms and their negations.

/// Twice the number of a variable, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub(super) u32);

impl Lit {
    /// That of `true`, whose variable is the first.
    pub(super) const TRUE: Lit = Lit(0);

    #[inline]
    pub(super) fn new(variable: usize, is_true: bool) -> Lit {
        Lit((variable as u32) << 1 | u32::from(!is_true))
    }

    #[inline]
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its place in a table by literal.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
