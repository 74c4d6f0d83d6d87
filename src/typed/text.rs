//! Writes terms as SMT-LIB, in time and space that grow in step with the number of their nodes.
//!
//! A large subterm gets a name when it is used again. A closed one is named by `define-fun`, so that
//! later commands share it too. One with bound variables is named by a `let` just inside the
//! quantifier of its innermost variable. Nothing here recurses on the depth of a term.

use std::fmt::Write;
use std::sync::Arc;

use dashu_base::{Sign, UnsignedAbs};
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::node::{Node, Op, Shape};
use super::scope::{Scope, Written};
use crate::Error;

/// A term of fewer symbols is written out each time, since a name would save little and hide much.
const SMALL: usize = 16;

/// Where the text goes.
#[derive(Clone, Copy)]
enum Purpose<'a> {
    Command(&'a Scope),
    /// To a reader, but not into the script. It may have the elements of the model with this `id`.
    Apart(&'a Scope, Option<u64>),
    /// To a person. Nothing is checked.
    Display,
}

/// The text of some terms for one command.
pub(super) struct Draft {
    /// The commands that must come first, each with the `id` of the node that it defines.
    pub definitions: Vec<(u64, String)>,
    pub terms: Vec<String>,
    /// The `id`s of the large closed nodes that are written in place.
    pub in_place: Vec<u64>,
}

pub(super) fn draft(scope: &Scope, roots: &[Arc<Node>]) -> Result<Draft, Error> {
    let mut writer = Writer::new(Purpose::Command(scope), roots);
    let mut definitions = Vec::new();
    for node in writer.lets.remove(&None).unwrap_or_default() {
        let (name, body) = (writer.names[&node.id], writer.write(vec![Task::Body(node)])?);
        definitions.push((node.id, format!("(define-fun ?t{name} () {} {body})", node.sort)));
    }
    let terms = roots.iter().map(|root| writer.root(root)).collect::<Result<_, _>>()?;
    Ok(Draft { definitions, terms, in_place: writer.in_place })
}

/// The term on its own. It may have the elements of this model, whose names [`element`] reads.
pub(super) fn apart(scope: &Scope, model: Option<u64>, root: &Arc<Node>) -> Result<String, Error> {
    Writer::new(Purpose::Apart(scope, model), std::slice::from_ref(root)).root(root)
}

/// The position of the `declare-sort`, and the index, of the element that [`apart`] writes so.
pub(super) fn element(name: &str) -> Option<(u32, u32)> {
    let (sort, index) = name.strip_prefix("?e")?.split_once('_')?;
    Some((sort.parse().ok()?, index.parse().ok()?))
}

pub(super) fn show(root: &Arc<Node>) -> String {
    let written = Writer::new(Purpose::Display, std::slice::from_ref(root)).root(root);
    written.unwrap_or_else(|mistake| format!("<{mistake}>"))
}

enum Task<'a> {
    /// The name of the node if it has one, and else its body.
    Term(&'a Node),
    Body(&'a Node),
    Text(&'static str),
}

struct Writer<'a> {
    purpose: Purpose<'a>,
    /// The number in the name of each node that gets one here.
    names: FxHashMap<u64, usize>,
    /// Those nodes by their innermost variable, each after the nodes that it is built on.
    lets: FxHashMap<Option<u64>, Vec<&'a Node>>,
    /// The number in the name of each variable.
    variables: FxHashMap<u64, usize>,
    in_place: Vec<u64>,
}

impl<'a> Writer<'a> {
    /// Chooses the nodes that get a name.
    fn new(purpose: Purpose<'a>, roots: &'a [Arc<Node>]) -> Writer<'a> {
        let (names, lets, variables, in_place) = Default::default();
        let mut writer = Writer { purpose, names, lets, variables, in_place };
        let (order, uses) = writer.large_nodes(roots);
        // The symbols that each large node is written with, now that some of its parts have names.
        let (mut sizes, mut named) = (FxHashMap::<u64, usize>::default(), Vec::new());
        for node in order {
            let size_of = |arg: &Arc<Node>| match arg.size {
                ..SMALL => arg.size,
                _ => sizes.get(&arg.id).copied().unwrap_or(1),
            };
            let size = match node.op {
                // The `let`s that a quantifier holds are not counted in its body.
                Op::Quantifier(_) | Op::Number(_) => node.size,
                _ => node.args.iter().map(size_of).fold(1, usize::saturating_add),
            };
            if size >= SMALL && (uses[&node.id] > 1 || writer.written(node).is_some()) {
                named.push(node);
            } else {
                sizes.insert(node.id, size);
                writer.in_place.extend(node.free.is_empty().then_some(node.id));
            }
        }
        // The definitions take the next numbers, so that no `let` hides one.
        named.sort_by_key(|node| !node.free.is_empty());
        let taken = writer.scope().map_or(0, |scope| scope.definitions);
        for (number, node) in (taken + 1..).zip(named) {
            writer.names.insert(node.id, number);
            writer.lets.entry(node.free.last().copied()).or_default().push(node);
        }
        writer
    }

    /// The large nodes that have no definition, arguments first, and how often each is used.
    fn large_nodes(&self, roots: &'a [Arc<Node>]) -> (Vec<&'a Node>, FxHashMap<u64, usize>) {
        let (mut order, mut uses) = (Vec::new(), FxHashMap::default());
        let to_visit = |nodes: &'a [Arc<Node>]| {
            let large = nodes.iter().rev().filter(|node| node.size >= SMALL);
            large.filter(|node| self.name(node).is_none()).map(|node| (&**node, false))
        };
        let mut pending: Vec<(&Node, bool)> = to_visit(roots).collect();
        while let Some((node, has_its_arguments)) = pending.pop() {
            if has_its_arguments {
                order.push(node);
            } else if *uses.entry(node.id).and_modify(|count| *count += 1).or_insert(1) == 1 {
                pending.push((node, true));
                pending.extend(to_visit(&node.args));
            }
        }
        (order, uses)
    }

    fn scope(&self) -> Option<&'a Scope> {
        match self.purpose {
            Purpose::Command(scope) | Purpose::Apart(scope, _) => Some(scope),
            Purpose::Display => None,
        }
    }

    fn written(&self, node: &Node) -> Option<Written> {
        self.scope()?.terms.get(&node.id).copied()
    }

    fn name(&self, node: &Node) -> Option<usize> {
        match (node.size >= SMALL).then(|| self.written(node))? {
            Some(Written::Defined(number)) => Some(number),
            _ => self.names.get(&node.id).copied(),
        }
    }

    fn check(&self, sort: &Shape) -> Result<(), Error> {
        self.scope().map_or(Ok(()), |scope| scope.check(sort, &[]))
    }

    /// The term, inside a `let` for each named node that no definition or quantifier takes care of.
    fn root(&mut self, root: &'a Node) -> Result<String, Error> {
        if let Shape::Invalid(mistake) = &root.sort {
            return Err(Error::input(mistake));
        } else if self.scope().is_some() && !root.free.is_empty() {
            return Err(Error::input("a bound variable is used outside of its quantifier"));
        }
        let (binders, mut tasks) = (root.free.iter().copied().map(Some), Vec::new());
        self.bind([None].into_iter().chain(binders), root, &mut tasks);
        self.write(tasks)
    }

    /// Sets the tasks of writing the body inside the `let`s of these variables.
    fn bind(
        &mut self,
        variables: impl Iterator<Item = Option<u64>>,
        body: &'a Node,
        tasks: &mut Vec<Task<'a>>,
    ) {
        let named: Vec<&Node> =
            variables.flat_map(|variable| self.lets.remove(&variable)).flatten().collect();
        tasks.extend(named.iter().map(|_| Task::Text(")")));
        tasks.push(Task::Term(body));
        for node in named.into_iter().rev() {
            let (open, close) = (Task::Text("(let (("), Task::Text(")) "));
            tasks.extend([close, Task::Body(node), Task::Text(" "), Task::Term(node), open]);
        }
    }

    /// Does the tasks, from the last to the first.
    fn write(&mut self, mut tasks: Vec<Task<'a>>) -> Result<String, Error> {
        let mut text = String::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(piece) => text += piece,
                Task::Term(node) => match self.name(node) {
                    Some(number) => put(&mut text, format_args!("?t{number}")),
                    None => self.open(node, &mut text, &mut tasks)?,
                },
                Task::Body(node) => self.open(node, &mut text, &mut tasks)?,
            }
        }
        Ok(text)
    }

    /// Writes the beginning of the node, and sets the tasks of writing the rest.
    fn open(
        &mut self,
        node: &'a Node,
        text: &mut String,
        tasks: &mut Vec<Task<'a>>,
    ) -> Result<(), Error> {
        if !node.args.is_empty() {
            text.push('(');
            tasks.push(Task::Text(")"));
        }
        match &node.op {
            Op::BuiltIn(name) => *text += name,
            Op::Qualified(name) => {
                self.check(&node.sort)?;
                put(text, format_args!("(as {name} {})", node.sort));
            }
            Op::Symbol(symbol) => {
                self.scope().map(|scope| scope.meaning(symbol)).transpose()?;
                *text += &symbol.text;
            }
            Op::Number(number) => put_number(text, number, &node.sort),
            Op::AtMost(sort, size) => {
                self.check(sort)?;
                put(text, format_args!("(_ fmf.card {sort} {size})"));
            }
            &Op::Element { model, index } => *text += &self.element(&node.sort, model, index)?,
            Op::Variable => put(text, format_args!("?x{}", self.variable(node))),
            Op::Quantifier(word) => {
                return self.open_quantifier(word, node, text, tasks);
            }
            Op::Patterns(lengths) => {
                *text += "! ";
                let (mut terms, mut rest) =
                    (node.args[1..].iter(), vec![Task::Term(&node.args[0])]);
                for &length in lengths {
                    for (at, term) in terms.by_ref().take(length).enumerate() {
                        rest.push(Task::Text(if at == 0 { " :pattern (" } else { " " }));
                        rest.push(Task::Term(term));
                    }
                    rest.push(Task::Text(")"));
                }
                tasks.extend(rest.into_iter().rev());
                return Ok(());
            }
        }
        tasks.extend(node.args.iter().rev().flat_map(|arg| [Task::Term(arg), Task::Text(" ")]));
        Ok(())
    }

    /// Quantifiers of one kind that are directly nested become one, as a person would write them.
    fn open_quantifier(
        &mut self,
        word: &str,
        node: &'a Node,
        text: &mut String,
        tasks: &mut Vec<Task<'a>>,
    ) -> Result<(), Error> {
        let (mut variables, mut body) = (vec![&node.args[0]], &node.args[1]);
        while matches!(body.op, Op::Quantifier(inner) if inner == word) && self.name(body).is_none()
        {
            variables.push(&body.args[0]);
            body = &body.args[1];
        }
        let mut declared = Vec::new();
        for bound in &variables {
            self.check(&bound.sort)?;
            declared.push(format!("(?x{} {})", self.variable(bound), bound.sort));
        }
        put(text, format_args!("{word} ({}) ", declared.join(" ")));
        self.bind(variables.iter().map(|bound| Some(bound.id)), body, tasks);
        Ok(())
    }

    fn variable(&mut self, variable: &Node) -> usize {
        let next = self.variables.len() + 1;
        *self.variables.entry(variable.id).or_insert(next)
    }

    fn element(&self, sort: &Shape, model: u64, index: u32) -> Result<String, Error> {
        let Shape::Uninterpreted(symbol) = sort else { unreachable!("only those have elements") };
        let shown = nocert_checker::smtlib::quoted(&format!("@{}_{index}", symbol.name));
        match self.purpose {
            Purpose::Display => Ok(shown),
            Purpose::Apart(scope, present) if present == Some(model) => {
                Ok(format!("?e{}_{index}", scope.position(sort)?))
            }
            _ => Err(Error::Input(format!(
                "{shown} has a meaning only in the model that it is from"
            ))),
        }
    }
}

fn put(text: &mut String, piece: std::fmt::Arguments) {
    text.write_fmt(piece).expect("writing to a string cannot fail");
}

fn put_number(text: &mut String, number: &RBig, sort: &Shape) {
    let (size, denominator) = (number.numerator().unsigned_abs(), number.denominator());
    let (open, close) = if number.sign() == Sign::Negative { ("(- ", ")") } else { ("", "") };
    match sort {
        Shape::BitVec(width) => put(text, format_args!("(_ bv{size} {width})")),
        Shape::Real if number.is_int() => put(text, format_args!("{open}{size}.0{close}")),
        Shape::Real => put(text, format_args!("{open}(/ {size}.0 {denominator}.0){close}")),
        _ => put(text, format_args!("{open}{size}{close}")),
    }
}
