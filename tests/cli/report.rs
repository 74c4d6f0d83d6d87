//! `show --html`. These tests read the markup, and need no browser.

use std::collections::HashSet;

use nocert_certs::{Certificate, Claim, Digest, Entry, Node, Op, Step, Table, Term};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{Folder, TWO_APART, pigeons};

/// Every element that a page may have.
const TAGS: &str = "!DOCTYPE html head meta title style body main header footer section h1 h2 h3 h4 \
    h5 p pre div span a code strong small mark ul li dl dt dd details summary figure figcaption table \
    thead tbody tr th td svg defs marker g path rect circle polyline text";

/// What no page may exceed, whatever its certificate.
const LARGEST: usize = 2 << 20;

struct Page(String);

impl Page {
    /// Runs `show` with these arguments, and checks what must hold of any page.
    #[track_caller]
    fn of(folder: &Folder, args: &str, code: i32) -> Page {
        folder.run(&format!("show {args} --html page.html")).exits(code).says("report: page.html");
        let page = Page(String::from_utf8(folder.read("page.html")).unwrap());
        assert!(page.0.len() < LARGEST, "{} bytes", page.0.len());
        let (mut ids, mut links) = (HashSet::new(), Vec::new());
        for tag in page.0.split('<').skip(1).map(|rest| rest.split('>').next().unwrap()) {
            let name = tag.trim_start_matches('/').split(' ').next().unwrap();
            assert!(TAGS.split(' ').any(|known| known == name), "<{tag}>");
            for pair in tag.split('"').collect::<Vec<_>>().chunks_exact(2) {
                match pair[0].rsplit(' ').next().unwrap() {
                    "id=" => assert!(ids.insert(pair[1]), "{} twice", pair[1]),
                    "href=" => links.push(pair[1].strip_prefix('#').unwrap()),
                    attribute => {
                        assert!(!attribute.starts_with("on") && attribute != "src=", "<{tag}>")
                    }
                }
            }
        }
        assert!(links.iter().all(|link| ids.contains(link)), "a link leads nowhere");
        page
    }

    /// The text of the body, without its markup.
    fn text(&self) -> String {
        let body = self.0.split_once("<body>").unwrap().1;
        let pieces = body.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
        let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
        entities.iter().fold(pieces.collect(), |text: String, (from, to)| text.replace(from, to))
    }

    #[track_caller]
    fn opens_with(self, start: &str) -> Page {
        assert!(self.text().starts_with(start), "{}", self.text());
        self
    }

    #[track_caller]
    fn reads(self, part: &str) -> Page {
        assert!(self.text().contains(part), "no `{part}` in:\n{}", self.text());
        self
    }

    /// Asserts that some picture has this description.
    #[track_caller]
    fn draws(self, description: &str) -> Page {
        let pictures = self.0.split("aria-label=\"").skip(1);
        let all: Vec<_> = pictures.map(|rest| rest.split('"').next().unwrap()).collect();
        assert!(all.contains(&description), "no `{description}` in {all:#?}");
        self
    }

    fn between(&self, open: &str, close: &str) -> Vec<&str> {
        self.0.split(open).skip(1).map(|rest| rest.split(close).next().unwrap()).collect()
    }
}

fn solved(problem: &str) -> Folder {
    let folder = Folder::with(problem);
    folder.run("solve p.smt2").exits(0);
    folder
}

fn forge(folder: &Folder, change: impl FnOnce(&mut Entry)) {
    let mut certificate = Certificate::decode(&folder.read("p.smt2.ncert")).unwrap();
    change(&mut certificate.entries[0]);
    folder.write("p.smt2.ncert", certificate.encode());
}

const THREE: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
(assert (distinct a b)) (assert (distinct b c)) (assert (distinct a c))";

const CONTRADICTION: &str =
    "(declare-const p Bool) (declare-const q Bool) (declare-const idle Bool)
(assert (and p
             q))
(assert idle) (assert (not q))
(check-sat)";

