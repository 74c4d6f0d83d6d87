//! The theories. Each has one folder, with the names and sorts of its operators, their values and
//! its rules.
//!
//! The core comes to a theory through its [`Description`], and notes in [`Used`] that it did. So a
//! verdict can list every folder whose code had a part in it. A theory may build terms with any
//! operator of the format, but it names nothing in another theory's folder.

mod arithmetic;
mod bitvectors;
mod containers;
pub(crate) mod datatypes;
mod equality;
mod logic;
mod quantifiers;
mod size;
mod symmetry;

use nocert_certs::{Op, Rule, Sort, SortKind, Term, Theory};

pub use symmetry::Symmetries;

use crate::Checked;
use crate::model::{Evaluator, Value};
use crate::rules::{Derived, inapplicable};
use crate::smtlib::builder::Builder;
use crate::smtlib::logic::Logic;
use crate::smtlib::tables::{SortSymbol, Table, name_in};
use crate::terms::{Application, Sorts, Terms, UNBOUNDED};

/// Every theory, in the order of [`Theory`].
pub(crate) static ALL: &[&Description] = &[
    &logic::DESCRIPTION,
    &quantifiers::DESCRIPTION,
    &equality::DESCRIPTION,
    &size::DESCRIPTION,
    &symmetry::DESCRIPTION,
    &datatypes::DESCRIPTION,
    &containers::DESCRIPTION,
    &arithmetic::DESCRIPTION,
    &bitvectors::DESCRIPTION,
];

/// All that the core asks of a theory. Each function is given only the theory's own sorts,
/// operators and rules, as `nocert_certs` assigns them.
pub(crate) struct Description {
    pub theory: Theory,
    /// The name of its folder.
    pub folder: &'static str,

    /// The sorts that a script may name.
    pub sorts: &'static [SortSymbol],
    /// A sort as SMT-LIB writes it, without the sorts that it is applied to.
    pub sort_name: fn(&Sorts, &SortKind) -> String,
    /// The number of values of a sort, from those of its components. It must not fall when one of
    /// them grows.
    pub size: fn(&Sorts, Sort, &Sizes) -> u64,

    /// The operators that a script may name, and the term that each is read as.
    pub operators: &'static [Table],
    /// Whether the logic keeps a script from declaring a function of this name.
    pub reserves: fn(&Logic, &str) -> bool,
    /// The name of a term's operator, where the first that its tables have for it would not do.
    pub spelling: fn(&Terms, Term) -> Option<&'static str>,
    /// The constant that a token such as `1.5` or `#xff` stands for.
    pub literal: fn(&mut Builder, &str) -> Checked<Term>,
    /// The sort of an application, or `None` if the operator does not take those arguments.
    pub result_sort: fn(&mut Terms, &Application) -> Checked<Option<Sort>>,

    /// Whether the theory leaves some values of the operator to a table of the model.
    pub is_unspecified: fn(Op) -> bool,
    /// The value of a term, without its negation, from the values of all its arguments.
    pub value: fn(&mut Evaluator, Term, &[Value]) -> Checked<Value>,
    /// Every value of a finite sort, once. The last argument is how many there are.
    pub all_values: fn(&mut Evaluator, Sort, usize) -> Checked<Vec<Value>>,

    /// The clause of a rule, whose terms are closed.
    pub clause: fn(&mut Terms, &mut Memory, &Rule) -> Derived,
}

/// The number of values of each of some sorts.
pub(crate) type Sizes = rustc_hash::FxHashMap<Sort, u64>;

impl Description {
    /// A theory that has no sort, no operator and no rule.
    const fn empty(theory: Theory, folder: &'static str) -> Description {
        Description {
            theory,
            folder,
            sorts: &[],
            sort_name: |_, kind| format!("{kind:?}"),
            size: |_, _, _| UNBOUNDED,
            operators: &[],
            reserves: |_, _| false,
            spelling: |_, _| None,
            literal: |_, _| Err("this is no constant".into()),
            result_sort: |_, _| Ok(None),
            is_unspecified: |_| false,
            value: |_, _, _| Err(NO_VALUE.into()),
            all_values: |_, _, _| Err("the values of this sort cannot be listed".into()),
            clause: |_, _, rule| inapplicable(rule),
        }
    }
}

/// Why a variable or a witness cannot be evaluated.
const NO_VALUE: &str = "a witness has no value in a model";

/// What the theories keep from one record of a refutation to the next.
#[derive(Default)]
pub(crate) struct Memory {
    symmetries: Symmetries,
    classes: equality::Classes,
    forms: arithmetic::Forms,
}

impl Memory {
    /// Turns to steps that may use these symmetries, in a store that may have lost terms.
    pub fn begin(&mut self, symmetries: Symmetries) {
        self.symmetries = symmetries;
        self.forms = Default::default();
    }
}

/// What the theories keep while they evaluate terms in one model.
#[derive(Default)]
pub(crate) struct ModelMemory {
    stored_at: containers::StoredAt,
}

/// The description of a theory that has been noted already, or for a use that no verdict rests on.
#[inline]
pub(crate) fn describe(theory: Theory) -> &'static Description {
    let description = ALL[theory as usize];
    debug_assert_eq!(description.theory, theory);
    description
}

/// The theories whose code has run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Used(u32);

impl Used {
    /// Notes the theory, and gives the way into its code.
    #[inline]
    pub fn enter(&mut self, theory: Theory) -> &'static Description {
        self.0 |= 1 << theory as u32;
        describe(theory)
    }

    fn has(self, theory: Theory) -> bool {
        self.0 & (1 << theory as u32) != 0
    }

    /// The names of their folders, in alphabetical order.
    pub fn folders(self) -> Vec<&'static str> {
        let used = ALL.iter().filter(|description| self.has(description.theory));
        let mut folders: Vec<&str> = used.map(|description| description.folder).collect();
        folders.sort_unstable();
        folders
    }
}

/// The theory of an operator with a result of this sort. A constant belongs to that of its sort.
#[inline]
pub(crate) fn of_operator(sorts: &Sorts, op: Op, result: Option<Sort>) -> Theory {
    match (op, result) {
        (Op::Number(_), Some(sort)) => sorts.kind(sort).theory(),
        _ => op.theory(),
    }
}

#[inline]
pub(crate) fn of_term(terms: &Terms, term: Term) -> Theory {
    of_operator(&terms.sorts, terms.op(term), Some(terms.sort(term)))
}

/// The theory that computes the clause of a rule, whose terms are in this store. A rule that
/// several theories have goes to that of its term.
#[inline]
pub fn of_rule(terms: &Terms, rule: &Rule) -> Theory {
    match *rule {
        Rule::Definition(term) => of_term(terms, term),
        Rule::Range { low: term, .. }
        | Rule::Polynomial { left: term, .. }
        | Rule::Identity { left: term, .. } => terms.sorts.kind(terms.sort(term)).theory(),
        _ => rule.label().0,
    }
}

/// The SMT-LIB name of the term's operator, if a theory has one for it. No verdict depends on it.
pub fn spelling(terms: &Terms, term: Term) -> Option<&'static str> {
    let description = describe(of_term(terms, term));
    (description.spelling)(terms, term).or_else(|| name_in(description.operators, terms.op(term)))
}
