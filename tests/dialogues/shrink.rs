//! Cuts down a dialogue for as long as it has a fault of the same kind, as ddSMT does.
//!
//! It knows no sorts: a change that makes a command ill-formed gives a fault of another kind.

use nocert::harness::Flags;

use crate::expression::Expression;
use crate::oracle::Case;

/// What may stand in for any term, besides the declared constants.
const LITERALS: [&str; 4] = ["true", "false", "0", "1"];

pub fn shrink(mut case: Case, is_faulty: impl Fn(&Case) -> bool) -> Case {
    loop {
        let before = (case.flags, case.commands.clone());
        drop_commands(&mut case, &is_faulty);
        for change in PLAINER_FLAGS {
            let mut plainer = case.clone();
            change(&mut plainer.flags, Flags::default());
            if plainer.flags != case.flags && is_faulty(&plainer) {
                case = plainer;
            }
        }
        for position in (0..case.commands.len()).rev() {
            shrink_part(&mut case, &mut vec![position], &is_faulty);
        }
        if before == (case.flags, case.commands.clone()) {
            return case;
        }
    }
}

const PLAINER_FLAGS: [fn(&mut Flags, Flags); 6] = [
    |flags, plain| flags.tuning = plain.tuning,
    |flags, plain| flags.client = plain.client,
    |flags, plain| flags.method = plain.method,
    |flags, plain| flags.minimal = plain.minimal,
    |flags, plain| flags.runner = plain.runner,
    |flags, plain| flags.certifies = plain.certifies,
];

/// Drops runs of four commands, of two and of one, from the end.
fn drop_commands(case: &mut Case, is_faulty: &impl Fn(&Case) -> bool) {
    for length in [4, 2, 1] {
        for start in (0..case.commands.len()).rev() {
            let mut shorter = case.clone();
            if start + length <= shorter.commands.len() {
                shorter.commands.drain(start..start + length);
                if is_faulty(&shorter) {
                    *case = shorter;
                }
            }
        }
    }
}

/// Shrinks the part that these positions lead to, and then its items.
fn shrink_part(case: &mut Case, path: &mut Vec<usize>, is_faulty: &impl Fn(&Case) -> bool) {
    let part = |case: &Case, path: &[usize]| {
        path[1..].iter().fold(&case.commands[path[0]], |part, &at| &part.items()[at]).clone()
    };
    loop {
        let changed = |smaller| {
            let mut changed = case.clone();
            changed.commands[path[0]] = replace(&case.commands[path[0]], &path[1..], smaller);
            changed
        };
        match smaller(case, &part(case, path)).into_iter().map(changed).find(is_faulty) {
            Some(changed) => *case = changed,
            None => break,
        }
    }
    for at in 0..part(case, path).items().len() {
        path.push(at);
        shrink_part(case, path, is_faulty);
        path.pop();
    }
}

/// What could take the place of a list: an atom, a part of it, or all but one of its items.
fn smaller(case: &Case, part: &Expression) -> Vec<Expression> {
    let items = part.items();
    if items.is_empty() {
        return Vec::new();
    }
    let constants = case.commands.iter().filter(|command| command.head() == "declare-const");
    let mut smaller = Vec::from(LITERALS.map(Expression::atom));
    smaller.extend(constants.map(|declaration| declaration.args()[0].clone()));
    smaller.extend(part.args().iter().flat_map(|arg| arg.args().iter().chain([arg])).cloned());
    let without = |at: usize| Expression::list([&items[..at], &items[at + 1..]].concat());
    smaller.extend((0..items.len()).map(without));
    smaller
}

fn replace(whole: &Expression, path: &[usize], part: Expression) -> Expression {
    let Some((&at, rest)) = path.split_first() else { return part };
    let mut items = whole.items().to_vec();
    items[at] = replace(&items[at], rest, part);
    Expression::list(items)
}

#[test]
fn only_what_the_fault_needs_is_left() {
    let script = "(declare-const x Int) (push 1) (assert (or (< x 2) (= (* x (abs (+ x 1))) 3)))";
    let commands = crate::expression::parse(script).unwrap();
    let case =
        Case { flags: Flags { runner: 3, ..Flags::default() }, is_decidable: true, commands };
    let is_faulty = |case: &Case| {
        let text = String::from_iter(case.commands.iter().map(Expression::to_string));
        text.contains("(abs") && nocert::Problem::parse(&text).is_ok()
    };
    let shrunk = shrink(case, is_faulty);
    assert_eq!(shrunk.flags, Flags::default());
    assert_eq!(
        Vec::from_iter(shrunk.commands.iter().map(Expression::to_string)).concat(),
        "(assert (= (abs 0) 3))"
    );
}
