use nocert_checker::Limits;
use nocert_checker::smtlib::Reader;

use super::*;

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
fn a_literal_and_its_negation_look_alike() {
    let (reader, term) = read("(or (p a) (not (p ?1)))");
    let mut printer = Printer::new(&reader.terms, Audience::Person);
    printer.follow_signs_of(&[term]);
    assert_eq!(printer.literal(term), "(or (p a) (not (p ?1)))");
    assert_eq!(printer.literal(!term), "¬(or (p a) (not (p ?1)))");
}
