//! A formula with variables, compiled to be evaluated many times, in three values.
//!
//! A variable without a value makes unknown whatever depends on it, so a formula that is true
//! anyway is true for every value of that variable. That prunes the search through tuples. Values
//! are kept until a variable that they depend on changes.

use std::ops::Range;
use std::rc::Rc;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashMap;

use crate::formulas::{is_application, is_witness};

/// For more variables than this, any order of binding will do.
const MAX_ORDERED: usize = 32;

/// Twice the position of a step, plus one if it is negated.
pub(super) type Place = u32;

/// The values that a variable takes in turn. `None` stands for all those that are not listed.
pub(super) type Domain<V> = Rc<[Option<V>]>;

/// What gives the symbols their meaning, as far as it is known.
pub(super) trait Structure {
    type Value: Copy + Eq;
    const TRUE: Self::Value;
    const FALSE: Self::Value;

    /// The value of a closed term, if it is at hand without those of its arguments.
    fn ground(&mut self, term: Term) -> Option<Self::Value>;

    /// The step's operator on these values. An equation is asked about only if they differ.
    fn apply(&mut self, step: &Step, args: &[Self::Value]) -> Option<Self::Value>;

    /// The value of the step's operator, if it is the same on all arguments.
    fn constant(&mut self, _: &Step) -> Option<Self::Value> {
        None
    }

    fn domain(&mut self, sort: Sort) -> Domain<Self::Value>;

    /// Notes some steps of work, and returns whether there is time for more.
    fn spend(&mut self, steps: u64) -> bool;

    #[inline]
    fn truth(holds: bool) -> Self::Value {
        if holds { Self::TRUE } else { Self::FALSE }
    }
}

pub(super) struct Step {
    pub term: Term,
    pub op: Op,
    pub sort: Sort,
    pub is_closed: bool,
    args: Range<u32>,
    /// The places of its free variables.
    pub free: Box<[Place]>,
    /// For a variable, the steps in which it is free.
    dependents: Vec<u32>,
}

/// The subterms of a quantifier, each after its arguments. Witnesses are leaves.
pub(super) struct Program {
    pub steps: Vec<Step>,
    args: Vec<Place>,
    pub body: Place,
    /// The quantified variables, in the order in which an instance lists their values.
    pub variables: Vec<Place>,
    /// Those that the body mentions, in the order in which to give them values.
    pub order: Vec<Place>,
    places: FxHashMap<Term, Place>,
}

impl Program {
    pub fn new(terms: &Terms, variables: &[Term], body: Term) -> Program {
        let (steps, args, order, places) = Default::default();
        let mut program = Program { steps, args, body: 0, variables: Vec::new(), order, places };
        program.variables = variables.iter().map(|&v| program.add(terms, v)).collect();
        program.body = program.add(terms, body);
        program.order = program.binding_order();
        program
    }

    #[inline]
    pub fn step(&self, place: Place) -> &Step {
        &self.steps[place as usize >> 1]
    }

    #[inline]
    pub fn args(&self, place: Place) -> &[Place] {
        let range = &self.step(place).args;
        &self.args[range.start as usize..range.end as usize]
    }

    /// The places of the body and its subterms, each after its arguments.
    pub fn body_places(&self) -> impl DoubleEndedIterator<Item = Place> + Clone + use<> {
        (0..=self.body >> 1).map(|position| position << 1)
    }

    /// The place of one of the quantified variables that the body mentions.
    pub fn variable(&self, term: Term) -> Option<Place> {
        self.order.iter().copied().find(|&place| self.step(place).term == term)
    }

    /// The place of a term that has been compiled.
    fn place(&self, term: Term) -> Place {
        self.places[&term.atom()] | u32::from(term.is_negated())
    }

    /// For each step, whether the body gains from its being true, and from its being false.
    pub fn signs(&self) -> Vec<[bool; 2]> {
        let mut signs = vec![[false; 2]; self.steps.len()];
        signs[self.body as usize >> 1][self.body as usize & 1] = true;
        for place in self.body_places().rev() {
            let (step, [positive, negative]) = (self.step(place), signs[place as usize >> 1]);
            for (position, &arg) in self.args(place).iter().enumerate() {
                let is_monotone = matches!(step.op, Op::And | Op::Forall)
                    || (step.op == Op::Ite && step.sort == BOOL && position > 0);
                let (signs, flip) = (&mut signs[arg as usize >> 1], arg as usize & 1);
                signs[flip] |= positive || (negative && !is_monotone);
                signs[1 - flip] |= negative || (positive && !is_monotone);
            }
        }
        signs
    }

    fn add(&mut self, terms: &Terms, root: Term) -> Place {
        let mut pending = vec![root.atom()];
        while let Some(&term) = pending.last() {
            if !self.places.contains_key(&term) {
                let (op, height) = (terms.op(term), pending.len());
                let args = if is_witness(op) { &[] } else { terms.args(term) };
                let atoms = args.iter().map(|arg| arg.atom());
                pending.extend(atoms.filter(|arg| !self.places.contains_key(arg)));
                if pending.len() > height {
                    continue;
                }
                self.push(terms, term, args);
            }
            pending.pop();
        }
        self.place(root)
    }

