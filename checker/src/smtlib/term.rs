//! From an S-expression to a term: binders, attributes and `match`, on an explicit stack.

use nocert_certs::{Op, Term};
use rustc_hash::FxHashSet;

use super::scope::{Declaration, Meaning};
use super::syntax::{Expr, Items, Kind, Name};
use super::{ReadError, Reader};
use crate::terms::{BOOL, TRUE};

/// Variables of a definition with parameters are numbered from here on, one number each. All others
/// are numbered by how many variables are bound around them. So neither `let` nor a definition can
/// put a variable under a quantifier that binds its number.
const FIRST_DEFINITION_VARIABLE: u32 = 1 << 31;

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
    Quantify(Expr<'a>, usize),
    Annotate(Items<'a>),
    Pattern(usize),
    /// The cases of a `match` that have not been read.
    Cases(Items<'a>, usize),
    JoinCases(Expr<'a>, usize),
}

#[derive(Default)]
struct State<'a> {
    tasks: Vec<Task<'a>>,
    values: Vec<Term>,
    /// Each bound name, with the value that it hides.
    hidden: Vec<(Name, Option<Term>)>,
    /// For each quantifier that is being read, its patterns.
    patterns: Vec<Vec<Vec<Term>>>,
    /// How many variables quantifiers bind here; `None` in a definition with parameters.
    depth: Option<u32>,
}

impl Reader {
    pub(super) fn term(
        &mut self,
        expr: Expr,
        parameters: Vec<(Name, Term)>,
    ) -> Result<Term, ReadError> {
        let mut state = State { depth: parameters.is_empty().then_some(0), ..State::default() };
        (state.tasks, state.values) = (Vec::with_capacity(16), Vec::with_capacity(16));
        self.bind(&mut state, expr, &parameters)?;
        state.tasks.push(Task::Read(expr));
        while let Some(task) = state.tasks.pop() {
            self.perform(&mut state, task)?;
        }
        Ok(state.values[0])
    }

    /// The variable that `(NAME SORT)` declares.
    pub(super) fn variable(
        &mut self,
        expr: Expr,
        depth: Option<u32>,
    ) -> Result<(Name, Term), ReadError> {
        let [name, sort] = expr.shaped("(NAME SORT)")?;
        let number = depth.unwrap_or(FIRST_DEFINITION_VARIABLE + self.definition_variables);
        self.definition_variables += u32::from(depth.is_none());
        let sort = self.sort(sort)?;
        Ok((name.name()?, self.terms.build(Op::Variable(number), &[], sort)))
    }

    #[inline]
    pub(super) fn local(&self, name: Name) -> Option<Term> {
        self.locals.get(name.0 as usize).copied().flatten()
    }

    /// Binds the names until the tasks that are set after this are done.
    fn bind(
        &mut self,
        state: &mut State,
        place: Expr,
        bindings: &[(Name, Term)],
    ) -> Result<(), ReadError> {
        let mut names = FxHashSet::default();
        if bindings.len() > 1 && !bindings.iter().all(|binding| names.insert(binding.0)) {
            return Err(place.error("a name is bound twice for this term"));
        }
        state.tasks.push(Task::Unbind(state.hidden.len()));
        for &(name, term) in bindings {
            self.locals.resize(self.locals.len().max(name.0 as usize + 1), None);
            state.hidden.push((name, self.locals[name.0 as usize].replace(term)));
        }
        Ok(())
    }

    fn perform<'a>(&mut self, state: &mut State<'a>, task: Task<'a>) -> Result<(), ReadError> {
        match task {
            Task::Read(expr) if expr.kind() == Kind::Open => self.read_list(state, expr)?,
            Task::Read(expr) => state.values.push(self.leaf(expr)?),
            Task::ReadAll(mut items) => {
                while let Some(item) = items.next() {
                    if item.kind() == Kind::Open {
                        state.tasks.push(Task::ReadAll(items));
                        return self.read_list(state, item);
                    }
                    state.values.push(self.leaf(item)?);
                }
            }
            Task::Apply(head, base) => {
                let term = self.application(head, &state.values[base..])?;
                state.values.truncate(base);
                state.values.push(term);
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
            Task::Quantify(head, base) => self.quantify(state, head, base)?,
            Task::Annotate(attributes) => self.annotate(state, attributes)?,
            Task::Pattern(base) => {
                let pattern = state.values.split_off(base);
                state.patterns.last_mut().into_iter().for_each(|all| all.push(pattern.clone()));
            }
            Task::Cases(cases, base) => self.next_case(state, cases, base)?,
            Task::JoinCases(expr, base) => {
                let values = state.values.split_off(base);
                state.values.push(self.join_cases(&values).map_err(|m| expr.error(m))?);
            }
        }
        Ok(())
    }

    fn read_list<'a>(&mut self, state: &mut State<'a>, expr: Expr<'a>) -> Result<(), ReadError> {
        let ((head, mut args), base) = (expr.split()?, state.values.len());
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
                state.patterns.push(Vec::new());
                state.tasks.push(Task::Quantify(head, base));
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
            "_" | "as" => state.values.push(self.application(expr, &[])?),
            "=" | "distinct"
                if args.clone().next().is_some_and(|arg| self.as_function(arg).is_some()) =>
            {
                state.values.push(self.compare_functions(head, args)?);
            }
            "lambda" if self.scope.meanings(head.name()?).is_empty() => {
                return Err(head.error(super::logic::unknown("symbol", "lambda")));
            }
            _ => state.tasks.extend([Task::Apply(head, base), Task::ReadAll(args)]),
        }
        Ok(())
    }

    /// Joins the variables and the body that lie on the stack from `base` on.
    fn quantify(&mut self, state: &mut State, head: Expr, base: usize) -> Result<(), ReadError> {
        let (mut args, exists) = (state.values.split_off(base), head.text() == "exists");
        let body = args.len() - 1;
        if body == 0 || self.terms.sort(args[body]) != BOOL {
            return Err(head.error("a quantifier needs a variable, and a formula as its body"));
        }
        args[body] = args[body].negated_if(exists);
        let forall = self.terms.apply(Op::Forall, &args).map_err(|message| head.error(message))?;
        if let Some(patterns) = state.patterns.pop().filter(|patterns| !patterns.is_empty()) {
            self.patterns.insert(forall, patterns);
        }
        state.depth = state.depth.map(|depth| depth - body as u32);
        state.values.push(forall.negated_if(exists));
        Ok(())
    }

    /// Handles the first of the attributes of the term on top of the stack.
    fn annotate<'a>(
        &mut self,
        state: &mut State<'a>,
        mut rest: Items<'a>,
    ) -> Result<(), ReadError> {
        let Some(key) = rest.next() else { return Ok(()) };
        let value = rest.clone().next().filter(|value| value.kind() != Kind::Keyword);
        value.and_then(|_| rest.next());
        state.tasks.push(Task::Annotate(rest));
        let (base, term) = (state.values.len(), state.values[state.values.len() - 1]);
        match (key.text(), value) {
            (":named", Some(name)) if self.terms.contents(term).free_variable => {
                return Err(name.error("a named term cannot contain a bound variable"));
            }
            (":named", Some(name)) => {
                self.bind_function(name, Meaning::Definition([].into(), term))?;
                self.scope.declare(Declaration::Label(name.spelling().into(), term));
            }
            (":pattern", Some(terms)) => {
                state.tasks.extend([Task::Pattern(base), Task::ReadAll(terms.items()?)]);
            }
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
    ) -> Result<(), ReadError> {
        let Some(case) = cases.next() else { return Ok(()) };
        let ([pattern, body], subject) = (case.shaped("(PATTERN TERM)")?, state.values[base]);
        let (sort, (head, variables)) = (self.terms.sort(subject), pattern.applied()?);
        let constructors = self.terms.sorts.constructors(sort);
        let (condition, bindings) = match self.terms.sorts.constructor_named(sort, head.spelling())
        {
            _ if constructors.is_empty() => {
                return Err(pattern.error("`match` needs a term of a datatype"));
            }
            Some(position) if constructors[position as usize].len() == variables.len() => {
                let rebuilt = self.terms.rebuilt(subject, position);
                let fields = variables.iter().zip(self.terms.args(rebuilt));
                let bindings = fields.filter(|(name, _)| name.text() != "_");
                let bindings = bindings.map(|(name, &field)| Ok((name.name()?, field)));
                let bindings = bindings.collect::<Result<_, ReadError>>()?;
                (self.terms.equal(subject, rebuilt), bindings)
            }
            None if pattern.kind() != Kind::Open => (TRUE, vec![(head.name()?, subject)]),
            _ => {
                return Err(pattern.expected("a constructor of this datatype, with all its fields"));
            }
        };
        state.values.push(condition);
        state.tasks.push(Task::Cases(cases, base));
        self.bind(state, body, &bindings)?;
        state.tasks.push(Task::Read(body));
        Ok(())
    }

    /// The `ite` for a subject, followed by a condition and a term for each case.
    fn join_cases(&mut self, values: &[Term]) -> Result<Term, String> {
        let (subject, cases) = (values[0], values[1..].as_chunks::<2>().0);
        let conditions: FxHashSet<Term> = cases.iter().map(|case| case[0]).collect();
        let constructors = self.terms.sorts.constructors(self.terms.sort(subject)).len() as u32;
        let covered = |position| conditions.contains(&self.terms.tester(subject, position));
        let complete = conditions.contains(&TRUE) || (0..constructors).all(covered);
        let (&[_, last], others) = cases
            .split_last()
            .filter(|_| complete)
            .ok_or("this `match` does not cover every constructor")?;
        others.iter().rev().try_fold(last, |otherwise, &[condition, term]| {
            let ite = self.builtin("ite", &[], &[condition, term, otherwise], None);
            ite.map_err(|_| "the cases of this `match` have different sorts".into())
        })
    }
}
