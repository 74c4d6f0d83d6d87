//! Constants and applications: finds what the identifier means for the arguments at hand.

use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term};

use super::scope::Meaning;
use super::syntax::{Expr, Kind};
use super::{ReadError, Reader};
use crate::terms::{INT, REAL};

impl Reader {
    /// The term for a single token.
    #[inline]
    pub(super) fn leaf(&mut self, expr: Expr) -> Result<Term, ReadError> {
        match expr.kind() {
            Kind::Symbol | Kind::Quoted => match self.local(expr.name()?) {
                Some(term) => Ok(term),
                None => self.application(expr, &[]),
            },
            Kind::Numeral | Kind::Decimal => Ok(self.decimal(expr.text())),
            Kind::Binary | Kind::Hexadecimal => {
                let (digits, bits) =
                    (&expr.text()[2..], if expr.kind() == Kind::Binary { 1 } else { 4 });
                let value = UBig::from_str_radix(digits, 1 << bits).unwrap_or_default();
                let width = (digits.len() as u32).saturating_mul(bits);
                self.word(value, width).map_err(|message| expr.error(message))
            }
            Kind::String => Err(expr.error(super::logic::unknown("sort", "String"))),
            _ => Err(expr.expected("a term")),
        }
    }

    /// The constant for digits with at most one point among them.
    fn decimal(&mut self, text: &str) -> Term {
        let (whole, part) = text.split_once('.').unwrap_or((text, ""));
        let digits = UBig::from_str_radix(&[whole, part].concat(), 10).unwrap_or_default();
        let value = RBig::from_parts(digits.into(), UBig::from(10u8).pow(part.len()));
        let real = !part.is_empty() || self.logic.numerals_are_real();
        self.terms.number(value, if real { REAL } else { INT })
    }

    /// Applies `f`, `(_ f index …)` or `(as f sort)`.
    pub(super) fn application(&mut self, head: Expr, args: &[Term]) -> Result<Term, ReadError> {
        let (identifier, sort) = match head.after("as") {
            Some(_) => {
                let [_, identifier, sort] = head.shaped("(as IDENTIFIER SORT)")?;
                (identifier, Some(self.sort(sort)?))
            }
            None => (head, None),
        };
        let term = match identifier.after("_") {
            Some(items) => self.indexed(identifier, &items.collect::<Vec<_>>(), args)?,
            None => self.named(identifier, args, sort)?,
        };
        match sort {
            Some(sort) => self.convert(term, sort).ok_or_else(|| {
                head.error(format!(
                    "this has sort {}",
                    self.terms.sorts.name(self.terms.sort(term))
                ))
            }),
            None => Ok(term),
        }
    }

    fn indexed(&mut self, head: Expr, items: &[Expr], args: &[Term]) -> Result<Term, ReadError> {
        let [name, indices @ ..] = items else { return Err(head.expected("`(_ NAME INDEX …)`")) };
        let result = match (name.spelling(), indices, args) {
            ("is", [constructor], &[term]) => {
                let found = match *self.terms.sorts.kind(self.terms.sort(term)) {
                    SortKind::Datatype(n, _) => {
                        let all = &self.terms.sorts.datatypes[n as usize].constructors;
                        all.iter().position(|c| c.name == constructor.spelling())
                    }
                    _ => None,
                };
                let found =
                    found.ok_or_else(|| constructor.expected("a constructor of its argument"))?;
                Ok(self.tester(found as u32, term))
            }
            ("fmf.card", [sort, size], []) => {
                let (declared, size) = (self.sort(*sort)?, size.numeral()?);
                if !self.terms.sorts.is_declared(declared) {
                    return Err(sort.expected("a sort from `declare-sort`"));
                }
                Ok(self.terms.card(declared, size))
            }
            (spelling, [_, ..], _) => {
                let numeral = |index: &Expr| match index.kind() {
                    Kind::Numeral => Ok(index.text().parse().unwrap_or_default()),
                    _ => Err(name.error(super::logic::unknown("indexed symbol", spelling))),
                };
                let indices: Vec<UBig> = indices.iter().map(numeral).collect::<Result<_, _>>()?;
                self.builtin(spelling, &indices, args, None)
            }
            _ => return Err(head.expected("`(_ NAME INDEX …)`")),
        };
        result.map_err(|message| head.error(message))
    }

    fn named(&mut self, head: Expr, args: &[Term], sort: Option<Sort>) -> Result<Term, ReadError> {
        let (name, spelling) = (head.name()?, head.spelling());
        match self.local(name) {
            Some(term) if args.is_empty() => return Ok(term),
            Some(_) => {
                return Err(head.error(format!("`{spelling}` is a variable, not a function")));
            }
            None => {}
        }
        let meanings: Vec<Meaning> = self.scope.meanings(name).cloned().collect();
        if meanings.is_empty() {
            return self.builtin(spelling, &[], args, sort).map_err(|message| head.error(message));
        }
        // A meaning that fits as it is wins over one that needs an `Int` taken as a `Real`.
        let mut fitting = Vec::new();
        for convert in [false, true] {
            for meaning in &meanings {
                let term =
                    self.apply_meaning(meaning, args, sort, convert).map_err(|m| head.error(m))?;
                let has_sort =
                    |&term: &Term| convert || sort.is_none_or(|s| s == self.terms.sort(term));
                fitting.extend(term.filter(has_sort));
            }
            match fitting[..] {
                [] => {}
                [term] => return Ok(term),
                _ => {
                    return Err(
                        head.error(format!("`{spelling}` is ambiguous; give its sort with `as`"))
                    );
                }
            }
        }
        Err(head.error(self.mismatch(spelling, args)))
    }