    fn push(&mut self, terms: &Terms, term: Term, args: &[Term]) {
        let (op, position, start) = (terms.op(term), self.steps.len() as u32, self.args.len());
        self.places.insert(term, position << 1);
        for &arg in args {
            self.args.push(self.place(arg));
        }
        if op == Op::And {
            // Quantifiers are dear, so every other conjunct gets its chance first.
            let steps = &self.steps;
            let depth = |arg: &Place| terms.contents(steps[*arg as usize >> 1].term).quantifier;
            self.args[start..].sort_by_key(depth);
        }
        let free: Box<[Place]> =
            terms.free_variables(term).iter().map(|v| self.places[v]).collect();
        for &variable in free.iter().filter(|&&variable| variable >> 1 != position) {
            self.steps[variable as usize >> 1].dependents.push(position);
        }
        let (args, is_closed) = (start as u32..self.args.len() as u32, free.is_empty());
        let (sort, dependents) = (terms.sort(term), Vec::new());
        self.steps.push(Step { term, op, sort, is_closed, args, free, dependents });
    }

    /// Again and again, the variables of the formula that lacks the fewest.
    fn binding_order(&self) -> Vec<Place> {
        if self.variables.len() > MAX_ORDERED {
            return self.step(self.body).free.to_vec();
        }
        let mut is_missing = vec![false; self.steps.len()];
        self.step(self.body).free.iter().for_each(|&v| is_missing[v as usize >> 1] = true);
        let mut order = Vec::new();
        loop {
            let missing = |variable: &&Place| is_missing[**variable as usize >> 1];
            let formulas = self.steps.iter().filter(|step| step.sort == BOOL);
            let formulas = formulas.filter(|step| !matches!(step.op, Op::Variable(_)));
            let counted = formulas.map(|step| (step.free.iter().filter(missing).count(), step));
            let best = counted.filter(|entry| entry.0 > 0).min_by_key(|entry| entry.0);
            let step = best.map_or(self.step(self.body), |entry| entry.1);
            let known = order.len();
            order.extend(step.free.iter().filter(missing));
            if order.len() == known {
                return order;
            }
            order[known..].iter().for_each(|&v| is_missing[v as usize >> 1] = false);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Cell<V> {
    Stale,
    Fresh(Option<V>),
}

/// A program in a structure, with values for some of its variables.
pub(super) struct Evaluation<'a, S: Structure> {
    pub program: &'a Program,
    pub structure: &'a mut S,
    cells: Vec<Cell<S::Value>>,
    /// The steps in progress, each with the height of `results` at which its arguments begin.
    pending: Vec<(Place, usize)>,
    results: Vec<S::Value>,
    steps: u64,
}

impl<'a, S: Structure> Evaluation<'a, S> {
    pub fn new(program: &'a Program, structure: &'a mut S) -> Self {
        let is_variable = |step: &Step| matches!(step.op, Op::Variable(_));
        let cell = |step| if is_variable(step) { Cell::Fresh(None) } else { Cell::Stale };
        let cells: Vec<_> = program.steps.iter().map(cell).collect();
        let steps = cells.len() as u64;
        Evaluation { program, structure, cells, pending: Vec::new(), results: Vec::new(), steps }
    }

    /// The value of a variable, or of a step that is up to date.
    #[inline]
    pub fn current(&self, place: Place) -> Option<S::Value> {
        match self.cells[place as usize >> 1] {
            Cell::Fresh(value) => value,
            Cell::Stale => None,
        }
    }

    #[inline]
    pub fn bind(&mut self, variable: Place, value: Option<S::Value>) {
        let cell = &mut self.cells[variable as usize >> 1];
        if std::mem::replace(cell, Cell::Fresh(value)) != Cell::Fresh(value) {
            let dependents = &self.program.step(variable).dependents;
            dependents.iter().for_each(|&step| self.cells[step as usize] = Cell::Stale);
            self.steps += dependents.len() as u64 / 8;
        }
    }

    /// Charges the work so far to the structure, and returns whether there is time for more.
    #[inline]
    pub fn has_time(&mut self) -> bool {
        self.structure.spend(std::mem::take(&mut self.steps))
    }

    #[inline]
    pub fn truth(&mut self, formula: Place) -> Option<bool> {
        self.value(formula).map(|value| value == S::TRUE)
    }

    /// How many applications that are no formulas have turned out to have no known value.
    pub fn unknown_applications(&self) -> usize {
        let is_term = |step: &Step| step.sort != BOOL && is_application(step.op);
        self.program
            .steps
            .iter()
            .zip(&self.cells)
            .filter(|(step, cell)| is_term(step) && !matches!(cell, Cell::Fresh(Some(_))))
            .count()
    }

    #[inline]
    pub fn value(&mut self, place: Place) -> Option<S::Value> {
        if self.cells[place as usize >> 1] == Cell::Stale {
            self.refresh(place);
        }
        Self::signed(place, self.current(place))
    }

    #[inline]
    fn signed(place: Place, value: Option<S::Value>) -> Option<S::Value> {
        if place & 1 == 0 { value } else { value.map(|value| S::truth(value == S::FALSE)) }
    }

    /// Works out a stale step, and those of its arguments that it needs.
    fn refresh(&mut self, root: Place) {
        let (program, floor) = (self.program, self.pending.len());
        let (mut place, mut base) = (root, self.results.len());
        loop {
            let (step, args) = (program.step(place), program.args(place));
            self.steps += 2;
            let is_new = step.is_closed && self.results.len() == base;
            let ground = if is_new { self.structure.ground(step.term) } else { None };
            let outcome = match step.op {
                _ if ground.is_some() => Ok(ground),
                Op::Forall => Ok(self.nested(place).map(S::truth)),
                _ => self.advance(step, args, base),
            };
            match outcome {
                Err(stale) => {
                    self.pending.push((place, base));
                    (place, base) = (stale, self.results.len());
                }
                Ok(value) => {
                    self.cells[place as usize >> 1] = Cell::Fresh(value);
                    self.results.truncate(base);
                    if self.pending.len() == floor {
                        return;
                    }
                    (place, base) = self.pending.pop().unwrap_or_default();
                }
            }
        }
    }

    /// Reads arguments until the step's value is settled. The error is a stale one that it needs.
    #[inline]
    fn advance(
        &mut self,
        step: &Step,
        args: &[Place],
        base: usize,
    ) -> Result<Option<S::Value>, Place> {
        let read = |place: Place| match self.cells[place as usize >> 1] {
            Cell::Fresh(value) => Ok(Self::signed(place, value)),
            Cell::Stale => Err(place),
        };
        if let (Op::Ite, &[condition, a, b]) = (step.op, args) {
            return read(condition)?
                .map_or(Ok(None), |holds| read(if holds == S::TRUE { a } else { b }));
        }
        for &arg in &args[self.results.len() - base..] {
            self.steps += 1;
            match (step.op, read(arg)?) {
                (Op::And, Some(value)) if value == S::FALSE => return Ok(Some(value)),
                // Among the conjuncts that have been read, `FALSE` stands for an unknown one.
                (Op::And, None) => self.results.push(S::FALSE),
                (_, None) => return Ok(self.structure.constant(step)),
                (_, Some(value)) => self.results.push(value),
            }
        }
        Ok(match (step.op, &self.results[base..]) {
            (Op::True | Op::And, all) => (!all.contains(&S::FALSE)).then_some(S::TRUE),
            (Op::Equal, [a, b]) if a == b => Some(S::TRUE),
            (_, all) => self.structure.apply(step, all),
        })
    }

    /// This recurses on the nesting of quantifiers, which the term store limits.
    fn nested(&mut self, forall: Place) -> Option<bool> {
        let program = self.program;
        if program.step(forall).free.iter().any(|&outer| self.current(outer).is_none()) {
            return None;
        }
        let (&body, variables) = program.args(forall).split_last()?;
        let used = variables.iter().filter(|v| program.step(body).free.contains(v));
        let ranges: Vec<_> =
            used.map(|&v| (v, self.structure.domain(program.step(v).sort))).collect();
        self.search(body, &ranges, &mut |_, is_false| !is_false)
    }

    /// Whether the body holds for all tuples. For each for which it is not known to, `visit` is told
    /// whether it is false, and says whether to go on. A variable without a value then makes no
    /// difference, or stands for values that are not listed.
    pub fn search(
        &mut self,
        body: Place,
        ranges: &[(Place, Domain<S::Value>)],
        visit: &mut dyn FnMut(&mut Self, bool) -> bool,
    ) -> Option<bool> {
        let hidden: Vec<_> = ranges.iter().map(|range| self.current(range.0)).collect();
        ranges.iter().for_each(|range| self.bind(range.0, None));
        // For each variable that has a value, its position in the domain.
        let (mut positions, mut result) = (Vec::with_capacity(ranges.len()), Some(true));
        'tuples: loop {
            match self.truth(body) {
                Some(true) => {}
                None if positions.len() < ranges.len() => {
                    let (variable, domain) = &ranges[positions.len()];
                    self.bind(*variable, domain[0]);
                    positions.push(0);
                    continue;
                }
                truth => {
                    result = if result == Some(false) { result } else { truth };
                    if !visit(self, truth.is_some()) {
                        break;
                    }
                }
            }
            if !self.has_time() {
                result = result.filter(|holds| !holds);
                break;
            }
            while let Some(position) = positions.pop() {
                let (variable, domain) = &ranges[positions.len()];
                self.bind(*variable, domain.get(position + 1).copied().flatten());
                if position + 1 < domain.len() {
                    positions.push(position + 1);
                    continue 'tuples;
                }
            }
            break;
        }
        ranges.iter().zip(hidden).for_each(|(range, value)| self.bind(range.0, value));
        result
    }
}