#[test]
fn a_page_opens_with_the_verdict_the_digests_and_the_command() {
    let folder = solved(CONTRADICTION);
    let [problem, certificate] =
        ["p.smt2", "p.smt2.ncert"].map(|name| Digest::of(&folder.read(name)));
    let page = Page::of(&folder, "p.smt2.ncert", 0)
        .opens_with("Verified: the certificate proves every answer")
        .reads(&format!("p.smt2SHA-256 {problem}"))
        .reads(&format!("p.smt2.ncertSHA-256 {certificate}"))
        .reads("Repeat the checknocert-check p.smt2 p.smt2.ncert");
    assert_eq!(page.0, Page::of(&folder, "p.smt2", 0).0);
    folder.write("it's$(x).ncert", folder.read("p.smt2.ncert"));
    Page::of(&folder, "it's$(x).ncert --problem p.smt2 --max-work 9", 0)
        .reads(r"nocert-check p.smt2 'it'\''s$(x).ncert' --max-work 9");
}

#[test]
fn whatever_is_wrong_comes_first() {
    let folder = solved(CONTRADICTION);
    let bytes = folder.read("p.smt2.ncert");
    folder.write("alone.ncert", &bytes);
    Page::of(&folder, "alone.ncert", 3)
        .opens_with("Not checked: the problem is missing")
        .reads("None of it is verified")
        .reads("Query 1 claims: unsat");
    folder.write("cut.ncert", &bytes[..bytes.len() - 1]);
    Page::of(&folder, "cut.ncert --problem p.smt2", 1).opens_with("Rejected").reads("damaged");
    for (problem, code, opening, reason) in [
        (CONTRADICTION.replace("not q", "not p"), 1, "Rejected", "stale"),
        (CONTRADICTION.replace("not q", "not r"), 2, "Not checked", "other.smt2:4:"),
    ] {
        folder.write("other.smt2", problem);
        let page = Page::of(&folder, "alone.ncert --problem other.smt2", code);
        assert!(!page.opens_with(opening).reads(reason).0.contains("<mark>"));
    }
    Page::of(&folder, "other.smt2", 1).opens_with("Not checked: the certificate is missing");
    forge(&folder, |entry| {
        let Claim::Unsat(refutation) = &mut entry.claim else { panic!("it is unsat") };
        refutation.steps = vec![Step::Chain { clause: Vec::new(), hints: vec![0, 99] }];
    });
    Page::of(&folder, "p.smt2", 1).opens_with("Rejected").reads("(cover)").reads("Not verified");

    folder.write("p.smt2", format!("(set-info :status sat) {CONTRADICTION}"));
    folder.run("solve p.smt2").exits(1);
    Page::of(&folder, "p.smt2", 1).opens_with("Failed").reads("its :status is sat");
    folder.write("p.smt2", format!("{} (check-sat)", pigeons(20)));
    folder.run("solve p.smt2 --timeout 0.01").exits(3);
    Page::of(&folder, "p.smt2", 3).opens_with("Incomplete");
}

#[test]
fn wrong_usage_writes_no_page_and_destroys_no_input() {
    let folder = solved(CONTRADICTION);
    folder.write("proof", folder.read("p.smt2.ncert"));
    for (args, reason) in [
        ("p.smt2 --html p.smt2", "would overwrite"),
        ("p.smt2 --html p.smt2.ncert", "would overwrite"),
        ("proof --problem p.smt2 --html proof", "it is the input"),
        ("p.smt2 --html nowhere/page.html", "folder does not exist"),
        ("nothing.ncert --html page.html", "no such file"),
        ("p.smt2 --query 2 --html page.html", "1 query"),
        ("p.smt2 --json --html page.html", "cannot be used with"),
        ("examples --query 1 --html page.html", "not a folder"),
        ("examples", "add --html"),
    ] {
        folder.run(&format!("show {args}")).exits(2).says(reason);
    }
    assert!(!folder.path("page.html").exists());
    folder.run("check p.smt2 proof").exits(0);
}

#[test]
fn a_refutation_marks_its_assertions_and_its_steps_open() {
    for problem in [CONTRADICTION.into(), CONTRADICTION.replace('\n', "\r\n")] {
        let page =
            Page::of(&solved(&problem), "p.smt2", 0).reads("(assert idle)").reads("logicconjunct");
        let marked = ["marked", "(and p", "             q)", "(not q)"];
        assert_eq!(page.between("<mark>", "</mark>"), marked);
        let steps = page.between("<details class=\"step\">", "</details>");
        let (summary, opened) = steps.last().unwrap().split_once("</summary>").unwrap();
        assert!(summary.contains("contradiction") && opened.contains("href="));
    }
}

