//! Random problems against brute force.
//!
//! Each of three variables has at most three free bits, so a term is a table of at most 512 values
//! at any width. The wide ones are there for the circuits that are built lazily.

use proptest::prelude::*;

use crate::answers;
use crate::meaning::{OPERATORS, RELATIONS, apply, relate, signed};

/// One-to-one functions of `_`.
const AROUND: [&str; 4] = [
    "(bvadd (bvxor x0 x1) _)",
    "(bvsub (bvor x1 x2) (bvnot _))",
    "(bvsub (bvneg _) (bvand x0 x2))",
    "(bvadd x0 (bvnot _))",
];

#[derive(Clone)]
struct Table {
    text: String,
    values: Vec<u64>,
}

struct Script {
    choices: std::vec::IntoIter<u32>,
    width: u32,
    text: String,
    words: Vec<Table>,
    formulas: Vec<Table>,
}

fn pointwise(text: String, a: &Table, b: &Table, meaning: impl Fn(u64, u64) -> u64) -> Table {
    Table { text, values: a.values.iter().zip(&b.values).map(|(&x, &y)| meaning(x, y)).collect() }
}

impl Script {
    fn new(width: u32, choices: Vec<u32>) -> Script {
        let (text, words, formulas) = Default::default();
        let mut script = Script { choices: choices.into_iter(), width, text, words, formulas };
        for variable in 0..3 {
            let shift = script.below(width.saturating_sub(2).max(1) as usize);
            let free = 7 << shift & script.mask();
            let (name, fixed) = (format!("x{variable}"), script.number() & !free);
            let [kept, base] =
                [script.mask() ^ free, fixed].map(|value| script.constant(value).text);
            script.text += &format!("(declare-const {name} (_ BitVec {width}))");
            // With a third operand, the fixed bits are left for the search to find.
            let hide = ["", "(bvor x0 (bvnot x0))"][script.below(2)];
            script.text += &format!("(assert (= (bvand {name} {kept} {hide}) {base}))\n");
            let values =
                (0..512).map(|row| fixed | (row >> (3 * variable) << shift & free)).collect();
            script.words.push(Table { text: name, values });
        }
        script.add_relation();
        script
    }

    fn below(&mut self, bound: usize) -> usize {
        self.choices.next().unwrap_or(0) as usize % bound
    }

    fn mask(&self) -> u64 {
        (1 << self.width) - 1
    }

    fn number(&mut self) -> u64 {
        let small = self.below(5) as u64;
        [small, !small, 1 << self.below(32), self.below(1 << 31) as u64][self.below(4)]
            & self.mask()
    }

    fn constant(&self, value: u64) -> Table {
        Table { text: format!("(_ bv{value} {})", self.width), values: vec![value; 512] }
    }

    fn word(&mut self) -> Table {
        let (at, value) = (self.below(self.words.len() + 1), self.number());
        self.words.get(at).cloned().unwrap_or_else(|| self.constant(value))
    }

    fn formula(&mut self) -> Table {
        let at = self.below(self.formulas.len());
        let formula = self.formulas[at].clone();
        let negated =
            pointwise(format!("(not {})", formula.text), &formula, &formula, |p, _| 1 - p);
        if self.below(2) == 0 { formula } else { negated }
    }

    /// Names the term, by a macro or by one of several kinds of equation.
    fn name(&mut self, sort: &str, Table { text, values }: Table) -> Table {
        let name = format!("t{}", self.words.len() + self.formulas.len());
        let declaration = format!("(declare-const {name} {sort})");
        let (style, around) = (self.below(7), self.below(AROUND.len()));
        self.text += &match style {
            0 => format!("{declaration} (assert (= {name} {text}))\n"),
            1 => {
                format!("{declaration} (assert (= #b1 (bvnot (ite (= {name} {text}) #b0 #b1))))\n")
            }
            2 => format!(
                "{declaration} (assert (ite (= x0 x1) (= {text} {name}) (not (distinct {name} {text} ))))\n"
            ),
            3 if sort != "Bool" => {
                let [left, right] = [&name, &text].map(|term| AROUND[around].replace('_', term));
                format!("{declaration} (assert (= {left} {right}))\n")
            }
            _ => format!("(define-fun {name} () {sort} {text})\n"),
        };
        Table { text: name, values }
    }

