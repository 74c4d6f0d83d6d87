//! Constants and applications: finds what the identifier means for the arguments at hand.

use dashu_int::UBig;
use nocert_certs::{Op, Sort, Term, Theory};

use super::builder::{Applied, Refusal};
use super::scope::Meaning;
use super::syntax::{Expr, Items, Kind, is_negative_number};
use super::tables::{self, Reading};
use super::{Parsed, ReadError, Reader};
use crate::Checked;
use crate::terms::{Function, INT, REAL, Terms};
use crate::theory::datatypes;

/// What a name is applied to: the arguments, and the sort that `as` gives the result.
#[derive(Clone, Copy)]
struct Call<'a> {
    args: &'a [Term],
    sort: Option<Sort>,
}

impl Call<'_> {
    /// Whether the term has the sort that `as` gives, or is a number where that is one of numbers.
    fn admits(self, terms: &Terms, term: Term) -> bool {
        let found = terms.sort(term);
        self.sort
            .is_none_or(|sort| sort == found || matches!([sort, found], [INT | REAL, INT | REAL]))
    }
}

impl Reader {
    /// The term for a single token.
    pub(super) fn leaf(&mut self, expr: Expr) -> Parsed<Term> {
        match expr.kind() {
            Kind::Symbol | Kind::Quoted => match self.local(expr.name()?) {
                Some(term) if !expr.text().starts_with('-') => Ok(term),
                _ => self.named(expr, &[], None),
            },
            Kind::Numeral | Kind::Decimal => self.literal(Theory::Arithmetic, expr),
            Kind::Binary | Kind::Hexadecimal => self.literal(Theory::BitVectors, expr),
            Kind::String => Err(expr.unknown_sort("String")),
            _ => Err(expr.expected("a term")),
        }
    }

    fn literal(&mut self, theory: Theory, token: Expr) -> Parsed<Term> {
        let literal = self.terms.enter(theory).literal;
        literal(&mut self.builder(None), token.text()).map_err(|message| token.error(message))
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
            Some(items) => self.indexed(identifier, items, args)?,
            None => self.named(identifier, args, sort)?,
        };
        sort.map_or(Ok(term), |sort| self.with_sort(head, term, sort))
    }

    /// The term at the sort that the script states for it at this place.
    pub(super) fn with_sort(&mut self, at: Expr, term: Term, sort: Sort) -> Parsed<Term> {
        self.builder(None).convert(term, sort).ok_or_else(|| {
            let [found, stated] = [self.terms.sort(term), sort].map(|s| self.terms.sorts.name(s));
            at.error(format!("this has sort {found}, not {stated}"))
        })
    }

    /// Applies `(_ NAME INDEX …)`.
    fn indexed(&mut self, head: Expr, mut items: Items, args: &[Term]) -> Parsed<Term> {
        let name = items.next().filter(|_| items.count() > 0);
        let name = name.ok_or_else(|| head.expected("`(_ NAME INDEX …)`"))?;
        let spelling = name.spelling();
        let stem = spelling.trim_end_matches(|c: char| c.is_ascii_digit());
        let number = &spelling[stem.len()..];
        let has_number = (1..=self.terms.limits.max_digits as usize).contains(&number.len());
        let (theory, read, number) = match tables::operator(stem) {
            Some((theory, Reading::Symbolic(read))) if number.is_empty() => {
                self.terms.enter(theory);
                return read(self, head, args);
            }
            Some((theory, Reading::Indexed(read))) if number.is_empty() => (theory, read, None),
            Some((theory, Reading::Numbered(read))) if has_number => (theory, read, Some(number)),
            _ => return Err(head.unknown("symbol", spelling)),
        };
        let are_numerals = items.clone().all(|index| index.kind() == Kind::Numeral);
        ensure!(are_numerals, at: head, "the indices of `{spelling}` are numerals");
        let digits = number.into_iter().chain(items.map(Expr::text));
        let indices: Vec<UBig> = digits.map(|digits| digits.parse().unwrap_or_default()).collect();
        self.terms.work.spend(1).map_err(|message| head.error(message))?;
        self.terms.enter(theory);
        read(&mut self.builder(None), &indices, args).map_err(|refusal| match refusal {
            Refusal::Mismatch if args.is_empty() => {
                head.error(format!("`{spelling}` needs arguments, or other indices"))
            }
            refusal => self.refuse(head, spelling, args, refusal),
        })
    }

    /// Applies the built-in operator of this name, which has no indices.
    fn builtin(&mut self, name: &str, call: Call) -> Applied {
        self.terms.work.spend(1)?;
        let (theory, reading) = tables::operator(name).ok_or(Refusal::Unknown)?;
        self.terms.enter(theory);
        match reading {
            Reading::Primitive(op, read) => read(&mut self.builder(call.sort), op, call.args),
            Reading::Abbreviation(read) => read(&mut self.builder(call.sort), call.args),
            _ => Err(Refusal::Unknown),
        }
    }

    fn named(&mut self, head: Expr, args: &[Term], sort: Option<Sort>) -> Parsed<Term> {
        let name = head.name()?;
        let spelling = head.spelling();
        let call = Call { args, sort };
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
            (None, []) if is_number => return self.literal(Theory::Arithmetic, head),
            _ if is_doubtful && head.syntax.text.contains(&format!("|{spelling}|")) => {
                Err(format!("other solvers read this as a number; write `|{spelling}|`").into())
            }
            (Some(term), _) if args.is_empty() => Ok(term),
            (Some(_), _) => Err(format!("`{spelling}` is a variable, not a function").into()),
            (None, []) => self.builtin(spelling, call),
            (None, meanings) => {
                let declared = match meanings {
                    [only] => self.apply_meaning(&only.clone(), call, true),
                    _ => self.overloaded(head, meanings.to_vec(), call),
                };
                // A script may give a further meaning to a built-in name such as `const`.
                match declared {
                    Ok(Some(term)) if call.admits(&self.terms, term) => Ok(term),
                    Ok(misfit) => self.builtin(spelling, call).or(misfit.ok_or(Refusal::Mismatch)),
                    Err(message) => Err(message.into()),
                }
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
                let has_sort = |term: Term| call.sort.is_none_or(|s| s == self.terms.sort(term));
                let converts = |term: Term| convert && call.admits(&self.terms, term);
                fitting.extend(term.filter(|&term| has_sort(term) || converts(term)));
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
                let domain = domain.clone();
                let args = self.builder(None).fit(args, &domain, convert);
                args.map(|args| self.terms.build(Op::Function(n), &args, range))
            }
            Meaning::Definition(ref parameters, body) if parameters.is_empty() => {
                args.is_empty().then_some(body)
            }
            Meaning::Definition(ref parameters, body) => {
                let domain: Vec<Sort> = parameters.iter().map(|&p| self.terms.sort(p)).collect();
                let args = self.builder(None).fit(args, &domain, convert);
                args.map(|args| self.terms.substitute(body, parameters, &args)).transpose()?
            }
            Meaning::Constructor(n, position) => {
                let sort =
                    datatypes::constructed_sort(&mut self.terms, n, position, args, call.sort)?;
                let Some(sort) = sort else {
                    return Ok(None);
                };
                let fields = self.terms.sorts.constructors(sort)[position as usize].clone();
                let args = self.builder(None).fit(args, &fields, convert);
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