#[test]
fn of_a_long_problem_only_the_assertions_used_are_quoted() {
    for separator in ["\n", " "] {
        let filler = format!("(assert (or idle |é|)){separator}").repeat(2000);
        let problem =
            CONTRADICTION.replace("(assert idle)", &format!("(declare-const |é| Bool) {filler}"));
        let page = Page::of(&solved(&problem), "p.smt2", 0);
        assert!(page.between("<mark>", "</mark>").contains(&"(not q)"));
        assert!(page.text().matches("(or idle").count() < 5);
    }
}

#[test]
fn an_excerpt_says_where_it_is_cut_and_a_step_spells_out_its_abbreviations() {
    let bounds: String = (0..130).map(|bound| format!("(< x {bound})\n")).collect();
    let folder = solved(&format!(
        "(declare-fun f (Int) Int) (declare-const c Int)
        (assert (forall ((x Int)) (or (= (f x) x) (and\n{bounds}))))
        (assert (and (> c 0) (distinct (f c) c))) (check-sat)"
    ));
    Page::of(&folder, "p.smt2", 0).reads("(< x 6) …").reads(" is (forall ((x Int))");
}

#[test]
fn a_model_is_drawn() {
    let folder = solved(&format!(
        "{THREE} (declare-const twin U) (assert (= twin a))
        (declare-fun next (U) U) (assert (and (= (next a) b) (= (next b) c) (= (next c) c)))
        (declare-fun r (U U) Bool) (assert (forall ((x U) (y U)) (= (r x y) (and (= x b) (= y a)))))
        (declare-fun cost (U Bool) Int) (assert (= (cost b true) 77))
        (declare-datatype List ((nil) (cons (head U) (tail List))))
        (declare-datatype Pair ((pair (first U) (second Int))))
        (declare-const l List) (assert (= l (cons c (cons a (cons c nil)))))
        (declare-const both Pair) (assert (= both (pair b 4)))
        (declare-const s (Set U)) (assert (= s (set.insert a (set.singleton c))))
        (declare-const g (Bag U)) (assert (= g (bag b 3)))
        (declare-const m (Array Int U))
        (assert (= m (store (store ((as const (Array Int U)) a) 10 b) 9 c)))
        (check-sat)"
    ));
    Page::of(&folder, "p.smt2", 0)
        .reads("U has 3 elements")
        .draws("@U_0, denoted by a, twin")
        .draws("Arrows from a to b, b to c, c to c")
        .draws("Arrows from b to a")
        .reads("cost : U × Bool → Int1st \\ 2ndfalsetrue")
        .draws("[c, a, c]")
        .draws("Arrows from pair to b, pair to 4")
        .draws("{a, c}")
        .draws("{b × 3}")
        .draws("[9 ↦ c, 10 ↦ b, else ↦ a]");
}

#[test]
fn a_table_with_an_odd_key_is_listed_and_not_guessed() {
    let folder = solved(&format!(
        "{THREE} (declare-fun p (U) Bool) (assert (and (p a) (not (p b)) (not (p c)))) (check-sat)"
    ));
    Page::of(&folder, "p.smt2", 0).reads("atruebfalsecfalse");
    // The key `a` becomes `(ite (_ fmf.card U 9) a a')`, which has the same value.
    forge(&folder, |entry| {
        let Claim::Sat(solution) = &mut entry.claim else { panic!("it is sat") };
        let (nodes, tables) = (&mut entry.tables.terms, &mut solution.model.tables);
        let (other, table) = (tables[1].default, tables.last_mut().unwrap());
        let (sort, truth) = (table.domain[0], nodes[table.default.index()].sort);
        let (key, next) = (&mut table.rows[0].0[0], nodes.len());
        nodes.push(Node { op: Op::Card(sort, 9), sort: truth, args: Vec::new() });
        nodes.push(Node { op: Op::Ite, sort, args: vec![Term::at(next), *key, other] });
        *key = Term::at(next + 1);
    });
    Page::of(&folder, "p.smt2", 0).reads("(p (ite |U|≤9 @U_0 @U_1))= true(p _)= false otherwise");
}

