//! Constants and applications: finds what the identifier means for the arguments at hand.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term};

use super::builtins::Refusal;
use super::scope::Meaning;
use super::syntax::{Expr, Kind, is_negative_number};
use super::{Parsed, ReadError, Reader};
use crate::Checked;
use crate::terms::{Function, INT, REAL};

/// What a name is applied to: the arguments, and the sort that `as` gives the result.
#[derive(Clone, Copy)]
struct Call<'a> {
    args: &'a [Term],
    sort: Option<Sort>,
}

impl Reader {
    /// The term for a single token.
    pub(super) fn leaf(&mut self, expr: Expr) -> Parsed<Term> {
        match expr.kind() {
            Kind::Symbol | Kind::Quoted => match self.local(expr.name()?) {
                Some(term) if !expr.text().starts_with('-') => Ok(term),
                _ => self.named(expr, &[], None),
            },
            Kind::Numeral | Kind::Decimal => Ok(self.decimal(expr.text())),
            Kind::Binary | Kind::Hexadecimal => {
                let (digits, bits) =
                    (&expr.text()[2..], if expr.kind() == Kind::Binary { 1 } else { 4 });
                let value = UBig::from_str_radix(digits, 1 << bits).unwrap_or_default();
                let width = (digits.len() as u32).saturating_mul(bits);
                self.word(value, width).map_err(|message| expr.error(message))
            }
            Kind::String => Err(expr.unknown("sort", "String")),
            _ => Err(expr.expected("a term")),
        }
    }

    /// The constant for digits with at most one point among them, and perhaps a minus sign.
    fn decimal(&mut self, text: &str) -> Term {
        let (whole, part) = text.split_once('.').unwrap_or((text, ""));
        let value = text.parse::<i64>().map(RBig::from).unwrap_or_else(|_| {
            let digits: IBig = [whole, part].concat().parse().unwrap_or_default();
            self.terms.work.note((text.len() / 16).pow(2));
            RBig::from_parts(digits, UBig::from(10u8).pow(part.len()))
        });
        let real = !part.is_empty() || self.logic.numerals_are_real();
        self.terms.number(value, if real { REAL } else { INT })
    }

    /// Applies `f`, `(_ f index …)` or `(as f sort)`.
    pub(super) fn application(&mut self, head: Expr, args: &[Term]) -> Parsed<Term> {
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
        sort.map_or(Ok(term), |sort| self.with_sort(head, term, sort))
    }

    /// The term at the sort that the script states for it at this place.
    pub(super) fn with_sort(&mut self, at: Expr, term: Term, sort: Sort) -> Parsed<Term> {
        self.convert(term, sort).ok_or_else(|| {
            let [found, stated] = [self.terms.sort(term), sort].map(|s| self.terms.sorts.name(s));
            at.error(format!("this has sort {found}, not {stated}"))
        })
    }

    fn indexed(&mut self, head: Expr, items: &[Expr], args: &[Term]) -> Parsed<Term> {
        let [name, indices @ ..] = items else { return Err(head.expected("`(_ NAME INDEX …)`")) };
        match (name.spelling(), indices, args) {
            ("is", [constructor], &[term]) => {
                let (sort, name) = (self.terms.sort(term), constructor.spelling());
                let found = self.terms.sorts.constructor_named(sort, name);
                let found = found.map(|position| self.terms.tester(term, position));
                found.ok_or_else(|| constructor.expected("a constructor of its argument"))
            }
            ("fmf.card", [sort, size], []) => {
                let (declared, size) = (self.sort(*sort)?, size.numeral()?);
                let is_declared = self.terms.sorts.is_declared(declared);
                ensure!(is_declared, at: sort, "expected a sort from `declare-sort`");
                Ok(self.terms.card(declared, size))
            }
            (spelling, [_, ..], _) => {
                let numeral = |index: &Expr| match index.kind() {
                    Kind::Numeral => Ok(index.text().parse().unwrap_or_default()),
                    _ => Err(name.unknown("indexed symbol", spelling)),
                };
                let indices: Vec<UBig> = indices.iter().map(numeral).collect::<Result<_, _>>()?;
                self.builtin(spelling, &indices, args, None)
                    .map_err(|r| self.refuse(head, spelling, args, r))
            }
            _ => Err(head.expected("`(_ NAME INDEX …)`")),
        }
    }

    fn named(&mut self, head: Expr, args: &[Term], sort: Option<Sort>) -> Parsed<Term> {
        let (name, spelling) = (head.name()?, head.spelling());
        let is_number = args.is_empty() && is_negative_number(head, &self.terms.limits);
        let is_new = self.local(name).is_none() && self.scope.meanings(name).is_empty();
        // z3 and cvc5 take the declaration of such a name only with bars, and then read a number here.
        let begins_as_number = matches!(
            head.text().as_bytes(),
            [b'-', b'0'..=b'9', ..] | [b'-', b'.', b'0'..=b'9', ..]
        );
        let is_doubtful = begins_as_number && !is_new;
        self.terms.work.note(if is_doubtful { head.syntax.text.len() / 32 } else { 0 });
        let term = match (self.local(name), self.scope.meanings(name)) {
            (None, []) if is_number => Ok(self.decimal(spelling)),
            _ if is_doubtful && head.syntax.text.contains(&format!("|{spelling}|")) => {
                Err(format!("other solvers read this as a number; write `|{spelling}|`").into())
            }
            (Some(term), _) if args.is_empty() => Ok(term),
            (Some(_), _) => Err(format!("`{spelling}` is a variable, not a function").into()),
            (None, []) => self.builtin(spelling, &[], args, sort),
            (None, meanings) => {
                let declared = match meanings {
                    [only] => self.apply_meaning(&only.clone(), Call { args, sort }, true),
                    _ => self.overloaded(head, meanings.to_vec(), Call { args, sort }),
                };
                // A script may give a further meaning to a built-in name such as `const`.
                declared.map_err(Refusal::Other).transpose().unwrap_or_else(|| {
                    self.builtin(spelling, &[], args, sort).map_err(|_| Refusal::Mismatch)
                })
            }
        };
        term.map_err(|refusal| self.refuse(head, spelling, args, refusal))
    }

