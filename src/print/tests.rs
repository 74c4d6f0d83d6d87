use nocert_checker::Limits;
use nocert_checker::smtlib::Reader;

use super::*;
use crate::input::Input;

const DECLARATIONS: &str = "
    (declare-sort U 0) (declare-fun f (U U) U) (declare-fun p (U) Bool)
    (declare-const a U) (declare-const |b c| U) (declare-const ?1 U)
    (declare-const n Int) (declare-const r Real) (declare-const w (_ BitVec 6))
    (declare-const twice Int) (declare-const twice Bool)
    (declare-const m (Array U Int)) (declare-const s (Set U)) (declare-const g (Bag U))
    (declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))
    (declare-datatype Either (par (L R) ((left (l L)) (right (rt R)))))
    (declare-const xs (List U))";

fn read_all(reader: &mut Reader, text: &str) -> Vec<nocert_certs::Term> {
    let terms = reader.read_terms(&format!("({text})"), Default::default(), |_, _| None);
    terms.unwrap().into_iter().map(|(term, _)| term).collect()
}

fn read(text: &str) -> (Reader, Term) {
    let mut reader = Reader::new(Limits::default());
    assert!(reader.next_query(DECLARATIONS).unwrap().is_none());
    let term = read_all(&mut reader, text)[0];
    (reader, term)
}

/// The term as it is printed, which must read back as the same term.
fn printed(text: &str) -> String {
    let (mut reader, term) = read(text);
    let mut printer = Printer::new(&reader.terms, Audience::Program);
    let (line, page) = (printer.line(term), printer.term(term, 2));
    assert_eq!(read_all(&mut reader, &format!("{line} {page}")), [term, term]);
    line
}

#[test]
fn terms_keep_their_usual_spelling() {
    for text in [
        "(or (p a) (not (p |b c|)))",
        "(distinct a |b c| ?1)",
        "(ite (p a) (- n) (+ n (* (- 3) n)))",
        "(< r (- (/ 1.0 3.0)))",
        "(<= (to_real n) 2.0)",
        "(div n 0)",
        "(/ r 0.0)",
        "(as twice Int)",
        "(concat #x0f ((_ extract 2 1) (bvadd w #b000101)))",
        "(select (store ((as const (Array U Int)) 0) a n) a)",
        "(set.member a (set.minus s (set.union (as set.empty (Set U)) (set.singleton a))))",
        "(bag.count a (bag.union_disjoint g (bag a 2)))",
        "((_ is cons) (tail xs))",
        "(cons a (as nil (List U)))",
        "((as left (Either U Int)) a)",
        "(not (_ fmf.card U 3))",
    ] {
        assert_eq!(printed(text), text);
    }
}

#[test]
fn bound_names_avoid_those_of_the_script() {
    assert_eq!(
        printed("(exists ((x U)) (forall ((y U)) (p (f x (f y ?1)))))"),
        "(exists ((??x1 U)) (forall ((??x2 U)) (p (f ??x1 (f ??x2 ?1)))))"
    );
}

/// The last assertion as it is printed with the script's names. It must read back as the same term.
fn with_names(script: &str) -> String {
    let (mut input, text) = (Input::new(Limits::default()), format!("{DECLARATIONS} {script}"));
    assert!(input.next_query(&text).unwrap().is_none());
    let (terms, term) = (&input.reader.terms, input.reader.assertions().last().unwrap().term);
    let names = VariableNames::of(terms, &input.hints);
    let line = Printer::new(terms, Audience::Program).with_variable_names(&names).line(term);
    assert_eq!(read_all(&mut input.reader, &line), [term], "{line}");
    line
}

#[test]
fn variables_keep_their_names_unless_one_would_capture() {
    for formula in [
        "(exists ((x U)) (forall ((|y z| U) (k Int)) (p (f x |y z|))))",
        "(forall ((a U)) (p a))",
        "(forall ((x U)) (and (p x) (forall ((x Int)) (<= x n))))",
        "(forall ((?x1 U)) (p ?x1))",
    ] {
        assert_eq!(with_names(&format!("(assert {formula})")), formula);
    }
    for (formula, printed) in [
        ("(let ((c a)) (forall ((a U)) (p (f a c))))", "(forall ((a_1 U)) (p (f a_1 a)))"),
        (
            "(forall ((x U)) (let ((c x)) (exists ((x U)) (p (f x c)))))",
            "(forall ((x U)) (exists ((x_1 U)) (p (f x_1 x))))",
        ),
        (
            "(let ((c (as twice Int))) (forall ((twice Int)) (<= twice c)))",
            "(forall ((twice_1 Int)) (<= twice_1 (as twice Int)))",
        ),
        ("(forall ((??1 U)) (p ??1))", "(forall ((??1_1 U)) (p ??1_1))"),
    ] {
        assert_eq!(with_names(&format!("(assert {formula})")), printed);
    }
}

