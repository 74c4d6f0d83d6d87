//! The papers' definitions, as properties: smooth, strong witness, and the two constructions that
//! make shiny and strongly polite the same.

use nocert::Method;
use proptest::prelude::*;

use crate::formulas::{EQUALITY, FINITE, Term, formulas, script};
use crate::{answers, minmods, oracle, run, seeded, sizes};

fn has_constant_array(formulas: &[Term]) -> bool {
    format!("{formulas:?}").contains("as const")
}

/// The constants of a sort that the script declares.
fn constants_of(script: &str, sort: &str) -> Vec<String> {
    let constant = |line: &str| {
        let rest = line.strip_prefix("(declare-const ").or(line.strip_prefix("(declare-fun "))?;
        let (name, signature) = rest.split_once(' ')?;
        (signature.trim_start_matches("() ") == format!("{sort})")).then(|| name.to_string())
    };
    script.lines().filter_map(constant).collect()
}

fn is_sat(script: &str) -> bool {
    sizes(&answers(script, Method::Auto).unwrap()[0], &[]).is_some()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_theories_are_smooth(formulas in formulas(FINITE, 4), more in 0..2usize) {
        prop_assume!(!has_constant_array(&formulas));
        let text = script(FINITE, &formulas, None);
        if let Some(found) = sizes(&answers(&text, Method::Auto).unwrap()[0], &["U", "V"]) {
            let mut larger = [found[0], found[1]];
            larger[more] += 1;
            prop_assert_ne!(oracle::has_model(&formulas, larger), Some(false));
            let exactly = |sort, n| format!("(_ fmf.card {sort} {n}) (not (_ fmf.card {sort} {}))", n - 1);
            let query = format!("(check-sat-assuming ({} {}))", exactly("U", larger[0]), exactly("V", larger[1]));
            prop_assert!(is_sat(&text.replace("(check-sat)", &query)));
        }
    }

    /// Under any arrangement, a witness that has a model has one whose elements are its variables.
    #[test]
    fn the_witness_is_strong(formulas in formulas(FINITE, 3), classes in prop::collection::vec(0..3usize, 30)) {
        prop_assume!(!has_constant_array(&formulas));
        let (code, witness) = run("witness", &script(FINITE, &formulas, None), &[]);
        prop_assert_eq!(code, 0, "{}", witness);
        let (mut arrangement, mut bounds) = (String::new(), String::new());
        for sort in ["U", "V"] {
            let (variables, mut firsts) = (constants_of(&witness, sort), Vec::<(usize, &String)>::new());
            for (variable, &class) in variables.iter().zip(classes.iter().cycle()) {
                for (other, first) in &firsts {
                    arrangement += &format!("({} {variable} {first})", if *other == class { "=" } else { "distinct" });
                }
                firsts.extend(firsts.iter().all(|first| first.0 != class).then_some((class, variable)));
            }
            bounds += &format!("(_ fmf.card {sort} {})", firsts.len());
        }
        let under = |assumptions: &str| is_sat(&witness.replace("(check-sat)", &format!("(check-sat-assuming ({assumptions}))")));
        prop_assert_eq!(under(&arrangement), under(&(arrangement.clone() + &bounds)));
    }

    #[test]
    fn both_witnesses_keep_minmods(formulas in formulas(FINITE, 3)) {
        let text = script(FINITE, &formulas, Some(3));
        let expected = oracle::minmods(&formulas, 3).ok_or(TestCaseError::reject("too slow"))?;
        for flags in [&[][..], &["--from-minmods"]] {
            let (code, witness) = run("witness", &text, flags);
            prop_assert_eq!(code, 0, "{}", witness);
            prop_assert_eq!(&minmods(&witness), &expected);
        }
    }

    #[test]
    fn minmods_from_the_witness_is_minmods(formulas in formulas(EQUALITY, 2)) {
        let text = script(EQUALITY, &formulas, None);
        let (code, witness) = run("witness", &text, &["--to-minmods"]);
        prop_assert_eq!(code, 0, "{}", witness);
        let expected = format!("; minmods: {:?}", minmods(&text));
        prop_assert_eq!(witness.lines().last(), Some(&expected[..]));
    }
}