#[test]
fn a_table_for_a_popped_namesake_is_not_shown() {
    let folder = solved(
        "(push 1) (declare-const x Int) (pop 1) (declare-const x Int) (declare-const y Int)
        (assert (and (= x 1) (= y 2))) (check-sat)",
    );
    forge(&folder, |entry| {
        let Claim::Sat(solution) = &mut entry.claim else { panic!("it is sat") };
        let tables = &mut solution.model.tables;
        tables.push(Table { op: Op::Function(0), ..tables[1].clone() });
    });
    assert!(!Page::of(&folder, "p.smt2", 0).reads("x = 1").text().contains("x = 2"));
}

#[test]
fn a_rule_comes_with_the_proof_of_what_cannot_be_evaluated() {
    let problem =
        "(declare-fun f (Int) Int) (assert (forall ((n Int)) (= (f n) (+ n 1)))) (check-sat)";
    Page::of(&solved(problem), "p.smt2", 0)
        .reads("(f x)= (+ x 1)")
        .reads("proved, not evaluated")
        .reads("given by the model");
}

#[test]
fn minimality_is_a_clique_or_a_graph_of_conflicts() {
    let folder = solved(&format!("{THREE} (check-sat)"));
    Page::of(&folder, "p.smt2", 0).reads("A clique. These 3 terms").draws("a ≠ b, a ≠ c, b ≠ c");
    forge(&folder, |entry| {
        let Claim::Sat(solution) = &mut entry.claim else { panic!("it is sat") };
        solution.minimality = None;
    });
    assert!(
        !Page::of(&folder, "p.smt2", 0).reads("A smaller model may exist").0.contains("clique")
    );

    // An odd cycle needs three colours, and has no triangle.
    folder.run("solve examples/exams.smt2").exits(0);
    let page = Page::of(&folder, "examples/exams.smt2", 0).reads("The conflicts in Sitting");
    assert!(!page.0.contains("clique"));
    assert_eq!(page.between("aria-label=\"", "\"").last().unwrap().matches('≠').count(), 5);
}

#[test]
fn minimality_explains_each_sort_and_draws_no_graph_that_fewer_colours_fit() {
    let problem = format!(
        "{THREE} (declare-sort V 0) (declare-fun g (V) Int) (declare-const x V) (declare-const y V)
        (declare-const z V) (assert (distinct x y)) (assert (< (g x) (g y) (g z))) (check-sat)"
    );
    let page = Page::of(&solved(&problem), "p.smt2", 0).reads("A clique. These 3 terms");
    assert_eq!(page.0.matches("<figure class=\"reason\">").count(), 2);

    // The one disequality that is asserted fits in two elements.
    let group =
        "(declare-sort U 0) (declare-fun m (U U) U) (declare-fun i (U) U) (declare-const e U)
        (assert (forall ((x U) (y U) (z U)) (= (m (m x y) z) (m x (m y z)))))
        (assert (forall ((x U)) (and (= (m e x) x) (= (m (i x) x) e))))
        (declare-const a U) (declare-const b U) (assert (distinct (m a b) (m b a))) (check-sat)";
    let page = Page::of(&solved(group), "p.smt2", 0).reads("Why U has 6 elements");
    let page = page.reads("It takes the sizes one at a time").reads("Ruled out by step");
    assert!(!page.0.contains("The conflicts in"));

    let folder = Folder::new();
    folder.run("solve examples/shifts.smt2").exits(0);
    let page = Page::of(&folder, "examples/shifts.smt2", 0).reads("Why Person has 2 elements");
    page.reads("Why Shift has 2 elements").reads("(when triage)");
}