#[test]
fn a_made_up_name_does_not_capture_one_of_the_script() {
    let (mut reader, term) = read("(forall ((x U)) (exists ((y U)) (p (f x y))))");
    let mut names = VariableNames::default();
    names.add(&reader.terms, term, ["??x1"].into_iter());
    let line =
        Printer::new(&reader.terms, Audience::Program).with_variable_names(&names).line(term);
    assert_eq!(read_all(&mut reader, &line), [term], "{line}");
}

#[test]
fn the_use_of_a_definition_has_the_names_of_its_body() {
    let definition = "(define-fun hit ((t U)) Bool (exists ((a U)) (p (f a t))))";
    let mut input = Input::new(Limits::default());
    let text = format!("{DECLARATIONS} {definition} (assert (and (hit |b c|) (hit a)))");
    assert!(input.next_query(&text).unwrap().is_none());
    let (terms, term) = (&input.reader.terms, input.reader.assertions()[0].term);
    let names = VariableNames::of(terms, &input.hints);
    assert_eq!(
        Printer::new(terms, Audience::Person).with_variable_names(&names).line(term),
        "(and (exists ((a U)) (p (f a |b c|))) (exists ((a_1 U)) (p (f a_1 a))))"
    );
}

fn doubled(leaf: &str, times: usize) -> String {
    format!("(let ((t {leaf})) {}t{})", "(let ((t (f t t))) ".repeat(times), ")".repeat(times))
}

#[test]
fn shared_terms_are_written_once() {
    assert!(printed(&doubled("a", 200)).len() < 10_000);
    assert!(printed(&format!("(forall ((x U)) (p {}))", doubled("x", 200))).len() < 10_000);
}

#[test]
fn a_name_does_not_reach_under_a_quantifier_that_binds_its_variable_again() {
    let open = format!("(p {})", doubled("x", 5));
    let text = format!("(let ((inner (forall ((x U)) {open}))) (forall ((x U)) (= {open} inner)))");
    let (reader, term) = read(&text);
    let line = Printer::new(&reader.terms, Audience::Program).line(term);
    let inner = &line[line.rfind("(forall").unwrap()..];
    let variable = inner["(forall ((".len()..].split(' ').next().unwrap();
    assert!(inner.contains(&format!("(f {variable} {variable})")), "{line}");
}

#[test]
fn a_deep_term_takes_neither_stack_nor_indentation() {
    let depth = 100_000;
    let text = format!("{}a{}", "(f a ".repeat(depth), ")".repeat(depth));
    assert_eq!(printed(&text), text);
    let (reader, term) = read(&text);
    assert!(Printer::new(&reader.terms, Audience::Program).term(term, 0).len() < 2 * text.len());
}

#[test]
fn a_person_is_spared_the_depths_of_nested_quantifiers() {
    let depth = 10 * DEEPEST;
    let (reader, term) =
        read(&format!("{}(p a){}", "(forall ((x U)) ".repeat(depth), ")".repeat(depth)));
    let line = Printer::new(&reader.terms, Audience::Person).line(term);
    assert_eq!((line.matches("forall").count(), line.matches('…').count()), (DEEPEST, 1));
}

#[test]
fn a_literal_and_its_negation_look_alike() {
    let (reader, term) = read("(or (p a) (not (p ?1)))");
    let mut printer = Printer::new(&reader.terms, Audience::Person);
    printer.follow_signs_of(&[term]);
    assert_eq!(printer.literal(term), "(or (p a) (not (p ?1)))");
    assert_eq!(printer.literal(!term), "¬(or (p a) (not (p ?1)))");
}

#[test]
fn a_deep_nest_reads_back_with_its_sharing_and_without_capture() {
    let depth = 3 * DEEP;
    let level = |n: usize| match n % 3 {
        0 => "(forall ((x U)) (and (p (f x a)) ".to_owned(),
        1 => "(exists ((a U)) (or (p (f a x)) ".to_owned(),
        _ => "(forall ((y U)) (let ((x (f x (f y y)))) ".to_owned(),
    };
    let doubled = "(let ((x (f x x))) ".repeat(40);
    let opened: String = (0..depth).map(level).collect();
    let text = format!("{opened}{doubled}(p (f x |b c|)){}", ")".repeat(2 * depth + 40));
    assert!(printed(&text).len() < 2 * text.len());
}
