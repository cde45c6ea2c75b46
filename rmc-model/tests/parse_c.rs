//! What the threads of C and RMC tests are lowered to. `rmc-crosscheck` compares their values with compilers'.

use rmc_model::explore::{Bounds, explore};
use rmc_model::model::Model;
use rmc_model::parse::parse;
use rmc_model::program::{Instruction, Thread};
use rmc_model::test::Test;

#[track_caller]
fn test(dialect: &str, body: &str, clauses: &str) -> Test {
    let text = format!(
        "{dialect} t {{ x=1; y=2; int v[3]={{10,20,30}}; p=v; }}
         P0(atomic_int *x, volatile int *y, int *v, _Atomic(int *) *p) {{ int c; {body} }} {clauses}"
    );
    parse(&text).unwrap_or_else(|error| panic!("{error}\n{body}"))
}

/// The final value of `r`.
#[track_caller]
fn result(body: &str) -> i64 {
    let test = test("RMC", body, "locations [0:r]");
    let states = explore(&test, Model::Sc, Bounds::default()).unwrap().states;
    assert_eq!(states.len(), 1, "{body}");
    states.first().unwrap()[0] as i64
}

/// The instructions but assignments, each with the tags around it.
fn outline(thread: &Thread) -> String {
    let words = thread.code.iter().filter_map(|line| {
        let word = match &line.instruction {
            Instruction::Load(_, access) => format!("R.{:?}", access.order),
            Instruction::Store(access, _) => format!("W.{:?}", access.order),
            Instruction::Update(update) => match &update.comparison {
                Some(c) if c.weak => format!("weak.{:?}.{:?}", update.write_order, c.failure_order),
                Some(c) => format!("CAS.{:?}.{:?}", update.write_order, c.failure_order),
                None => format!("U.{:?}", update.write_order),
            },
            Instruction::Fence(fence) => format!("{fence:?}"),
            Instruction::Branch(..) => "branch".into(),
            Instruction::Begin(action) => format!("{}:", thread.actions[*action]),
            Instruction::Bind(_) => "bind".into(),
            _ => return None,
        };
        let tags = line
            .actions
            .iter()
            .map(|&a| format!("{}/", thread.actions[a]));
        Some(tags.collect::<String>() + &word)
    });
    words.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(dialect: &str, body: &str, expected: &str) {
    assert_eq!(
        outline(&test(dialect, body, "").threads[0]),
        expected,
        "{body}"
    );
}

#[test]
fn values_follow_c() {
    for (body, expected) in [
        ("int r = 2147483647; r++;", -2147483648),
        ("long r = 1l << 63; r /= -1;", i64::MIN),
        ("int r = -1 < 1u;", 0),
        ("int r = -1l < 1u;", 1),
        ("long r = 0xffffffff + 1;", 0),
        ("long r = 4294967295 + 1;", 1 << 32),
        ("int r = -7 / 2 * 10 + -7 % 2;", -31),
        (
            "int r = 010 + 0b11 + (-8 >> 1) + sizeof(long) + sizeof *y;",
            19,
        ),
        ("unsigned char r = 200; r += 100;", 44),
        ("bool b = 256; int r = b + b;", 2),
        (
            "int *q = &v[2]; int r = q[-1] + *(1 + v) + 2[v] + (q - v);",
            72,
        ),
        ("atomic_fetch_add(p, 2); int r = **p;", 30),
        ("int q = *p; int r = q[1];", 20),
        ("int r = (*y)++; r = r * 10 + (*y *= 2);", 26),
        ("*x <<= 3; int r = --*x;", 7),
        (
            "int r = rmc_store(x, -3) + rmc_fetch_sub(x, 1) + rmc_load(x);",
            -10,
        ),
        ("int r = 5; rmc_compare_exchange(x, &r, 7);", 1),
        ("int r = 1; r = rmc_compare_exchange_sc(x, &r, 7) + *x;", 8),
        ("atomic_compare_exchange_strong(x, v, 7); int r = v[0];", 1),
        ("v++; int r = *v;", 20),
    ] {
        assert_eq!(result(body), expected, "{body}");
    }
}

#[test]
fn effects_go_left_to_right_and_short_circuit() {
    for (body, expected) in [
        ("int r = 1; r = r + (r = 5) * r++;", 26),
        ("int r = 1; r += (r = 5);", 6),
        ("v[c] = ++c; int r = v[0];", 1),
        (
            "int r = 0; 0 && r++; 1 || r++; 1 && (r += 10); 0 || (r += 100);",
            110,
        ),
        ("int r = *x ? c++ : c--; r += c;", 1),
        ("int r = *x; r = r ? -4 : 9;", -4),
    ] {
        assert_eq!(result(body), expected, "{body}");
    }
}

#[test]
fn control_flow_follows_c() {
    for (body, expected) in [
        (
            "int r = 0; for (int i = 0; i < 9; i++) { if (i == 1) continue; if (i == 6) break; r += i; }",
            14,
        ),
        ("int r = 0; do r++; while (0); while (r < 5) r += 3;", 7),
        (
            "int r = 0; switch (*y) { case 1: r += 1; case 2: r += 2; case 3: r += 4; break; default: r = 9; }",
            6,
        ),
        (
            "int r = 0; switch (*y) { default: r += 1; case 7: r += 2; }",
            3,
        ),
        (
            "int r = 0; top: if (++r < 4) goto top; goto end; r = 9; end:",
            4,
        ),
        ("int r = 1; if (*x) return 3; r = 2;", 1),
    ] {
        assert_eq!(result(body), expected, "{body}");
    }
}

#[test]
fn a_name_is_one_register_unless_it_is_shadowed() {
    for (body, expected) in [
        ("int r = 1; { int r = 2; r++; }", 1),
        ("{ long r = 2; } int r = 1;", 1),
        ("if (!*x) { int r = 1; } else { int r = 2; }", 2),
        ("if (!*x) { int r = 1; }", 0),
        ("{ int s = 4; } r = s; int r = r + 1;", 5),
        ("q = v; r = q[1];", 20),
        ("LS(a, int s = 3, t = 4); int r = s * t;", 12),
        ("int r = (* x) (* a (small) comment *) + (*(int *)y);", 3),
    ] {
        assert_eq!(result(body), expected, "{body}");
    }
}

#[test]
fn each_access_has_its_order() {
    check(
        "RMC",
        "*x = *y; *x += 1; *v += 1;",
        "R.Plain W.SeqCst U.SeqCst R.Plain W.Plain",
    );
    check("C", "*x = *y; *x += 1;", "R.Plain W.Plain R.Plain W.Plain");
    check(
        "RMC",
        "rmc_init(x, 0); rmc_store(x, rmc_load_sc(x)); rmc_exchange(x, 1); rmc_fetch_or_sc(x, 1);
         rmc_compare_exchange_weak(x, &c, 1); rmc_push(); rmc_push_here(); rmc_noop();",
        "W.Plain R.SeqCst W.Relaxed U.Relaxed U.SeqCst weak.Relaxed.Relaxed Push PushHere Noop",
    );
    check(
        "C",
        "atomic_load_explicit(x, memory_order_consume); atomic_store(x, 1);
         atomic_fetch_and_explicit(x, 1, memory_order_acq_rel); atomic_thread_fence(memory_order_release);
         atomic_compare_exchange_strong_explicit(x, v, 1, memory_order_acquire, memory_order_relaxed);",
        "R.Consume W.SeqCst U.AcquireRelease Language(Release) R.Plain CAS.Acquire.Relaxed branch W.Plain",
    );
}

#[test]
fn only_effects_need_branches() {
    check("C", "c = *y; c = c ? c && c > 1 : !c || c;", "R.Plain");
    check("C", "c = c && *y;", "branch R.Plain");
}

#[test]
fn labels_become_actions() {
    check(
        "RMC",
        "L(a, *y = L(b, *v)); *y;",
        "a: a/b: a/b/R.Plain a/W.Plain R.Plain",
    );
    check(
        "RMC",
        "LS(a, if (c) *y = 1); LGIVE(b, *y); LTAKE(for, v);",
        "a: a/branch a/W.Plain R.Plain b: for:",
    );
    let thread = &test("RMC", "LPRE(a); LPOST(b); return; PEDGE_HERE(a, post);", "").threads[0];
    assert_eq!(outline(thread), "a: b: branch");
    let edges = thread.edges.iter();
    let edges =
        Vec::from_iter(edges.map(|e| format!("{:?} {:?} {:?} {}", e.kind, e.from, e.to, e.scoped)));
    assert_eq!(
        edges,
        [
            r#"Visibility None Some("a") false"#,
            r#"Visibility Some("b") None false"#,
            r#"Push Some("a") None false"#,
        ]
    );
}

#[test]
fn a_scoped_edge_is_bound_at_the_start_of_its_arm() {
    for (body, expected) in [
        ("A B E", "bind a: b:"),
        ("A if (c) { B E }", "a: branch bind b:"),
        ("if (c) { A } else { B E }", "branch a: branch bind b:"),
        ("while (c) { A B { E } }", "branch bind a: b: branch"),
        ("A while (c) { E B }", "bind a: branch b: branch"),
        (
            "while (c) { A do { if (c) { E B } } while (c); }",
            "branch bind a: branch b: branch branch",
        ),
        ("B top: A E if (c) goto top;", "b: bind a: branch"),
        ("A top: B E if (c) goto top;", "bind a: b: branch"),
    ] {
        let body = body.replace('E', "XEDGE_HERE(a, b);");
        check(
            "RMC",
            &body.replace('A', "L(a, 0);").replace('B', "L(b, 0);"),
            expected,
        );
    }
}

#[test]
fn a_loop_does_not_come_back_through_a_binding_site_outside_it() {
    let body = "L(a, 0); if (c) { do { XEDGE_HERE(a, b); L(b, 0); } while (c); }";
    let thread = &test("RMC", body, "").threads[0];
    assert_eq!(outline(thread), "a: branch bind b: branch");
    assert!(matches!(
        thread.code[4].instruction,
        Instruction::Branch(_, 3)
    ));
}
