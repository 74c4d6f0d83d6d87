//! A view of the last query's model.

use std::cell::RefCell;
use std::sync::Arc;

use nocert_certs::SortKind;
use nocert_checker::limits::Work;
use nocert_checker::smtlib::{Reader, Span};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

use super::node::{Node, Op, Shape};
use super::scope::{Meaning, Scope};
use super::{Kind, Solver, Sort, Term, Uninterpreted, Value, text, value};
use crate::Error;
use crate::model::{self, Values};

/// The model of a query, from [`Solver::model`]. It borrows the solver, so it cannot be used after
/// the next change. It prints as the response to `get-model`.
pub struct Model<'a>(RefCell<&'a mut Solver>);

/// Why [`Dialogue::model`](crate::script::Dialogue::model) has one.
const STANDS: &str = "the model stands while the solver is borrowed";

impl<'a> Model<'a> {
    pub(super) fn new(solver: &'a mut Solver) -> Model<'a> {
        Model(RefCell::new(solver))
    }

    /// The value of a term, which need not occur in any assertion. What the assertions leave open has
    /// some value too, and the same one each time.
    ///
    /// # Errors
    ///
    /// [`Error::Unknown`] if the value cannot be worked out by listing: for a quantifier over
    /// infinitely or very many values, and for a whole array that the model gives by a formula in its
    /// index. Each element of such an array has a value.
    pub fn eval<K: Kind>(&self, term: &Term<K>) -> Result<Value<K>, Error> {
        let Solver { dialogue, scope, model: (id, _), .. } = &mut **self.0.borrow_mut();
        let written = text::apart(scope, Some(*id), &term.0)?;
        let (reader, model) = dialogue.model().expect(STANDS);
        let read = read(reader, &written)?;
        let value = model.value(&reader.terms, read, &[]);
        let value = value.filter(|&value| !model.values.is_rule(value)).ok_or_else(|| {
            Error::Unknown("the value of this term cannot be worked out by listing".into())
        })?;
        let converter =
            Converter { values: &model.values, scope, model: *id, nodes: FxHashMap::default() };
        Ok(Value::new(&converter.convert(value, term.shape())))
    }

    /// The elements of an uninterpreted sort.
    pub fn elements(&self, sort: &Sort<Uninterpreted>) -> Result<Vec<Value<Uninterpreted>>, Error> {
        let Solver { dialogue, scope, model: (id, _), .. } = &mut **self.0.borrow_mut();
        let (reader, model) = dialogue.model().expect(STANDS);
        let declared = declared_sort(&mut reader.terms, scope.position(&sort.0)?);
        let element =
            |index| Node::new(Op::Element { model: *id, index }, Vec::new(), sort.0.clone());
        let size = declared.map_or(1, |declared| model.size(declared));
        Ok((0..size).map(|index| Value::new(&element(index))).collect())
    }

    /// Whether it is proved that the largest sort has size mincard, and that no sort can shrink
    /// unless another grows.
    pub fn is_minimal(&self) -> bool {
        self.0.borrow().model.1
    }
}

/// The sort of the script's n-th `declare-sort`.
fn declared_sort(terms: &mut Terms, n: u32) -> Option<nocert_certs::Sort> {
    terms.sorts.make(SortKind::Declared(n, Vec::new())).ok()
}

/// Reads a term that is no part of the script.
pub(super) fn read(reader: &mut Reader, term: &str) -> Result<nocert_certs::Term, Error> {
    reader.terms.work = Work::new(&reader.terms.limits, term.len());
    let element = |terms: &mut Terms, name: &str| {
        let (n, index) = text::element(name)?;
        declared_sort(terms, n).map(|sort| terms.element(sort, index))
    };
    let terms = reader.read_terms(&format!("({term})"), Span::default(), element);
    terms.map(|terms| terms[0].0).map_err(|error| Error::input(&error.message))
}

/// Makes terms of the model's values, with one node for each.
struct Converter<'a> {
    values: &'a Values,
    scope: &'a Scope,
    model: u64,
    nodes: FxHashMap<model::Value, Arc<Node>>,
}

impl<'a> Converter<'a> {
    fn convert(mut self, root: model::Value, sort: &'a Shape) -> Arc<Node> {
        let mut pending = vec![(root, sort)];
        while let Some(&(value, sort)) = pending.last() {
            if !self.nodes.contains_key(&value) {
                let (parts, height) = (self.parts(value, sort), pending.len());
                pending.extend(parts.iter().filter(|part| !self.nodes.contains_key(&part.0)));
                if pending.len() > height {
                    continue;
                }
                self.nodes.insert(value, self.node(value, sort));
            }
            pending.pop();
        }
        Arc::clone(&self.nodes[&root])
    }

    fn constructor(&self, sort: &Shape, position: u32) -> &'a super::Constructor {
        let Shape::Datatype(symbol) = sort else { unreachable!("the value is constructed") };
        let Ok(Meaning::Datatype(constructors)) = self.scope.meaning(symbol) else {
            unreachable!("the sort of a term that is in scope is in scope")
        };
        &constructors[position as usize]
    }

    fn parts(&self, value: model::Value, sort: &'a Shape) -> Vec<(model::Value, &'a Shape)> {
        match self.values.kind(value) {
            model::Kind::Constructed(position, fields) => {
                let sorts = &self.constructor(sort, *position).function.domain;
                fields.iter().copied().zip(&**sorts).collect()
            }
            model::Kind::Map(default, entries) => {
                let held = match sort {
                    Shape::Set(_) => &Shape::Bool,
                    Shape::Bag(_) => &Shape::Int,
                    _ => sort.element(),
                };
                let parts =
                    entries.iter().flat_map(|entry| [(entry.0, sort.key()), (entry.1, held)]);
                parts.chain([(*default, held)]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The node for a value whose parts have theirs.
    fn node(&self, value: model::Value, sort: &Shape) -> Arc<Node> {
        let part = |part: &model::Value| Arc::clone(&self.nodes[part]);
        match self.values.kind(value) {
            model::Kind::Bool(holds) => Node::truth(*holds),
            model::Kind::Number(number) => Node::number(number.clone(), sort.clone()),
            &model::Kind::Element(index) => {
                Node::new(Op::Element { model: self.model, index }, Vec::new(), sort.clone())
            }
            model::Kind::Constructed(position, fields) => {
                let symbol = Arc::clone(&self.constructor(sort, *position).function.symbol);
                Node::new(Op::Symbol(symbol), fields.iter().map(part).collect(), sort.clone())
            }
            model::Kind::Map(default, entries) => {
                let entries = entries.iter().map(|(key, held)| (part(key), part(held)));
                value::container(sort, part(default), entries.collect())
            }
            model::Kind::Rule(..) => unreachable!("no other value holds an array by a rule"),
        }
    }
}

impl std::fmt::Display for Model<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = self.0.borrow_mut().dialogue.script.model_text();
        out.write_str(&text.expect(STANDS))
    }
}

impl std::fmt::Debug for Model<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}
