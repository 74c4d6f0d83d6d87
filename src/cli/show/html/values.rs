//! The values of a model, taken apart for drawing.
//!
//! A certificate may spell a value in any way that evaluates to it. Only the plain spellings are
//! taken apart, and any other is shown as the term that it is, so that no picture is a guess.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use nocert_certs::{Model, Op, Sort, SortKind, Table, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashSet;

use super::page::{LONG, clip};
use crate::print::{Audience, Printer};

/// How many parts of a value are shown, at all depths together and in one container.
const MOST_PARTS: usize = 96;
const MOST_CELLS: usize = 32;

#[derive(Clone)]
pub(super) struct Value {
    /// All of it on one line.
    pub text: String,
    /// Only an element of a declared sort has one.
    pub colour: Option<u32>,
    pub contents: Option<Contents>,
}

#[derive(Clone)]
pub(super) struct Contents {
    pub kind: Kind,
    /// Each part with its label: an index, a count or the name of a field.
    pub cells: Vec<(String, Value)>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Kind {
    List,
    /// A set, or a multiset if the cells have labels.
    Collection,
    Array,
    /// A constructor of this name.
    Record(String),
}

impl Value {
    pub fn plain(text: impl Into<String>) -> Value {
        Value { text: text.into(), colour: None, contents: None }
    }

    fn new(kind: Kind, cells: Vec<(String, Value)>) -> Value {
        let cell = |(label, value): &(String, Value)| match kind {
            Kind::Array if !label.is_empty() => format!("{label} ↦ {}", value.text),
            Kind::Collection if !label.is_empty() => format!("{} {label}", value.text),
            _ => value.text.clone(),
        };
        let all: Vec<String> = cells.iter().map(cell).collect();
        let text = match &kind {
            Kind::List | Kind::Array => format!("[{}]", all.join(", ")),
            Kind::Collection => format!("{{{}}}", all.join(", ")),
            Kind::Record(name) => format!("({name} {})", all.join(" ")),
        };
        Value { text: clip(&text, LONG), colour: None, contents: Some(Contents { kind, cells }) }
    }
}

pub(super) struct Values<'a> {
    pub printer: Printer<'a>,
    terms: &'a Terms,
    model: &'a Model,
    /// The constants that denote each element.
    names: BTreeMap<(Sort, u32), Vec<String>>,
    /// How many more parts the present value may have.
    parts: usize,
}

