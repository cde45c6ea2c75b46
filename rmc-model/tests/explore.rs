//! The explorer and the language models, on tests whose verdicts the papers give.

use rmc_model::explore::{Bounds, Error, Outcomes, explore, find, why};
use rmc_model::model::Model::{self, C11, Rc11, Rmc, Sc};
use rmc_model::test::Test;
use rmc_model::{graph, parse, report};

/// A C test in shorthand: `W(x,1,release)`, `R(x,acquire)`, `ADD(x,1,relaxed)` and `F(seq_cst)`. `d` is plain.
fn test(threads: &[&str], condition: &str) -> Test {
    let mut text = String::from("C sample\n{}\n");
    for (index, body) in threads.iter().enumerate() {
        let mut body = body
            .replace("W(", "atomic_store_explicit(")
            .replace("R(", "atomic_load_explicit(");
        body = body
            .replace("ADD(", "atomic_fetch_add_explicit(")
            .replace("F(", "atomic_thread_fence(");
        for order in ["relaxed", "consume", "acquire", "release", "seq_cst"] {
            body = body.replace(order, &format!("memory_order_{order}"));
        }
        text += &format!("P{index}(atomic_int *x, atomic_int *y, int *d) {{ {body} }}\n");
    }
    parse::parse(&format!("{text}exists ({condition})")).unwrap()
}

fn outcomes(test: &Test, model: Model) -> Outcomes {
    explore(test, model, Bounds::default()).unwrap()
}

fn observe(threads: &[&str], condition: &str, model: Model) -> &'static str {
    report::observation(&outcomes(&test(threads, condition), model))
}

const STALE: &str = r"1:r=1 /\ 1:s=0";

#[test]
fn message_passing_needs_both_halves() {
    for model in [C11, Rc11] {
        for (write, read, expected) in [
            ("release", "acquire", "Never"),
            ("relaxed", "acquire", "Sometimes"),
            ("release", "relaxed", "Sometimes"),
        ] {
            let threads = [
                &*format!("W(x,1,relaxed); W(y,1,{write});"),
                &format!("int r = R(y,{read}); int s = R(x,relaxed);"),
            ];
            assert_eq!(
                observe(&threads, STALE, model),
                expected,
                "{write} and {read} under {model}"
            );
        }
    }
}

#[test]
fn consume_orders_only_what_depends_on_it() {
    let writer = "W(x,1,relaxed); W(y,1,release);";
    assert_eq!(
        observe(
            &[
                writer,
                "int r = R(y,consume); int s = R(x + (r ^ r),relaxed);"
            ],
            STALE,
            C11
        ),
        "Never"
    );
    assert_eq!(
        observe(
            &[writer, "int r = R(y,consume); int s = R(x,relaxed);"],
            STALE,
            C11
        ),
        "Sometimes"
    );
}

#[test]
fn an_update_continues_a_release_sequence_and_a_write_ends_it() {
    for model in [C11, Rc11] {
        for (third, expected) in [
            ("ADD(y,1,relaxed);", "Never"),
            ("if (R(y,relaxed)) W(y,2,relaxed);", "Sometimes"),
        ] {
            let threads = [
                "W(x,1,relaxed); W(y,1,release);",
                "int r = R(y,acquire); int s = R(x,relaxed);",
                third,
            ];
            assert_eq!(observe(&threads, r"1:r=2 /\ 1:s=0", model), expected);
        }
    }
}

#[test]
fn only_the_repaired_model_forbids_load_buffering() {
    let threads = [
        "int r = R(x,relaxed); W(y,1,relaxed);",
        "int r = R(y,relaxed); W(x,1,relaxed);",
    ];
    assert_eq!(
        [C11, Rc11, Sc].map(|model| observe(&threads, r"0:r=1 /\ 1:r=1", model)),
        ["Sometimes", "Never", "Never"]
    );
}

#[test]
fn only_the_repaired_model_lets_fences_restore_sequential_consistency() {
    let reader = |a, b| format!("int r = R({a},relaxed); F(seq_cst); int s = R({b},relaxed);");
    let threads = [
        "W(x,1,relaxed);",
        &reader("x", "y"),
        "W(y,1,relaxed);",
        &reader("y", "x"),
    ];
    let disagree = r"1:r=1 /\ 1:s=0 /\ 3:r=1 /\ 3:s=0";
    assert_eq!(
        [C11, Rc11].map(|model| observe(&threads, disagree, model)),
        ["Sometimes", "Never"]
    );
}

#[test]
fn no_value_comes_out_of_thin_air_but_a_false_dependency_blocks_nothing() {
    let copy = |value: &str| {
        [
            format!("int r = R(x,relaxed); W(y,{value},relaxed);"),
            "int r = R(y,relaxed); W(x,r,relaxed);".into(),
        ]
    };
    let observe = |[a, b]: [String; 2]| observe(&[&a, &b], "0:r=1", C11);
    assert_eq!(observe(copy("r")), "Never");
    assert_eq!(observe(copy("r + 1 - r")), "Sometimes");
}