#[test]
fn minmods_is_a_plot_and_arrangements_are_a_table() {
    let folder =
        Folder::with(&format!("{TWO_APART} (declare-sort V 0) (declare-sort W 0) (check-sat)"));
    folder.run("minmods examples/shifts.smt2 --cert m.ncert").exits(0);
    let page =
        Page::of(&folder, "m.ncert --problem examples/shifts.smt2", 0).reads("mincard, is 2");
    let mut dots = page.between("r=\"5.5\"><title>", "<");
    dots.sort_unstable();
    assert_eq!(dots, ["1, 4", "2, 2", "4, 1"]);
    folder.run("minmods p.smt2 --cert p.ncert").exits(0);
    Page::of(&folder, "p.ncert", 0).draws("The minimal sizes of U, V, W are [[2, 1, 1]]");

    folder.run("arrangements examples/queue.smt2 --terms x,y,z --cert a.ncert").exits(0);
    Page::of(&folder, "a.ncert --problem examples/queue.smt2", 0)
        .reads("x = y = z unsat")
        .reads("x = z y sat, with sizes Desk = 2");
}

#[test]
fn names_stay_text() {
    let [sort, first, second, function, variable] = [
        "</svg><img src=x onerror=alert(1)>",
        "</script><img src=x onerror=alert(2)>",
        "\" onload=\"alert(3)",
        "</title></style><iframe> &amp;",
        "--><b>",
    ];
    let folder = solved(&format!(
        "; </pre><script>alert(4)</script> \u{202e}
        (declare-sort |{sort}| 0) (declare-const |{first}| |{sort}|) (declare-const |{second}| |{sort}|)
        (declare-fun |{function}| (|{sort}|) |{sort}|) (assert (distinct |{first}| |{second}|))
        (assert (forall ((|{variable}| |{sort}|)) (distinct |{variable}| (|{function}| |{variable}|))))
        (check-sat) (assert (= |{first}| (|{function}| |{first}|))) (check-sat)"
    ));
    let mut page = Page::of(&folder, "p.smt2", 0).reads("control character").reads("\\u{202e}");
    for name in [sort, first, second, function, variable, "<script>alert(4)"] {
        page = page.reads(name);
    }
    assert!(!page.0.contains('\u{202e}'));
    if cfg!(unix) {
        folder.write("batch/<img>\".smt2", folder.read("p.smt2"));
        folder.write("batch/<img>\".smt2.ncert", folder.read("p.smt2.ncert"));
        Page::of(&folder, "batch", 0).reads("<img>\".smt2");
    }
}

#[test]
fn a_large_certificate_gives_a_bounded_page() {
    let folder = solved(&format!("{} (check-sat)", pigeons(7)));
    let page = Page::of(&folder, "p.smt2", 0)
        .reads("more steps are left out")
        .reads("The others begin at lines")
        .reads("contradiction");
    assert!(page.between("<details class=\"step\">", "</details>").len() <= 200);

    let goal = |n| format!("(push 1) (assert (< 0 x {})) (check-sat) (pop 1)\n", 1 + n / 2999);
    let folder =
        solved(&format!("(declare-const x Int) {}", (0..3000).map(goal).collect::<String>()));
    Page::of(&folder, "p.smt2", 0).reads("2,700 more queries").reads("Query 3000: sat");
    Page::of(&folder, "p.smt2 --query 1500", 0).reads("Query 1500: unsat");

    let name = |n| format!("{}{n}", "long".repeat(200));
    let constant =
        |n| format!("(declare-const {} (Array Int Int)) (declare-const c{n} U)", name(n));
    let constants: String = (0..3000).map(constant).collect();
    let folder = solved(&format!("(declare-sort U 0) {constants} (check-sat)"));
    Page::of(&folder, "p.smt2", 0).reads("and 2988 more").reads("more constants are left out");
}

#[test]
fn a_folder_lists_every_file_and_the_worst_first() {
    let folder = Folder::new();
    folder.run("solve examples").exits(0);
    let page = Page::of(&folder, "examples", 0).opens_with("Verified: every answer in");
    let digest = Digest::of(&folder.read("examples/swap.smt2.ncert")).to_string();
    page.reads("nocert-check examples").reads(&digest).reads("Sitting has 3 elements");

    folder.write("examples/lost/alone.smt2.ncert", folder.read("examples/jobs.smt2.ncert"));
    Page::of(&folder, "examples", 1).opens_with("Failed: 1 of").reads("the problem is missing");
    Page::of(&folder, "examples/lost", 1).opens_with("Failed: 1 of 1 file");
    folder.write("examples/swap.smt2.ncert", folder.read("examples/jobs.smt2.ncert"));
    Page::of(&folder, "examples", 1).opens_with("Failed: 2 of").reads("Rejectedswap.smt2");
    std::fs::create_dir(folder.path("empty")).unwrap();
    folder.run("show empty --html page.html").exits(2).says("no .smt2 file");
}

