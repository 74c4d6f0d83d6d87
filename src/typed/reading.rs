//! SMT-LIB text in the midst of typed calls, and handles for what it declares.

use std::sync::Arc;

use nocert_certs::SortKind;
use nocert_checker::smtlib::Span;
use nocert_checker::terms::{Datatype, Terms};

use super::node::{Node, Op, Shape};
use super::scope::Meaning;
use super::sort::of_kind;
use super::symbol::{Namespace, Symbol};
use super::{Constructor, Function, Kind, Outcome, Solver, Sort, Term};
use crate::Error;
use crate::input::command_name;
use crate::scoped::Scoped;
use crate::script::{Frame, Role, Script};

/// The names that one command has declared or defined.
type Declared = Vec<(Namespace, Arc<Symbol>)>;

/// How many functions, sorts and datatypes a script has declared.
#[derive(Clone, Copy)]
struct Counts {
    functions: usize,
    sorts: usize,
    datatypes: usize,
}

impl Solver {
    /// Carries out SMT-LIB commands, and returns the answer to each query among them.
    ///
    /// `set-logic`, options and requests such as `get-model` are passed over, and `exit` ends the text.
    ///
    /// ```
    /// use nocert::typed::{Int, Outcome, Solver};
    ///
    /// let mut solver = Solver::new();
    /// solver.read("(declare-const x Int) (assert (< 2 x 5))")?;
    /// let x = solver.constant::<Int>("x")?;
    /// assert_eq!(solver.check_assuming([x.ne(3), x.ne(4)])?, Outcome::Unsat);
    /// # Ok::<(), nocert::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// At the first command that is ill-formed, is a reset, or declares a name that
    /// [`declare_sort`](Solver::declare_sort) would refuse. The commands before it stay carried out.
    pub fn read(&mut self, text: &str) -> Result<Vec<Outcome>, Error> {
        let text = nocert_checker::decode(text.into()).map_err(Error::Input)?;
        let (mut outcomes, mut start) = (Vec::new(), 0);
        while start < text.len() {
            let (mut frame, rest) = (Frame::default(), &text[start..]);
            let piece = &rest[..frame.end(rest.as_bytes()).unwrap_or(rest.len())];
            start += piece.len();
            let name = command_name(Span { start: 0, end: piece.len() as u32 }, piece);
            let done = match (frame.role(piece.as_bytes()), name) {
                (Role::Request, "exit") => break,
                (Role::Request, _) | (_, "set-logic") if !frame.is_cut() => Ok(()),
                (Role::Query, _) => {
                    self.outcome(piece.trim()).map(|outcome| outcomes.push(outcome))
                }
                (Role::Scope, "push" | "pop") => self.read_levels(piece.trim()),
                (Role::Scope, _) | (_, "set-option") => {
                    Err(Error::input("a typed solver has no resets and no global declarations"))
                }
                _ => self.read_command(piece.trim()),
            };
            done.map_err(|error| match error {
                Error::Input(cause) => {
                    let line = text[..start].trim_end().lines().count();
                    Error::Input(format!("in the command that ends at line {line}: {cause}"))
                }
                other => other,
            })?;
        }
        Ok(outcomes)
    }

    /// The term that this SMT-LIB text means here. It can be used until the present scope is popped.
    ///
    /// # Errors
    ///
    /// Unless the text is one well-sorted term of kind `K`, whose sort has [a handle](Solver::sort).
    pub fn parse<K: Kind>(&mut self, text: &str) -> Result<Term<K>, Error> {
        let text = nocert_checker::decode(text.into()).map_err(Error::Input)?;
        if text.contains(":named") {
            return Err(Error::input("a term on its own cannot have a `:named` name"));
        }
        let list = format!("({text}\n)");
        let is_one_list = Frame::default().end(list.as_bytes()) == Some(list.len());
        let terms = if is_one_list { self.dialogue.call_terms(&list)? } else { Vec::new() };
        let [(term, span)] = terms[..] else {
            return Err(Error::input("the text is not one term"));
        };
        let sort = typed::<K>(&self.shape(self.terms().sort(term)))?;
        let symbol = Symbol::of_term(span.of(&list));
        self.scope.allow(&symbol);
        Ok(Term::new(Node::new(Op::Symbol(symbol), Vec::new(), sort.0)))
    }