    fn add_word(&mut self, operators: &[&str]) {
        let (a, b, width, mask) = (self.word(), self.word(), self.width, self.mask());
        let (x, y, cut) = (&a.text, &b.text, self.below(width as usize));
        let term = match self.below(16) {
            0 => pointwise(format!("(bvnot {x})"), &a, &b, |a, _| a ^ mask),
            1 => pointwise(format!("(bvneg {x})"), &a, &b, |a, _| a.wrapping_neg() & mask),
            2 => {
                let text =
                    format!("((_ extract {} {cut}) (concat {x} {y}))", cut as u32 + width - 1);
                pointwise(text, &a, &b, |a, b| (a << width | b) >> cut & mask)
            }
            3 => {
                let text = format!(
                    "((_ sign_extend {}) ((_ extract {cut} 0) {x}))",
                    width - 1 - cut as u32
                );
                pointwise(text, &a, &b, |a, _| signed(a, cut as u32 + 1) as u64 & mask)
            }
            4 => {
                let condition = self.formula();
                let choose = |row: usize| [&b, &a][condition.values[row] as usize].values[row];
                Table {
                    text: format!("(ite {} {x} {y})", condition.text),
                    values: (0..512).map(choose).collect(),
                }
            }
            _ => {
                let operator = operators[self.below(operators.len())];
                pointwise(format!("({operator} {x} {y})"), &a, &b, |a, b| {
                    apply(operator, a, b, width)
                })
            }
        };
        let named = self.name(&format!("(_ BitVec {width})"), term);
        self.words.push(named);
    }

    fn add_relation(&mut self) {
        let (a, b, width) = (self.words[self.words.len() - 1].clone(), self.word(), self.width);
        let relation = RELATIONS[self.below(2 * RELATIONS.len()).saturating_sub(RELATIONS.len())];
        let text = format!("({relation} {} {})", a.text, b.text);
        let named =
            self.name("Bool", pointwise(text, &a, &b, |a, b| relate(relation, a, b, width).into()));
        self.formulas.push(named);
    }

    fn add_connective(&mut self) {
        let (p, q, which) = (self.formula(), self.formula(), self.below(3));
        let text = format!("({} {} {})", ["and", "or", "xor"][which], p.text, q.text);
        let named = self.name("Bool", pointwise(text, &p, &q, |p, q| [p & q, p | q, p ^ q][which]));
        self.formulas.push(named);
    }
}

/// Asks under an assumption, then asserts for good and asks again, three times over.
fn agrees_with_brute_force(width: u32, operators: &[&str], choices: Vec<u32>) {
    let mut script = Script::new(width, choices);
    let (mut models, mut expected) = (vec![true; 512], Vec::new());
    for _ in 0..3 {
        for _ in 0..=script.below(6) {
            script.add_word(operators);
            if script.below(2) == 0 {
                script.add_relation();
            }
        }
        script.add_connective();
        let (assumed, asserted) = (script.formula(), script.formula());
        script.text += &format!("(push 1) (assert {}) (check-sat) (pop 1)\n", assumed.text);
        expected
            .push(models.iter().zip(&assumed.values).any(|(&model, &holds)| model && holds == 1));
        script.text += &format!("(assert {}) (check-sat)\n", asserted.text);
        models.iter_mut().zip(&asserted.values).for_each(|(model, &holds)| *model &= holds == 1);
        expected.push(models.contains(&true));
    }
    assert_eq!(answers(&script.text), expected, "{}", script.text);
}

fn choices() -> impl Strategy<Value = Vec<u32>> {
    prop::collection::vec(any::<u32>(), 500).no_shrink()
}

proptest! {
    #[test]
    fn narrow_words(width in 1..=5u32, choices in choices()) {
        agrees_with_brute_force(width, &OPERATORS, choices);
    }

    #[test]
    fn polynomials(width in 2..=8u32, operators in 2..=6usize, choices in choices()) {
        agrees_with_brute_force(width, &OPERATORS[..operators], choices);
    }

    /// Few operators on few operands often make one function twice, which the simplifier merges.
    #[test]
    fn sums_and_bitwise_functions(width in 1..=32u32, choices in choices()) {
        agrees_with_brute_force(width, &["bvand", "bvor", "bvxor", "bvxor", "bvadd", "bvsub"], choices);
    }

    #[test]
    fn wide_words(width in 21..=24u32, operators in 3..=OPERATORS.len(), choices in choices()) {
        agrees_with_brute_force(width, &OPERATORS[..operators], choices);
    }
}
