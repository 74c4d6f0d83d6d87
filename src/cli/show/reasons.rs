//! Why the clause of each rule holds, in a few words. `docs/rules.md` has the full arguments.

/// By name, so that a rule without words of its own still shows.
const REASONS: &[(&str, &str)] = &[
    ("conjunct", "a conjunction implies each of its parts"),
    ("conjunction", "a conjunction holds if all its parts do"),
    ("iff", "formulas are equal if they have the same truth value"),
    ("branch", "`ite` is the branch that its condition picks"),
    ("distinct-pair", "the arguments of `distinct` differ"),
    ("some-equal", "`distinct` fails only if two arguments are equal"),
    ("instance", "what holds for all values holds for these"),
    ("counterexample", "what does not hold for all values fails for some"),
    ("merges", "transitivity and congruence join two terms that must differ"),
    ("pigeonhole", "n different terms need n elements"),
    ("size", "the size of a sort follows from those of its parts"),
    ("listed", "every term is one of the elements of its sort"),
    ("elements-differ", "the list of a sort's elements has no repetition"),
    ("outside", "a sort of more than n elements has one apart from any n terms"),
    ("first-appearance", "the first n terms need only the first n elements"),
    ("precedence", "no element appears before the one listed before it"),
    ("ordered", "of interchangeable constants, take the first that is free"),
    ("lex-leader", "of the models that differ by a symmetry, take the first"),
    ("cases", "every value is built by some constructor"),
    ("field", "a selector gives the field of its constructor"),
    ("cycle", "no value contains itself"),
    ("read", "the meaning of the operator at one index"),
    ("extensionality", "containers that differ do so at some index"),
    ("count", "no count is negative"),
    ("farkas", "a positive sum of these inequalities is false"),
    ("equal-bounds", "equal numbers bound each other"),
    ("trichotomy", "of two different numbers, one is smaller"),
    ("floor", "the floor of x is at most x, and above x - 1"),
    ("circuit", "the meaning of the operator, bit by bit"),
    ("polynomial", "the two sides are one polynomial, modulo the size of a word"),
    ("division", "the dividend is the divisor times the quotient, plus a smaller remainder"),
    ("counterexamples", "if nested quantifiers are false, their witnesses falsify the body"),
    ("congruence", "equal arguments give equal results"),
    ("definition", "the meaning of the operator"),
    ("sign", "a product of positive numbers is positive"),
    ("identity", "the two sides are one polynomial"),
    ("range", "more different values than the range holds"),
    ("partition", "each element is inside the other container or outside it"),
    ("universe", "a set has no more members than its sort has elements"),
];

pub(super) fn reason(rule: &str) -> &'static str {
    let found = REASONS.iter().find(|reason| reason.0 == rule);
    found.map_or("the meaning of the operator", |reason| reason.1)
}