    /// The declared sort or datatype in scope that has this name, without bars.
    ///
    /// # Errors
    ///
    /// If there is none of kind `K`. A sort with parameters has no handle, nor does a datatype that is
    /// made of one.
    pub fn sort<K: Kind>(&self, name: &str) -> Result<Sort<K>, Error> {
        typed(&self.named_shape(name))
    }

    /// The declared function in scope that has this name, without bars.
    ///
    /// # Errors
    ///
    /// If there is none whose results are of kind `K` and whose sorts have [handles](Solver::sort).
    pub fn function<K: Kind>(&self, name: &str) -> Result<Function<K>, Error> {
        let Some((symbol, &Meaning::Function(n))) = self.scope.find(Namespace::Functions, name)
        else {
            return Err(Error::input(&format!("no function `{name}` is declared")));
        };
        let declared = &self.terms().functions[n as usize];
        let domain =
            declared.domain.iter().map(|&sort| Ok(typed::<super::Any>(&self.shape(sort))?.0));
        Ok(Function {
            symbol: Arc::clone(symbol),
            domain: domain.collect::<Result<_, Error>>()?,
            range: typed(&self.shape(declared.range))?,
        })
    }

    /// The declared constant of this name, as [`function`](Solver::function) finds it.
    pub fn constant<K: Kind>(&self, name: &str) -> Result<Term<K>, Error> {
        let constant = self.function(name)?.apply(&[]);
        typed::<K>(constant.shape()).map(|_| constant)
    }

    /// The constructor in scope that has this name, of the datatype that has that one.
    pub fn constructor(&self, datatype: &str, name: &str) -> Result<Constructor, Error> {
        let constructors = match self.scope.find(Namespace::Sorts, datatype) {
            Some((_, Meaning::Datatype(constructors))) => &constructors[..],
            _ => &[],
        };
        let found =
            constructors.iter().find(|constructor| constructor.function.symbol.name == name);
        let missing =
            || format!("no datatype `{datatype}` with a handle has a constructor `{name}`");
        found.cloned().ok_or_else(|| Error::input(&missing()))
    }

    fn terms(&self) -> &Terms {
        &self.dialogue.script.input.reader.terms
    }

    /// Carries out a `push` or a `pop` of any number of levels.
    fn read_levels(&mut self, command: &str) -> Result<(), Error> {
        let before = self.dialogue.script.input.reader.depth();
        let depth = |script: &Script| match script.input.reader.depth() {
            depth if depth <= before + MOST_LEVELS => Ok(depth),
            _ => Err(Error::input(&format!("one command may push at most {MOST_LEVELS} levels"))),
        };
        let after = self.dialogue.call_if(command, depth)?;
        (before..after).for_each(|_| self.scope.open_scope());
        (after..before).for_each(|_| self.scope.close_scope());
        Ok(())
    }

    fn read_command(&mut self, command: &str) -> Result<(), Error> {
        let Terms { functions, sorts, .. } = self.terms();
        let before = Counts {
            functions: functions.len(),
            sorts: sorts.declared.len(),
            datatypes: sorts.datatypes.len(),
        };
        let declared = self.dialogue.call_if(command, |script| {
            let symbol = |&(name, is_sort): &(Span, bool)| {
                let namespace = if is_sort { Namespace::Sorts } else { Namespace::Functions };
                (namespace, Symbol::new(name.of(&script.text).trim_matches('|')))
            };
            let declared: Declared = script.input.hints.declared.iter().map(symbol).collect();
            self.scope.admit(&Vec::from_iter(declared.iter().map(|name| (name.0, &name.1))))?;
            Ok(declared)
        })?;
        for (namespace, symbol) in &declared {
            self.scope.declare(*namespace, symbol, Meaning::Other);
        }
        self.give_handles(before);
        Ok(())
    }