#[test]
fn a_verifiers_transcripts_have_a_page() {
    let folder = Folder::with(CONTRADICTION);
    for _ in 0..2 {
        let mut command = folder.command("-smt2 p.smt2");
        assert!(command.env("NOCERT_TRANSCRIPTS", "kept").output().unwrap().status.success());
    }
    Page::of(&folder, "kept", 0)
        .opens_with("Verified: every answer in 2 files")
        .reads("2 verified unsat");
}

const CLAIMS: &[(&str, &str)] = &[
    ("solve", "access"),
    ("solve", "swap"),
    ("solve", "queue"),
    ("minmods", "shifts"),
    ("arrangements", "queue"),
];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn a_mutated_certificate_gets_a_page_with_the_checkers_verdict(
        (command, name) in select(CLAIMS),
        place: Index,
        digit in 0..10u8,
    ) {
        let folder = Folder::new();
        folder.write("p.smt2", folder.read(&format!("examples/{name}.smt2")));
        folder.run(&format!("{command} p.smt2 --cert p.smt2.ncert")).exits(0);
        let sound = Certificate::decode(&folder.read("p.smt2.ncert")).unwrap();
        let mut json = serde_json::to_vec(&sound).unwrap();
        let digits: Vec<usize> = (0..json.len()).filter(|&at| json[at].is_ascii_digit()).collect();
        json[*place.get(&digits)] = b'0' + digit;
        let forged = serde_json::from_slice::<Certificate>(&json);
        prop_assume!(forged.is_ok());
        folder.write("p.smt2.ncert", forged.unwrap().encode());
        Page::of(&folder, "p.smt2", folder.run("check p.smt2").code);
    }
}

#[test]
fn a_model_stands_beside_the_assertions_but_not_beside_a_bound_name() {
    let folder = solved(
        "(declare-const x Int) (define-fun big () Bool (> x 41)) (assert big) (assert (< |x| 43))
         (assert (let ((x 1)) (= x 1))) (check-sat)",
    );
    let page = Page::of(&folder, "p.smt2", 0).reads("(> x42 41)").reads("(< |x|42 43)");
    page.reads("(let ((x 1)) (= x 1))");
}

#[test]
fn a_proof_leads_through_defined_names_and_says_nothing_twice() {
    let padding = "; a long problem\n".repeat(200);
    let folder = solved(&format!(
        "(declare-const p Bool)\n(define-fun t1 () Bool (not p))\n{padding}(define-fun unused () Bool p)
         {padding}(define-fun t2 () Bool (and p t1))\n(assert t2)\n(check-sat)"
    ));
    let page = Page::of(&folder, "p.smt2", 0).reads("(define-fun t1 () Bool (not p))");
    assert!(!page.text().contains("unused"));
    assert_eq!(page.0.matches("<strong>contradiction").count(), 1);
}

#[test]
fn a_page_shows_vacuity_the_core_and_an_optimum() {
    let names = "(declare-const n Int)\n(assert (! (< 0 n) :named <low>))\n(assert (! (< n 0) :named high))";
    let folder = solved(&format!("{names} (assert true) (check-sat)"));
    Page::of(&folder, "p.smt2", 0).reads("Vacuous. The proof uses nothing of the goal");
    Page::of(&folder, "p.smt2 --require-nonvacuous", 1).reads("p.smt2.ncert --require-nonvacuous");
    folder.write("p.smt2", format!("{names} (check-sat)"));
    folder.run("solve p.smt2 --nonvacuous --minimal-core").exits(0);
    let page =
        Page::of(&folder, "p.smt2", 0).reads("Not vacuous.").reads("A model of all but the goal");
    page.reads("minimal core: line 2 (<low>), line 3 (high)")
        .reads("A model of the core without line 3");
    folder.run("solve examples/workshop.smt2").exits(0);
    let page = Page::of(&folder, "examples/workshop.smt2", 0).reads("finish11proved optimal");
    page.reads("Why objective 1 cannot be better than 11");
}
