//! A model that has been checked, in words, with the values that the script asks for.

use nocert_certs::{Evaluation, Model, Sort, Term};

use super::values::{UNKNOWN, Value};
use super::{Evaluator, Kind, TRUE};
use crate::Checked;
use crate::smtlib::{Command, Query, Reader, Span};
use crate::terms::{Loaded, Wording};
use crate::verdict::Valuation;

/// How many parts of one value or term are shown.
const SHOWN: u32 = 1000;
/// What stands for the value of a term that the tables do not settle.
const NO_VALUE: &str = "?";

/// The reader has just read the query. It reads on, up to the next command that ends the model.
pub(crate) fn valuation(
    mut reader: Reader,
    loaded: &Loaded,
    query: &Query,
    text: &str,
    model: &Model,
    proved: Option<&Evaluation>,
) -> Checked<Valuation> {
    let assumptions: Vec<Term> = query.assumptions.iter().map(|given| given.term).collect();
    let (sorts, functions) = (reader.sorts(&assumptions), reader.functions());
    let mut asked: Vec<(Span, Option<Term>)> = Vec::new();
    while let Ok(Some((command, _))) = reader.next_command(text) {
        match command {
            Command::Request(name, args) if name.of(text) == "get-value" && args.len() == 1 => {
                match reader.read_terms(text, args[0], |_, _| None) {
                    Ok(terms) => asked.extend(terms.iter().map(|&(term, at)| (at, Some(term)))),
                    Err(_) => asked.push((args[0], None)),
                }
            }
            Command::Request(..) | Command::Done => {}
            _ => break,
        }
    }
    let mut evaluator = Evaluator::new(&mut reader.terms, loaded, &sorts, &functions, model)?;
    evaluator.take_as_true(&loaded.terms(proved.map_or(&[], |proved| &proved.formulas))?);
    let mut tables = Vec::new();
    for function in evaluator.functions.clone() {
        for (key, result) in &function.written_rows {
            let row = evaluator.terms.substitute(function.applied, &function.parameters, key)?;
            tables.push((
                evaluator.terms.show(row, Wording::SmtLib, &mut { SHOWN }),
                evaluator.word(*result),
            ));
        }
        let others = evaluator.terms.show(function.applied, Wording::SmtLib, &mut { SHOWN });
        tables.push((others, evaluator.word(function.body)));
    }
    let value = |(at, term): (Span, Option<Term>)| {
        (at.of(text).into(), term.map_or(NO_VALUE.into(), |term| evaluator.word(term)))
    };
    Ok(Valuation { tables, requested: asked.into_iter().map(value).collect() })
}

impl Evaluator<'_> {
    /// The value of a closed term, and any other term as it is.
    fn word(&mut self, term: Term) -> String {
        if self.terms.contents(term).free_variable {
            return self.terms.show(term, Wording::SmtLib, &mut { SHOWN });
        }
        let value = self.evaluate(term, &[]).unwrap_or(UNKNOWN);
        self.spell(value, self.terms.sort(term), &mut { SHOWN })
    }

    /// Each part uses up some room, and where there is none left, `…` stands.
    fn spell(&self, value: Value, sort: Sort, room: &mut u32) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".into() };
        *room = left;
        let sorts = &self.terms.sorts;
        match (self.values.kind(value), sorts.container(sort)) {
            _ if value == UNKNOWN => NO_VALUE.into(),
            (Kind::Element(position), _) => self.terms.element_name(sort, *position),
            (Kind::Number(number), _) => number.to_string(),
            (Kind::Word(word), _) => format!("{word:#x}"),
            (Kind::Constructed(position, fields), _) => {
                let name = self.terms.constructor_name(sort, *position);
                let fields = fields.iter().zip(&sorts.constructors(sort)[*position as usize]);
                let fields: String =
                    fields.map(|(&v, &of)| format!(" {}", self.spell(v, of, room))).collect();
                if fields.is_empty() { name } else { format!("({name}{fields})") }
            }
            (&Kind::Map { default, trie, .. }, Some((_, held))) => {
                let entries = self.spell(trie, sort, room);
                format!("[{entries}else {}]", self.spell(default, held, room))
            }
            (Kind::Fork(halves), _) => halves.map(|half| self.spell(half, sort, room)).concat(),
            (&Kind::Leaf(key, value), Some((index, held))) => {
                format!("{} -> {}, ", self.spell(key, index, room), self.spell(value, held, room))
            }
            // A trie without entries.
            (_, Some(_)) => String::new(),
            (_, None) => (value == TRUE).to_string(),
        }
    }
}