#[test]
fn a_race_is_flagged_unless_synchronisation_orders_it() {
    for model in [C11, Rc11] {
        for (order, racy) in [("acquire", false), ("relaxed", true)] {
            let reader = format!("int s = 1; int r = R(y,{order}); if (r) s = *d;");
            let test = test(&["*d = 1; W(y,1,release);", &reader], STALE);
            assert_eq!(
                report::outcomes(&test, &outcomes(&test, model)).contains("Flag *undef*"),
                racy
            );
        }
    }
}

#[test]
fn a_race_counts_even_if_the_execution_never_ends() {
    let threads = [
        "if (*d) W(x,1,relaxed);",
        "*d = 1;",
        "while (!R(x,relaxed)) {}",
    ];
    assert!(outcomes(&test(&threads, "x=1"), Rmc).racy);
}

#[test]
fn a_weak_compare_exchange_may_fail_on_every_turn_of_a_counted_loop() {
    let attempt = "int e = 0; atomic_compare_exchange_weak(x, &e, 1);";
    assert_eq!(
        observe(
            &[&format!("for (int i = 0; i < 5; i++) {{ {attempt} }}")],
            "x=0",
            Sc
        ),
        "Sometimes"
    );
}

#[test]
fn a_counted_loop_runs_to_its_end_and_a_waiting_one_is_cut_short() {
    let counted = outcomes(
        &test(&["for (int i = 0; i < 6; i++) ADD(x,1,relaxed);"], "x=6"),
        Sc,
    );
    assert_eq!(
        (report::observation(&counted), counted.cut_short),
        ("Always", false)
    );
    let waiting = outcomes(
        &test(
            &["W(x,1,relaxed);", "int r = 0; while (!R(x,relaxed)) r++;"],
            "1:r=0",
        ),
        Sc,
    );
    assert_eq!((waiting.states.len(), waiting.cut_short), (3, true));
}

#[test]
fn what_cannot_be_explored_is_refused() {
    let refusal =
        |threads: &[&str], bounds| explore(&test(threads, "x=0"), Sc, bounds).unwrap_err();
    let usual = Bounds::default();
    assert_eq!(
        refusal(&[&"W(x,1,relaxed);".repeat(200)], usual),
        Error::TooManyEvents
    );
    assert_eq!(
        refusal(&[&"if (R(x,relaxed)) {}".repeat(40)], usual),
        Error::TooManyPaths(0)
    );
    assert_eq!(
        refusal(
            &["W(x,1,relaxed);"; 12],
            Bounds {
                candidates: 1000,
                ..usual
            }
        ),
        Error::TooManyExecutions(1000)
    );
    assert_eq!(
        refusal(&["W(x + R(y,relaxed) + 1,1,relaxed);"], usual),
        Error::BadAddress { thread: 0, line: 3 }
    );
}

#[test]
fn a_forbidden_outcome_has_an_axiom_and_a_cycle() {
    let test = test(
        &[
            "W(x,1,seq_cst); int r = R(y,seq_cst);",
            "W(y,1,seq_cst); int r = R(x,seq_cst);",
        ],
        r"0:r=0 /\ 1:r=0",
    );
    let wanted = |state: &[u64]| test.condition.holds(&test, state);
    assert!(
        find(&test, Sc, Bounds::default(), wanted)
            .unwrap()
            .is_none()
    );
    let reasons = why(&test, Sc, Bounds::default(), wanted).unwrap();
    let relations: Vec<&str> = reasons[0]
        .0
        .cycle
        .iter()
        .map(|&(_, relation)| relation)
        .collect();
    assert_eq!(
        (reasons[0].0.axiom, &relations[..]),
        ("sequential-consistency", &["po", "fr", "po", "fr"][..])
    );
}

#[test]
fn an_incoherent_outcome_is_explained_too() {
    let test = test(
        &[
            "W(x,1,relaxed);",
            "int r = R(x,relaxed); int s = R(x,relaxed);",
        ],
        STALE,
    );
    let reasons = why(&test, Rmc, Bounds::default(), |state| {
        test.condition.holds(&test, state)
    })
    .unwrap();
    assert_eq!(reasons[0].0.axiom, "coherence");
}

#[test]
fn a_name_stays_text_in_a_graph() {
    let test = Test {
        name: r#"a"];\N&lt;"#.into(),
        ..test(&["W(x,1,relaxed);"], "x=1")
    };
    let (_, execution) = find(&test, Sc, Bounds::default(), |_| true)
        .unwrap()
        .unwrap();
    assert!(graph::dot(&test, &execution, None).contains(r#"label="a\"];\\N&amp;lt;: allowed";"#));
}

#[test]
fn the_no_ops_of_nested_actions_count_as_events() {
    let stores = "*x = 1;".repeat(120);
    let nested = format!("{}0{};", "L(a, ".repeat(20), ")".repeat(20));
    for after in ["", "*x = 2;"] {
        let text = format!("RMC t {{}} P0(int *x) {{ {stores} {nested} {after} }}");
        let outcomes = explore(&parse::parse(&text).unwrap(), Rmc, Bounds::default());
        assert_eq!(outcomes.unwrap_err(), Error::TooManyEvents);
    }
}
