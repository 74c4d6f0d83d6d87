//! The variables of the simplex, and tables indexed by them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{Index, IndexMut, Not};

/// An *unknown*, which stands for a term, or a *slack*, which stands for a sum of unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Variable(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    #[inline]
    pub fn flipped_if(self, flip: bool) -> Side {
        if flip { !self } else { self }
    }

    /// Whether `a` lies strictly on this side of `b`.
    #[inline(always)]
    pub fn beyond<T: Ord>(self, a: &T, b: &T) -> bool {
        match self {
            Side::Lower => a < b,
            Side::Upper => a > b,
        }
    }
}

impl Not for Side {
    type Output = Side;

    #[inline]
    fn not(self) -> Side {
        match self {
            Side::Lower => Side::Upper,
            Side::Upper => Side::Lower,
        }
    }
}

pub(super) struct PerVariable<T>(Vec<T>);

impl<T> PerVariable<T> {
    pub fn push(&mut self, value: T) -> Variable {
        self.0.push(value);
        Variable(self.0.len() as u32 - 1)
    }

    pub fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn variables(
        &self,
    ) -> impl DoubleEndedIterator<Item = Variable> + ExactSizeIterator + use<T> {
        (0..self.0.len() as u32).map(Variable)
    }
}

impl<T> Default for PerVariable<T> {
    fn default() -> PerVariable<T> {
        PerVariable(Vec::new())
    }
}

impl<T> FromIterator<T> for PerVariable<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> PerVariable<T> {
        PerVariable(values.into_iter().collect())
    }
}

impl<T> Index<Variable> for PerVariable<T> {
    type Output = T;

    #[inline]
    fn index(&self, variable: Variable) -> &T {
        &self.0[variable.0 as usize]
    }
}

impl<T> IndexMut<Variable> for PerVariable<T> {
    #[inline]
    fn index_mut(&mut self, variable: Variable) -> &mut T {
        &mut self.0[variable.0 as usize]
    }
}

#[derive(Default)]
struct Marks(Vec<bool>);

impl Marks {
    /// Whether the variable was not marked before.
    #[inline]
    fn mark(&mut self, variable: Variable) -> bool {
        let index = variable.0 as usize;
        if index >= self.0.len() {
            self.0.resize(2 * index + 1, false);
        }
        !std::mem::replace(&mut self.0[index], true)
    }

    #[inline]
    fn unmark(&mut self, variable: Variable) -> Variable {
        self.0[variable.0 as usize] = false;
        variable
    }
}

/// A set of variables that gives up the first one first.
#[derive(Default)]
pub(super) struct VariableQueue {
    members: BinaryHeap<Reverse<Variable>>,
    marks: Marks,
}

impl VariableQueue {
    #[inline]
    pub fn insert(&mut self, variable: Variable) {
        if self.marks.mark(variable) {
            self.members.push(Reverse(variable));
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Variable> {
        self.members.pop().map(|first| self.marks.unmark(first.0))
    }

    pub fn clear(&mut self) {
        self.members.drain().for_each(|member| _ = self.marks.unmark(member.0));
    }
}

/// A stack of variables without repetition.
#[derive(Default)]
pub(super) struct VariableSet {
    members: Vec<Variable>,
    marks: Marks,
}

impl VariableSet {
    /// Whether the variable is new.
    #[inline]
    pub fn insert(&mut self, variable: Variable) -> bool {
        let is_new = self.marks.mark(variable);
        if is_new {
            self.members.push(variable);
        }
        is_new
    }

    #[inline]
    pub fn contains(&self, variable: Variable) -> bool {
        self.marks.0.get(variable.0 as usize).is_some_and(|&is_marked| is_marked)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Variable> {
        self.members.pop().map(|last| self.marks.unmark(last))
    }

    /// Drops the variables from this one on.
    pub fn truncate(&mut self, count: usize) {
        for gone in self.members.extract_if(.., |member| member.0 as usize >= count) {
            self.marks.unmark(gone);
        }
    }

    pub fn members(&self) -> &[Variable] {
        &self.members
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
