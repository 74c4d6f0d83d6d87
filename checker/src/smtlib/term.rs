//! From an S-expression to a term: binders, attributes and `match`, on an explicit stack.

use nocert_certs::{Op, Term};
use rustc_hash::FxHashSet;

use super::scope::Meaning;
use super::syntax::{Expr, Items, Kind, Name};
use super::{Note, Parsed, ReadError, Reader};
use crate::terms::BOOL;
use crate::theory::datatypes;

/// Variables of a definition with parameters are numbered from here on, one number each. All others
/// are numbered by how many variables are bound around them. So neither `let` nor a definition can
/// put a variable under a quantifier that binds its number.
const FIRST_DEFINITION_VARIABLE: u32 = 1 << 31;

/// Names, with the terms that they stand for.
pub(crate) type Bindings = Vec<(Name, Term)>;

/// Where a term stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Script,
    /// In the body of a definition, which may never be used.
    Definition,
    /// Outside the script, whose scope it must leave as it is.
    Apart,
}

/// What remains to be done. A `usize` is the height of the stack of values when the task was set.
enum Task<'a> {
    Read(Expr<'a>),
    /// Reads the items in turn.
    ReadAll(Items<'a>),
    Apply(Expr<'a>, usize),
    /// The bindings and the body of a `let`.
    Bind(Items<'a>, Expr<'a>, usize),
    /// Takes back the bindings past this many.
    Unbind(usize),
    /// The quantifier's word and its variables.
    Quantify(Expr<'a>, Expr<'a>, usize),
    Annotate(Items<'a>),
    /// An attribute's key and value. The terms of a pattern lie above the term that has it.
    Attribute(Expr<'a>, Option<Expr<'a>>, usize),
    /// The cases of a `match` that have not been read.
    Cases(Items<'a>, usize),
    /// The subject lies on the stack, and above it a condition and a term for each case.
    JoinCases(Expr<'a>, usize),
}

struct State<'a> {
    tasks: Vec<Task<'a>>,
    values: Vec<Term>,
    /// Each bound name, with the value that it hides.
    hidden: Vec<(Name, Option<Term>)>,
    /// How many variables quantifiers bind here; `None` in a definition with parameters.
    depth: Option<u32>,
    place: Place,
}

impl Reader {
    pub(super) fn term(
        &mut self,
        expr: Expr,
        parameters: Bindings,
        is_dormant: bool,
    ) -> Parsed<Term> {
        self.term_in(if is_dormant { Place::Definition } else { Place::Script }, expr, parameters)
    }

    pub(super) fn term_in(
        &mut self,
        place: Place,
        expr: Expr,
        parameters: Bindings,
    ) -> Parsed<Term> {
        let depth = parameters.is_empty().then_some(0);
        let mut state = State {
            tasks: Vec::with_capacity(16),
            values: Vec::with_capacity(16),
            hidden: Vec::new(),
            depth,
            place,
        };
        self.bind(&mut state, expr, &parameters)?;
        state.tasks.push(Task::Read(expr));
        while let Some(task) = state.tasks.pop() {
            self.perform(&mut state, task)?;
        }
        Ok(state.values[0])
    }

    /// The variable that `(NAME SORT)` declares.
    pub(super) fn variable(&mut self, expr: Expr, depth: Option<u32>) -> Parsed<(Name, Term)> {
        let [name, sort] = expr.shaped("(NAME SORT)")?;
        let number = depth.unwrap_or(FIRST_DEFINITION_VARIABLE + self.definition_variables);
        self.definition_variables += u32::from(depth.is_none());
        let sort = self.sort(sort)?;
        Ok((name.name()?, self.terms.build(Op::Variable(number), &[], sort)))
    }

    pub(super) fn local(&self, name: Name) -> Option<Term> {
        self.locals.get(name.0 as usize).copied().flatten()
    }

    pub(super) fn local_mut(&mut self, name: Name) -> &mut Option<Term> {
        self.locals.resize(self.locals.len().max(name.0 as usize + 1), None);
        &mut self.locals[name.0 as usize]
    }

    /// The term, unless it has a part of a sort that is not built.
    pub(super) fn supported(&self, place: Expr, term: Term) -> Parsed<Term> {
        let terms = &self.terms;
        let parts = terms.contents(term).unsupported.then(|| terms.subterms(&[term]));
        match parts.into_iter().flatten().find_map(|part| terms.sorts.unsupported(terms.sort(part)))
        {
            Some(sort) => {
                let name = terms.sorts.name(sort);
                let mut words = name.split(|c: char| c.is_whitespace() || "()|_".contains(c));
                Err(place.unknown_sort(words.find(|word| !word.is_empty()).unwrap_or(&name)))
            }
            None => Ok(term),
        }
    }

    fn give(&self, state: &mut State, place: Expr, term: Term) -> Parsed {
        let is_fine = state.place == Place::Definition || !self.terms.contents(term).unsupported;
        state.values.push(if is_fine { term } else { self.supported(place, term)? });
        Ok(())
    }

    /// Binds the names until the tasks that are set after this are done.
    fn bind(&mut self, state: &mut State, place: Expr, bindings: &[(Name, Term)]) -> Parsed {
        let mut names = FxHashSet::default();
        let differ = bindings.len() < 2 || bindings.iter().all(|binding| names.insert(binding.0));
        ensure!(differ, at: place, "a name is bound twice for this term");
        state.tasks.push(Task::Unbind(state.hidden.len()));
        for &(name, term) in bindings {
            state.hidden.push((name, self.local_mut(name).replace(term)));
        }
        Ok(())
    }

    fn perform<'a>(&mut self, state: &mut State<'a>, task: Task<'a>) -> Parsed {
        match task {
            Task::Read(expr) if expr.kind() == Kind::Open => self.read_list(state, expr)?,
            Task::Read(expr) => self.leaf(expr).and_then(|term| self.give(state, expr, term))?,
            Task::ReadAll(mut items) => {
                while let Some(item) = items.next() {
                    if item.kind() == Kind::Open {
                        state.tasks.push(Task::ReadAll(items));
                        return self.read_list(state, item);
                    }
                    self.leaf(item).and_then(|term| self.give(state, item, term))?;
                }
            }
            Task::Apply(head, base) => {
                let term = self.application(head, &state.values[base..])?;
                state.values.truncate(base);
                self.give(state, head, term)?;
            }
            Task::Bind(bindings, body, base) => {
                let names = bindings.map(|binding| binding.split()?.0.name());
                let bindings = names.zip(state.values.drain(base..)).map(|(n, v)| Ok((n?, v)));
                let bindings: Vec<_> = bindings.collect::<Result<_, ReadError>>()?;
                self.bind(state, body, &bindings)?;
                state.tasks.push(Task::Read(body));
            }
            Task::Unbind(kept) => {
                for (name, hidden) in state.hidden.drain(kept..).rev() {
                    self.locals[name.0 as usize] = hidden;
                }
            }
            Task::Quantify(head, variables, base) => self.quantify(state, head, variables, base)?,
            Task::Annotate(attributes) => self.annotate(state, attributes)?,
            Task::Attribute(key, value, base) => {
                let pattern = state.values.split_off(base);
                let value = value.map(Expr::span);
                let term = state.values[base - 1];
                self.notes.push(Note::Attribute(term, key.span(), value, pattern));
            }
            Task::Cases(cases, base) => self.next_case(state, cases, base)?,
            Task::JoinCases(expr, base) => {
                let values = state.values.split_off(base);
                let joined = datatypes::join_cases(self, values[0], values[1..].as_chunks().0);
                state.values.push(joined.map_err(|message| expr.error(message))?);
            }
        }
        Ok(())
    }

    fn read_list<'a>(&mut self, state: &mut State<'a>, expr: Expr<'a>) -> Parsed {
        let (head, mut args) = expr.split()?;
        let base = state.values.len();
        match head.text() {
            "let" => {
                let [_, bindings, body] = expr.shaped("(let ((NAME TERM) …) TERM)")?;
                state.tasks.push(Task::Bind(bindings.items()?, body, base));
                let first = state.tasks.len();
                for binding in bindings.items()? {
                    state.tasks.push(Task::Read(binding.shaped::<2>("(NAME TERM)")?[1]));
                }
                state.tasks[first..].reverse();
            }
            "forall" | "exists" => {
                let [_, variables, body] = expr.shaped("(QUANTIFIER ((NAME SORT) …) FORMULA)")?;
                let mut bindings = Vec::new();
                for variable in variables.items()? {
                    bindings.push(self.variable(variable, state.depth)?);
                    state.depth = state.depth.map(|depth| depth + 1);
                }
                state.values.extend(bindings.iter().map(|binding| binding.1));
                state.tasks.push(Task::Quantify(head, variables, base));
                // One at a time, since a later variable may hide an earlier one of its name.
                bindings.iter().try_for_each(|&binding| self.bind(state, body, &[binding]))?;
                state.tasks.push(Task::Read(body));
            }
            "!" => {
                let term = args.next().ok_or_else(|| expr.expected("`(! TERM ATTRIBUTE …)`"))?;
                state.tasks.extend([Task::Annotate(args), Task::Read(term)]);
            }
            "match" => {
                let [_, term, cases] = expr.shaped("(match TERM ((PATTERN TERM) …))")?;
                let cases = Task::Cases(cases.items()?, base);
                state.tasks.extend([Task::JoinCases(expr, base), cases, Task::Read(term)]);
            }
            "_" | "as" => {
                self.application(expr, &[]).and_then(|term| self.give(state, expr, term))?
            }
            "=" | "distinct"
                if args.clone().next().is_some_and(|arg| self.as_function(arg).is_some()) =>
            {
                self.compare_functions(head, args).and_then(|term| self.give(state, head, term))?;
            }
            "lambda" if self.scope.meanings(head.name()?).is_empty() => {
                return Err(head.unknown("symbol", "lambda"));
            }
            _ => state.tasks.extend([Task::Apply(head, base), Task::ReadAll(args)]),
        }
        Ok(())
    }

    /// Joins the variables and the body that lie on the stack from `base` on.
    fn quantify(&mut self, state: &mut State, head: Expr, variables: Expr, base: usize) -> Parsed {
        let mut args = state.values.split_off(base);
        let exists = head.text() == "exists";
        let body = args.len() - 1;
        let is_whole = body > 0 && self.terms.sort(args[body]) == BOOL;
        ensure!(is_whole, at: head, "a quantifier needs a variable, and a formula as its body");
        args[body] = args[body].negated_if(exists);
        let forall = self.terms.apply(Op::Forall, &args).map_err(|message| head.error(message))?;
        self.note_quantifier(forall, variables)?;
        state.depth = state.depth.map(|depth| depth - body as u32);
        self.give(state, variables, forall.negated_if(exists))
    }

    pub(super) fn note_quantifier(&mut self, forall: Term, variables: Expr) -> Parsed {
        let names = variables.items()?.flat_map(Expr::split).map(|(name, _)| name.span());
        self.notes.push(Note::Quantifier(forall, names.collect()));
        Ok(())
    }

    /// Handles the first of the attributes of the term on top of the stack.
    fn annotate<'a>(&mut self, state: &mut State<'a>, mut rest: Items<'a>) -> Parsed {
        let Some(key) = rest.next() else { return Ok(()) };
        let value = rest.clone().next().filter(|value| value.kind() != Kind::Keyword);
        value.and_then(|_| rest.next());
        let base = state.values.len();
        let term = state.values[state.values.len() - 1];
        state.tasks.extend([Task::Annotate(rest), Task::Attribute(key, value, base)]);
        match (key.text(), value) {
            (":named", Some(name)) => {
                let is_closed = !self.terms.contents(term).free_variable;
                ensure!(is_closed, at: name, "a named term cannot contain a bound variable");
                match state.place {
                    Place::Apart => *self.local_mut(name.name()?) = Some(term),
                    _ => self.bind_function(name, Meaning::Definition([].into(), term))?,
                }
            }
            (":pattern", Some(terms)) => state.tasks.push(Task::ReadAll(terms.items()?)),
            (":named" | ":pattern", None) => return Err(key.error("this attribute needs a value")),
            _ if key.kind() == Kind::Keyword => {}
            _ => return Err(key.expected("an attribute, such as `:named`")),
        }
        Ok(())
    }

    /// Leaves the condition of the next case on the stack, and sets the task of reading its term.
    fn next_case<'a>(
        &mut self,
        state: &mut State<'a>,
        mut cases: Items<'a>,
        base: usize,
    ) -> Parsed {
        let Some(case) = cases.next() else { return Ok(()) };
        let [pattern, body] = case.shaped("(PATTERN TERM)")?;
        let (condition, bindings) = datatypes::read_pattern(self, state.values[base], pattern)?;
        state.values.push(condition);
        state.tasks.push(Task::Cases(cases, base));
        self.bind(state, body, &bindings)?;
        state.tasks.push(Task::Read(body));
        Ok(())
    }
}