    /// The application of the one meaning that fits best. A meaning that fits as it is wins over
    /// one that needs an `Int` taken as a `Real`, and the script's own `is-C` over a tester.
    fn overloaded(&mut self, head: Expr, all: Vec<Meaning>, call: Call) -> Checked<Option<Term>> {
        self.terms.work.spend(4 * all.len())?;
        for (convert, testers) in [(false, false), (false, true), (true, false)] {
            let mut fitting = Vec::new();
            for meaning in all.iter().filter(|m| matches!(m, Meaning::Tester(..)) == testers) {
                let term = self.apply_meaning(meaning, call, convert)?;
                let has_sort = |&term: &Term| call.sort.is_none_or(|s| s == self.terms.sort(term));
                fitting.extend(term.filter(|term| convert || has_sort(term)));
            }
            ensure!(
                fitting.len() < 2,
                "`{}` is ambiguous; give its sort with `as`",
                head.spelling()
            );
            if let [term] = fitting[..] {
                return Ok(Some(term));
            }
        }
        Ok(None)
    }

    /// The application, or `None` if the arguments do not fit this meaning.
    fn apply_meaning(&mut self, it: &Meaning, call: Call, convert: bool) -> Checked<Option<Term>> {
        let args = call.args;
        let of_datatype = |n: u32| {
            args.len() == 1 && self.terms.sorts.datatype(self.terms.sort(args[0])) == Some(n)
        };
        Ok(match *it {
            Meaning::Function(n) => {
                let Function { ref domain, range, .. } = self.terms.functions[n as usize];
                let args = self.fit(args, &domain.clone(), convert);
                args.map(|args| self.terms.build(Op::Function(n), &args, range))
            }
            Meaning::Definition(ref parameters, body) if parameters.is_empty() => {
                args.is_empty().then_some(body)
            }
            Meaning::Definition(ref parameters, body) => {
                let domain: Vec<Sort> = parameters.iter().map(|&p| self.terms.sort(p)).collect();
                let args = self.fit(args, &domain, convert);
                args.map(|args| self.terms.substitute(body, parameters, &args)).transpose()?
            }
            Meaning::Constructor(n, position) => {
                let Some(sort) = self.constructed_sort(n, position, call)? else {
                    return Ok(None);
                };
                let fields = self.terms.sorts.constructors(sort)[position as usize].clone();
                let args = self.fit(args, &fields, convert);
                args.map(|args| self.terms.build(Op::Construct(position), &args, sort))
            }
            Meaning::Tester(n, position) if of_datatype(n) => {
                Some(self.terms.tester(args[0], position))
            }
            Meaning::Selector(n, position, field) if of_datatype(n) => {
                Some(self.terms.apply(Op::Field(position, field), args)?)
            }
            Meaning::Tester(..) | Meaning::Selector(..) => None,
        })
    }

    /// The instance of datatype `n` that is given, or that the constructor's arguments call for.
    fn constructed_sort(&mut self, n: u32, position: u32, call: Call) -> Checked<Option<Sort>> {
        if call.sort.is_some() {
            return Ok(call.sort.filter(|&sort| self.terms.sorts.datatype(sort) == Some(n)));
        }
        let datatype = &self.terms.sorts.datatypes[n as usize];
        let fields = datatype.constructors[position as usize].fields.iter().map(|field| field.1);
        let mut pairs: Vec<(Sort, Sort)> =
            fields.zip(call.args.iter().map(|&a| self.terms.sort(a))).collect();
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
    pub(super) fn fit(&mut self, args: &[Term], to: &[Sort], convert: bool) -> Option<Vec<Term>> {
        let fitted = args.iter().zip(to).map(|(&arg, &sort)| self.convert(arg, sort));
        let fitted: Vec<Term> = fitted.collect::<Option<_>>()?;
        (args.len() == to.len() && (convert || fitted == args)).then_some(fitted)
    }

    /// The arguments, all at this sort.
    pub(super) fn all_as(&mut self, args: &[Term], sort: Sort) -> Result<Vec<Term>, Refusal> {
        args.iter().map(|&arg| self.convert(arg, sort).ok_or(Refusal::Mismatch)).collect()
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

    fn refuse(&self, place: Expr, name: &str, args: &[Term], refusal: Refusal) -> ReadError {
        place.error(match (refusal, args) {
            (Refusal::Unknown, _) => return place.unknown("symbol", name),
            (Refusal::Other(message), _) => message,
            (_, []) => {
                format!("`{name}` needs arguments, or its sort given as in `(as {name} SORT)`")
            }
            (Refusal::Mismatch, _) => format!("`{name}` {}", self.terms.mismatch(args)),
        })
    }
}
