//! What names mean and which assertions are in force, under `push` and `pop`.

use std::sync::Arc;

use nocert_certs::{Sort, Term};
use rustc_hash::FxHashMap;

use super::syntax::Name;
use super::{Objective, Premise};
use crate::Checked;
use crate::terms::Mark;

/// One meaning of a function name. A name may have several, for different argument sorts.
#[derive(Clone)]
pub(crate) enum Meaning {
    Function(u32),
    /// Parameters and body.
    Definition(Arc<[Term]>, Term),
    /// Datatype and constructor.
    Constructor(u32, u32),
    Tester(u32, u32),
    /// Datatype, constructor and field.
    Selector(u32, u32, u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum SortMeaning {
    Declared(u32),
    Datatype(u32),
    /// Number of parameters, and body.
    Definition(usize, Sort),
}

/// One thing that a command brought into scope.
#[derive(Clone)]
pub(crate) enum Declaration {
    Function(Name, Meaning),
    Sort(Name, SortMeaning),
}

/// The sizes of the stacks and of the term store, when the first of the levels up to `depth` was
/// pushed.
#[derive(Clone, Copy)]
struct Level {
    depth: u64,
    assertions: usize,
    objectives: usize,
    declarations: usize,
    declared_sorts: usize,
    terms: Mark,
}

#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub assertions: Vec<Premise>,
    /// One for each `minimize`, `maximize` and `assert-soft`.
    pub(super) objectives: Vec<Objective>,
    /// The fewest assertions that there have been since the last query.
    pub(super) kept: usize,
    pub(super) declarations: Vec<Declaration>,
    /// Those without parameters.
    pub declared_sorts: Vec<Sort>,
    /// Whether declarations outlive their level.
    pub(super) global: bool,
    pub(super) sorts: FxHashMap<Name, SortMeaning>,
    /// For each name, its meanings as a function.
    functions: Vec<Vec<Meaning>>,
    levels: Vec<Level>,
}

impl Scope {
    pub(crate) fn declare(&mut self, declaration: Declaration) {
        match declaration {
            Declaration::Function(Name(name), ref meaning) => {
                self.functions.resize(self.functions.len().max(name as usize + 1), Vec::new());
                self.functions[name as usize].reserve_exact(1);
                self.functions[name as usize].push(meaning.clone());
            }
            Declaration::Sort(name, meaning) => drop(self.sorts.insert(name, meaning)),
        }
        self.declarations.push(declaration);
    }

    pub(crate) fn meanings(&self, name: Name) -> &[Meaning] {
        self.functions.get(name.0 as usize).map_or(&[], Vec::as_slice)
    }

    pub fn depth(&self) -> u64 {
        self.levels.last().map_or(0, |level| level.depth)
    }

    pub fn push(&mut self, count: u32, terms: Mark) {
        let assertions = self.assertions.len();
        let objectives = self.objectives.len();
        let declarations = self.declarations.len();
        let depth = self.depth() + u64::from(count);
        let declared_sorts = self.declared_sorts.len();
        let level = Level { depth, assertions, objectives, declarations, declared_sorts, terms };
        self.levels.extend((count > 0).then_some(level));
    }

    /// Returns the mark past which no term is in use any more, if there is one.
    pub fn pop(&mut self, count: u32) -> Checked<Option<Mark>> {
        let depth = self.depth().checked_sub(count.into());
        let depth = depth.ok_or("there are not that many levels to pop")?;
        let kept = self.levels.partition_point(|level| level.depth <= depth);
        let Some(&level) = self.levels.get(kept) else { return Ok(None) };
        self.levels.truncate(kept);
        self.levels.extend((self.depth() < depth).then_some(Level { depth, ..level }));
        Ok(self.truncate(level))
    }

    pub fn reset_assertions(&mut self) -> Option<Mark> {
        self.levels.clear();
        self.truncate(Level {
            depth: 0,
            assertions: 0,
            objectives: 0,
            declarations: 0,
            declared_sorts: 0,
            terms: Mark::START,
        })
    }

    fn truncate(&mut self, level: Level) -> Option<Mark> {
        self.kept = self.kept.min(level.assertions);
        self.objectives.truncate(level.objectives);
        let popped = self.assertions.split_off(level.assertions);
        if self.global {
            self.assertions.extend(popped.into_iter().filter(|axiom| axiom.is_definition));
            return None;
        }
        self.declared_sorts.truncate(level.declared_sorts);
        for declaration in self.declarations.drain(level.declarations..) {
            match declaration {
                Declaration::Function(name, _) => drop(self.functions[name.0 as usize].pop()),
                Declaration::Sort(name, _) => drop(self.sorts.remove(&name)),
            }
        }
        Some(level.terms)
    }
}