impl<'a> Values<'a> {
    pub fn new(terms: &'a Terms, model: &'a Model) -> Values<'a> {
        let (printer, mut names) = (Printer::new(terms, Audience::Person), BTreeMap::new());
        for table in model.tables.iter().filter(|table| table.domain.is_empty()) {
            if let Op::Element(position) = terms.op(constant(table)) {
                let named: &mut Vec<_> =
                    names.entry((terms.sort(table.default), position)).or_default();
                named.push(printer.applied(table, &[]));
            }
        }
        Values { printer, terms, model, names, parts: 0 }
    }

    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    pub fn names(&self, sort: Sort, position: u32) -> &[String] {
        self.names.get(&(sort, position)).map_or(&[], Vec::as_slice)
    }

    /// The colours go on from sort to sort, so that in a small model no two elements share one.
    pub fn colour(&self, sort: Sort, position: u32) -> u32 {
        let before = self.model.sizes.iter().take_while(|size| size.0 != sort);
        before.fold(position, |number, size| number.wrapping_add(size.1))
    }

    /// An element goes by the first constant that denotes it.
    fn element(&self, sort: Sort, position: u32) -> Value {
        let name = self.names(sort, position).first().cloned();
        let text = name.unwrap_or_else(|| self.printer.element(sort, position));
        Value { colour: Some(self.colour(sort, position)), ..Value::plain(clip(&text, LONG)) }
    }

    /// All values of `Bool`, of a declared sort or of an enumeration, unless there are more than `most`.
    pub fn points(&self, sort: Sort, most: usize) -> Option<Vec<Value>> {
        let constructors = self.terms.sorts.constructors(sort);
        let size = match self.model.sizes.iter().find(|size| size.0 == sort) {
            Some(&(_, size)) if self.terms.sorts.is_declared(sort) => size as usize,
            _ if sort == BOOL => 2,
            _ if constructors.iter().all(Vec::is_empty) => constructors.len(),
            _ => 0,
        };
        let point = |position| match self.terms.sorts.kind(sort) {
            SortKind::Bool => Value::plain((position == 1).to_string()),
            SortKind::Datatype(..) => Value::plain(self.printer.constructor(sort, position).0),
            _ => self.element(sort, position),
        };
        (1..=most).contains(&size).then(|| (0..size as u32).map(point).collect())
    }

    /// The position of a value among the [`Values::points`] of its sort, if it is spelled plainly.
    pub fn position(&self, term: Term) -> Option<usize> {
        match (self.terms.op(term), self.terms.args(term)) {
            (Op::True, _) => Some(usize::from(!term.is_negated())),
            (Op::Element(position) | Op::Construct(position), []) => Some(position as usize),
            _ => None,
        }
    }

    /// The colour of the element that a constant denotes.
    pub fn colour_of(&self, term: Term) -> Option<u32> {
        let is_its = |table: &&Table| table.op == self.terms.op(term) && table.domain.is_empty();
        let position = self.position(constant(self.model.tables.iter().find(is_its)?))?;
        Some(self.colour(self.terms.sort(term), position as u32))
    }

    pub fn value(&mut self, term: Term) -> Value {
        self.parts = MOST_PARTS;
        self.part(term)
    }

    /// Each call uses up a part, which bounds the recursion.
    fn part(&mut self, term: Term) -> Value {
        let Some(parts) = self.parts.checked_sub(1) else { return Value::plain("…") };
        self.parts = parts;
        let sort = self.terms.sort(term);
        let value = match (self.terms.op(term), self.terms.sorts.kind(sort)) {
            (Op::Element(position), _) => Some(self.element(sort, position)),
            (_, SortKind::Array(..)) => self.array(term),
            (_, SortKind::Set(_)) => self.collection(term, Op::Union),
            (_, SortKind::Bag(_)) => self.collection(term, Op::BagSum),
            (Op::Construct(position), _) => self.list(term).or_else(|| self.record(term, position)),
            _ => None,
        };
        value.unwrap_or_else(|| Value::plain(clip(&self.printer.line(term), LONG)))
    }

    /// A cell for each of the first items, and one that counts the rest.
    fn cells<T>(
        &mut self,
        items: Vec<T>,
        cell: impl Fn(&mut Self, T) -> (String, Value),
    ) -> Vec<(String, Value)> {
        let (count, mut cells) = (items.len(), Vec::new());
        for item in items {
            if cells.len() == MOST_CELLS || self.parts == 0 {
                cells
                    .push((String::new(), Value::plain(format!("… {} more", count - cells.len()))));
                break;
            }
            cells.push(cell(self, item));
        }
        cells
    }

    fn array(&mut self, mut array: Term) -> Option<Value> {
        let (terms, mut entries, mut seen) = (self.terms, Vec::new(), FxHashSet::default());
        while let Some(&[inner, index, held]) = terms.args_of(Op::Store, array) {
            entries.extend(seen.insert(index).then_some((index, held)));
            array = inner;
        }
        let &[otherwise] = terms.args_of(Op::Fill, array)? else { return None };
        // Other indices may be equal without being one term. Then the first counts, as it does here.
        if entries.iter().all(|entry| self.rank(entry.0).is_some()) {
            entries.sort_by_cached_key(|entry| self.rank(entry.0));
        }
        let label = if entries.is_empty() { "any" } else { "else" };
        let otherwise = (label.into(), self.part(otherwise));
        let mut cells = self
            .cells(entries, |values, (index, held)| (values.part(index).text, values.part(held)));
        cells.push(otherwise);
        Some(Value::new(Kind::Array, cells))
    }

    /// Where a number or a point stands among those of its sort.
    fn rank(&self, term: Term) -> Option<RBig> {
        self.terms.as_number(term).cloned().or_else(|| self.position(term).map(RBig::from))
    }

    /// A set or a multiset that `join` builds from singletons, one at a time.
    fn collection(&mut self, mut whole: Term, join: Op) -> Option<Value> {
        let (terms, mut singletons) = (self.terms, Vec::new());
        while let Some(&[rest, last]) = terms.args_of(join, whole) {
            singletons.push(terms.args_of(Op::Singleton, last)?);
            whole = rest;
        }
        if terms.op(whole) != Op::Empty {
            singletons.push(terms.args_of(Op::Singleton, whole)?);
        }
        let is_count = |&count: &Term| terms.as_number(count).is_some_and(|n| *n > RBig::ZERO);
        if !singletons.iter().flat_map(|args| args.get(1)).all(is_count) {
            return None;
        }
        singletons.reverse();
        singletons.sort_by_cached_key(|args| self.rank(args[0]));
        let cells = self.cells(singletons, |values, args| {
            let count = args.get(1).map(|&count| format!("× {}", values.printer.line(count)));
            (clip(&count.unwrap_or_default(), LONG), values.part(args[0]))
        });
        Some(Value::new(Kind::Collection, cells))
    }

    /// A value of a datatype with one constructor for the end, and one for an item and the rest.
    fn list(&mut self, mut list: Term) -> Option<Value> {
        let (terms, sort, mut items) = (self.terms, self.terms.sort(list), Vec::new());
        let [first, second] = terms.sorts.constructors(sort) else { return None };
        let rest = match (&first[..], &second[..]) {
            ([], &[a, b]) | (&[a, b], []) if (a == sort) != (b == sort) => usize::from(b == sort),
            _ => return None,
        };
        while let (Op::Construct(_), args @ [_, _]) = (terms.op(list), terms.args(list)) {
            items.push(args[1 - rest]);
            list = args[rest];
        }
        matches!(terms.op(list), Op::Construct(_)).then(|| {
            Value::new(
                Kind::List,
                self.cells(items, |values, item| (String::new(), values.part(item))),
            )
        })
    }

    fn record(&mut self, term: Term, constructor: u32) -> Option<Value> {
        let (sort, args) = (self.terms.sort(term), self.terms.args(term));
        args.first()?;
        let cells = self.cells((0..).zip(args).collect(), |values, (field, &arg)| {
            (values.printer.selector(sort, constructor, field), values.part(arg))
        });
        Some(Value::new(Kind::Record(self.printer.constructor(sort, constructor).0), cells))
    }
}

/// The value in a table without parameters.
pub(super) fn constant(table: &Table) -> Term {
    table.rows.first().map_or(table.default, |row| row.1)
}