    /// Gives a meaning to each function, sort and datatype that has been declared since.
    fn give_handles(&mut self, before: Counts) {
        let Terms { functions, sorts, .. } = &self.dialogue.script.input.reader.terms;
        let scope = &mut self.scope;
        for (n, function) in functions.iter().enumerate().skip(before.functions) {
            scope.redefine(Namespace::Functions, bare(&function.name), Meaning::Function(n as u32));
        }
        for (n, (name, arity)) in sorts.declared.iter().enumerate().skip(before.sorts) {
            let meaning = if *arity == 0 { Meaning::Sort(n as u32) } else { Meaning::Other };
            scope.redefine(Namespace::Sorts, bare(name), meaning);
        }
        // The datatypes of one command may refer to each other, so all get a handle or none does.
        let group = &sorts.datatypes[before.datatypes..];
        for datatype in group.iter().filter(|datatype| datatype.arity == 0) {
            scope.redefine(Namespace::Sorts, bare(&datatype.name), Meaning::Datatype(Vec::new()));
        }
        let all: Option<Vec<_>> =
            group.iter().map(|datatype| self.constructors(datatype)).collect();
        for (at, datatype) in group.iter().enumerate() {
            let meaning =
                all.as_ref().map_or(Meaning::Other, |all| Meaning::Datatype(all[at].clone()));
            self.scope.redefine(Namespace::Sorts, bare(&datatype.name), meaning);
        }
    }

    /// There are none unless the datatype and the sorts of its fields have handles.
    fn constructors(&self, datatype: &Datatype) -> Option<Vec<Constructor>> {
        let valid = |shape: Shape| (!shape.is_invalid()).then_some(shape);
        let symbol =
            |name: &str| Some(Arc::clone(self.scope.find(Namespace::Functions, bare(name))?.0));
        let range = Sort::new(valid(self.named_shape(bare(&datatype.name)))?);
        let each = datatype.constructors.iter().map(|constructor| {
            let fields = constructor.fields.iter();
            let domain =
                fields.clone().map(|field| valid(self.shape(field.1))).collect::<Option<_>>()?;
            Some(Constructor {
                function: Function {
                    symbol: symbol(&constructor.name)?,
                    domain,
                    range: range.clone(),
                },
                selectors: fields.map(|field| symbol(&field.0)).collect::<Option<_>>()?,
            })
        });
        each.collect()
    }

    fn shape(&self, sort: nocert_certs::Sort) -> Shape {
        let sorts = &self.terms().sorts;
        let part = |sort| Arc::new(self.shape(sort));
        match *sorts.kind(sort) {
            SortKind::Bool => Shape::Bool,
            SortKind::Int => Shape::Int,
            SortKind::Real => Shape::Real,
            SortKind::BitVec(width) => Shape::BitVec(width),
            SortKind::Array(index, element) => Shape::Array(part(index), part(element)).checked(),
            SortKind::Set(element) => Shape::Set(part(element)).checked(),
            SortKind::Bag(element) => Shape::Bag(part(element)).checked(),
            _ => self.named_shape(bare(&sorts.name(sort))),
        }
    }

    fn named_shape(&self, name: &str) -> Shape {
        match self.scope.find(Namespace::Sorts, name) {
            Some((symbol, Meaning::Sort(_))) => Shape::Uninterpreted(Arc::clone(symbol)),
            Some((symbol, Meaning::Datatype(_))) => Shape::Datatype(Arc::clone(symbol)),
            _ => Shape::invalid(format!("no sort `{name}` in scope has a handle")),
        }
    }
}

/// The solver keeps a little for each level.
const MOST_LEVELS: u64 = 1 << 16;

fn bare(name: &str) -> &str {
    name.trim_matches('|')
}

/// The handle of a sort that is valid and of this kind.
fn typed<K: Kind>(shape: &Shape) -> Result<Sort<K>, Error> {
    match of_kind::<K>(shape) {
        Shape::Invalid(cause) => Err(Error::input(&cause)),
        shape => Ok(Sort::new(shape)),
    }
}
