//! What names mean and which assertions are in force, under `push` and `pop`.

use std::sync::Arc;

use nocert_certs::{Sort, Term};
use rustc_hash::FxHashMap;

use super::Premise;
use super::syntax::Name;

/// One meaning of a function name. A name may have several, for different argument sorts.
#[derive(Clone)]
pub(super) enum Meaning {
    Function(u32),
    /// Parameters and body.
    Definition(Arc<[Term]>, Term),
    /// Datatype and constructor.
    Constructor(u32, u32),
    Tester(u32, u32),
    /// Datatype, constructor and field.
    Selector(u32, u32, u32),
}

#[derive(Clone, Copy)]
pub(super) enum SortMeaning {
    Declared(u32),
    Datatype(u32),
    /// Number of parameters, and body.
    Definition(usize, Sort),
}

/// One thing that a command brought into scope.
#[derive(Clone)]
pub(super) enum Declaration {
    Function(Name, Meaning),
    Sort(Name, SortMeaning),
    /// A term with a `:named` attribute.
    Label(String, Term),
}

/// The sizes of the stacks when `count` levels were pushed at once.
#[derive(Clone, Copy)]
struct Level {
    count: u32,
    assertions: usize,
    declarations: usize,
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub assertions: Vec<Premise>,
    pub declarations: Vec<Declaration>,
    /// Whether declarations outlive their level.
    pub global: bool,
    pub sorts: FxHashMap<Name, SortMeaning>,
    /// For each name, its meanings as a function.
    functions: Vec<Vec<Meaning>>,
    levels: Vec<Level>,
}

impl Scope {
    pub fn declare(&mut self, declaration: Declaration) {
        match declaration {
            Declaration::Function(Name(name), ref meaning) => {
                self.functions.resize(self.functions.len().max(name as usize + 1), Vec::new());
                self.functions[name as usize].reserve_exact(1);
                self.functions[name as usize].push(meaning.clone());
            }
            Declaration::Sort(name, meaning) => drop(self.sorts.insert(name, meaning)),
            Declaration::Label(..) => {}
        }
        self.declarations.push(declaration);
    }

    #[inline]
    pub fn meanings(&self, name: Name) -> &[Meaning] {
        self.functions.get(name.0 as usize).map_or(&[], Vec::as_slice)
    }

    pub fn depth(&self) -> u64 {
        self.levels.iter().map(|level| u64::from(level.count)).sum()
    }

    /// How many assertions no `pop` can remove.
    pub fn permanent_assertions(&self) -> usize {
        self.levels.first().map_or(self.assertions.len(), |level| level.assertions)
    }

    pub fn push(&mut self, count: u32) {
        let (assertions, declarations) = (self.assertions.len(), self.declarations.len());
        self.levels.extend((count > 0).then_some(Level { count, assertions, declarations }));
    }

    pub fn pop(&mut self, mut count: u32) -> Result<(), String> {
        while count > 0 {
            let level = self.levels.pop().ok_or("there are not that many levels to pop")?;
            self.truncate(level.assertions, level.declarations);
            self.push(level.count.saturating_sub(count));
            count = count.saturating_sub(level.count);
        }
        Ok(())
    }

    pub fn reset_assertions(&mut self) {
        self.levels.clear();
        self.truncate(0, 0);
    }

    fn truncate(&mut self, assertions: usize, declarations: usize) {
        self.assertions.truncate(assertions);
        let kept = if self.global { self.declarations.len() } else { declarations };
        for declaration in self.declarations.drain(kept..) {
            match declaration {
                Declaration::Function(name, _) => drop(self.functions[name.0 as usize].pop()),
                Declaration::Sort(name, _) => drop(self.sorts.remove(&name)),
                Declaration::Label(..) => {}
            }
        }
    }
}