    /// The application, or `None` if the arguments do not fit this meaning.
    fn apply_meaning(
        &mut self,
        meaning: &Meaning,
        args: &[Term],
        sort: Option<Sort>,
        convert: bool,
    ) -> Result<Option<Term>, String> {
        let of_datatype = |n: u32| match *args {
            [term] => {
                matches!(self.terms.sorts.kind(self.terms.sort(term)), SortKind::Datatype(m, _) if *m == n)
            }
            _ => false,
        };
        Ok(match *meaning {
            Meaning::Function(n) => {
                let function = &self.terms.functions[n as usize];
                let (domain, range) = (function.domain.clone(), function.range);
                let args = self.fit(args, &domain, convert);
                args.map(|args| self.terms.build(Op::Function(n), &args, range))
            }
            Meaning::Definition(ref parameters, body) => {
                let domain: Vec<Sort> = parameters.iter().map(|&p| self.terms.sort(p)).collect();
                match self.fit(args, &domain, convert) {
                    Some(args) if args.is_empty() => Some(body),
                    Some(args) => Some(self.terms.substitute(body, parameters, &args)?),
                    None => None,
                }
            }
            Meaning::Constructor(n, position) => {
                let Some(sort) = self.constructed_sort(n, position, args, sort)? else {
                    return Ok(None);
                };
                let fields = self.terms.sorts.constructors(sort)[position as usize].clone();
                let args = self.fit(args, &fields, convert);
                args.map(|args| self.terms.build(Op::Construct(position), &args, sort))
            }
            Meaning::Tester(n, position) if of_datatype(n) => Some(self.tester(position, args[0])),
            Meaning::Selector(n, position, field) if of_datatype(n) => {
                Some(self.terms.apply(Op::Field(position, field), args)?)
            }
            Meaning::Tester(..) | Meaning::Selector(..) => None,
        })
    }

    fn tester(&mut self, constructor: u32, term: Term) -> Term {
        let rebuilt = self.terms.rebuilt(term, constructor);
        self.terms.equal(term, rebuilt)
    }

    /// The instance of datatype `n` that is given, or that the constructor's arguments call for.
    fn constructed_sort(
        &mut self,
        n: u32,
        position: u32,
        args: &[Term],
        given: Option<Sort>,
    ) -> Result<Option<Sort>, String> {
        let sorts = &mut self.terms.sorts;
        if let Some(sort) = given {
            return Ok(
                given.filter(|_| matches!(sorts.kind(sort), SortKind::Datatype(m, _) if *m == n))
            );
        }
        let datatype = &self.terms.sorts.datatypes[n as usize];
        let fields = datatype.constructors[position as usize].fields.iter().map(|field| field.1);
        let mut pairs: Vec<(Sort, Sort)> =
            fields.zip(args.iter().map(|&a| self.terms.sort(a))).collect();
        let mut found = vec![None; datatype.arity];
        while let Some((field, actual)) = pairs.pop() {
            match self.terms.sorts.kind(field) {
                SortKind::Parameter(i) => drop(found[*i as usize].get_or_insert(actual)),
                kind => pairs.extend(
                    kind.arguments().into_iter().zip(self.terms.sorts.kind(actual).arguments()),
                ),
            }
        }
        let found: Option<Vec<Sort>> = found.into_iter().collect();
        found.map(|args| self.terms.sorts.make(SortKind::Datatype(n, args))).transpose()
    }

    /// The arguments at these sorts, if they have them or, with `convert`, can be given them.
    pub(super) fn fit(
        &mut self,
        args: &[Term],
        sorts: &[Sort],
        convert: bool,
    ) -> Option<Vec<Term>> {
        let fit = |(&arg, &sort): (&Term, &Sort)| match convert {
            true => self.convert(arg, sort),
            false => Some(arg).filter(|&arg| self.terms.sort(arg) == sort),
        };
        (args.len() == sorts.len()).then(|| args.iter().zip(sorts).map(fit).collect())?
    }

    /// The term at that sort: itself, an `Int` as a `Real`, or a numeral that the logic made a
    /// `Real` as an `Int`.
    pub(super) fn convert(&mut self, term: Term, sort: Sort) -> Option<Term> {
        match (self.terms.sort(term), sort, self.terms.as_number(term)) {
            (found, ..) if found == sort => Some(term),
            (INT, REAL, Some(value)) => Some(self.terms.number(value.clone(), REAL)),
            (INT, REAL, None) => Some(self.terms.build(Op::ToReal, &[term], REAL)),
            (REAL, INT, Some(value)) if value.is_int() && self.logic.numerals_are_real() => {
                Some(self.terms.number(value.clone(), INT))
            }
            _ => None,
        }
    }

    pub(super) fn mismatch(&self, name: &str, args: &[Term]) -> String {
        let sorts: Vec<Sort> = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        match args {
            [] => format!("`{name}` needs arguments, or its sort given as in `(as {name} SORT)`"),
            _ => format!("`{name}` {}", self.terms.sorts.mismatch(&sorts)),
        }
    }
}
