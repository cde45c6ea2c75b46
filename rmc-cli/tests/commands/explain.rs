//! `rmc explain`, `cargo rmc explain` and the compilers' remarks.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::project::{Project, assert_contains};

const C: &str = r#"#include <rmc.h>
rmc_int a, b, c, d;
_Rmc(int *) pointer;
int *opaque(int *);

void shares(void) {
    VEDGE(one, three);
    VEDGE(two, four);
    L(one, rmc_store(&a, 1));
    L(two, rmc_store(&b, 1));
    L(three, rmc_store(&c, 1));
    L(four, rmc_store(&d, 1));
}
int depends(void) {
    XEDGE_HERE(read, use);
    int *p = L(read, rmc_load(&pointer));
    return L(use, *p);
}
int calls(void) {
    XEDGE_HERE(read, use);
    int *p = opaque(L(read, rmc_load(&pointer)));
    return L(use, *p);
}
int unscoped(void) {
    XEDGE(read, use);
    int *p = L(read, rmc_load(&pointer));
    return L(use, *p);
}
void spare(void) {
    VEDGE(first, last);
    XEDGE(first, last);
    L(first, rmc_load(&a));
    L(idle, rmc_store(&b, 1));
    L(last, rmc_store(&c, 1));
}
void loops(int turns) {
    VEDGE(data, flag);
    while (turns--) {
        L(data, rmc_store(&a, turns));
        L(flag, rmc_store(&b, turns));
    }
}
void swapped(void) {
    VEDGE(flag, data);
    VEDGE(flag, data);
    L(data, rmc_store(&a, 1));
    L(flag, rmc_store(&b, 1));
}
void wide(rmc_int **flag) {
    VEDGE(pre, raise);
    L(raise, rmc_store(*flag, 1));
}
int chases(_Rmc(int **) *root) {
    XEDGE(one, two);
    XEDGE(one, three);
    int **first = L(one, rmc_load(root));
    return *L(two, *first) + L(three, rmc_load(&a));
}
void attempts(int old) {
    VEDGE(first, middle);
    VEDGE(middle, last);
    VEDGE(first, last);
    L(first, rmc_store(&a, 1));
    LSUCCESS(middle, rmc_compare_exchange_strong(&b, &old, 1));
    L(last, rmc_store(&c, 1));
}
"#;

const RUST: &str = "use rmc::{Atomic, L, VEDGE, rmc};
pub struct Channel<T>(pub T);
#[rmc]
impl Channel<u8> {
    pub fn send(data: &Atomic<u32>, flag: &Atomic<bool>) {
        VEDGE!(write, publish);
        L!(write, data.store(1));
        L!(publish, flag.store(true));
    }
}
";

fn project() -> Project {
    Project::new(&[("my file.c", C)])
}

/// What is said of one function on ARMv7, with each run of white space as one space.
fn said_of(function: &str) -> String {
    let line = format!("rmc explain 'my file.c' --target armv7 --function {function}");
    Vec::from_iter(project().run(&line).out.split_whitespace()).join(" ")
}

#[test]
fn an_edge_has_its_mechanism_its_cost_and_its_sharers() {
    let expected = "VEDGE(one, three), line 7 `dmb ishst` before line 11, cost 350, \
                    shared with VEDGE(two, four)";
    assert_contains(&said_of("shares"), expected);
    assert_contains(&said_of("depends"), "address dependency at line 17, cost 1");
}

#[test]
fn a_refusal_names_the_obstacle() {
    assert_contains(
        &said_of("calls"),
        "not a dependency: the pointer passes through a call to `opaque` that was not inlined (line 21)",
    );
}

#[test]
fn hints_come_where_they_apply() {
    for (function, hint) in [
        (
            "unscoped",
            "line 25: XEDGE(read, use) would be free as XEDGE_HERE",
        ),
        (
            "spare",
            "line 31: XEDGE(first, last) is implied by VEDGE(first, last)",
        ),
        ("spare", "line 33: the tag `idle` is in no edge"),
        ("loops", "line 40: `dmb ishst` is inside a loop"),
        (
            "swapped",
            "line 44: VEDGE(flag, data) reaches only from one call to the next",
        ),
        ("swapped", "line 45: this edge repeats that of line 44"),
        ("wide", "line 51: `raise` also holds the plain read"),
    ] {
        assert_contains(&said_of(function), &format!("hint: {hint}"));
    }
    // In `chases` another edge needs the barrier, and in `attempts` the chain may break.
    for function in ["shares", "depends", "calls", "chases", "attempts"] {
        assert!(!said_of(function).contains("hint"), "{function}");
    }
}

#[test]
fn the_flags_of_a_build_can_be_passed_on() {
    let line =
        "rmc explain -target aarch64-linux-gnu -I . -c 'my file.c' -o out.c --function shares";
    assert_contains(&project().run(line).out, "  armv8  ");
}

#[test]
fn names_are_demangled() {
    let source = "#include <rmc++.h>\nnamespace queue { template <class T> void put(rmc::atomic<T> &x) {\n\
                  VEDGE(pre, put); L(put, x = 1); }\ntemplate void put(rmc::atomic<long> &); }";
    let project = Project::new(&[("a.cpp", source), ("my file.rs", RUST)]);
    let printed = project
        .run("rmc explain a.cpp; rmc explain 'my file.rs'")
        .out;
    assert_contains(&printed, "queue::put<long>(rmc::atomic<long>&)");
    assert_contains(&printed, "<my_file::Channel<u8>>::send\n");
}

#[test]
fn colour_is_for_a_terminal_without_no_color() {
    let has_colour = |line: &str| project().run(line).out.contains("\x1b[");
    let on_terminal = r#"TERM=xterm script -qec "rmc explain 'my file.c'" /dev/null"#;
    assert!(has_colour(&format!("unset NO_COLOR CI; {on_terminal}")));
    assert!(!has_colour(&format!("NO_COLOR=1 {on_terminal}")));
    assert!(!has_colour("rmc explain 'my file.c'"));
}

#[test]
fn the_manual_has_every_key_and_kind_of_the_json() {
    fn words(key: &str, value: &Value, found: &mut BTreeSet<String>) {
        match value {
            Value::Object(fields) => {
                found.extend(fields.keys().cloned());
                fields.iter().for_each(|(key, it)| words(key, it, found));
            }
            Value::Array(items) => items.iter().for_each(|it| words(key, it, found)),
            Value::String(word) if ["kind", "position"].contains(&key) => {
                found.insert(word.clone());
            }
            _ => {}
        }
    }
    let line = "rmc explain 'my file.c' --format json --target x86,armv7,armv8,power";
    let report: Value = serde_json::from_str(&project().run(line).out).unwrap();
    assert_eq!(report["version"], 1);
    assert_eq!(report["functions"].as_array().unwrap().len(), 10 * 4);
    let mut found = BTreeSet::new();
    words("", &report, &mut found);
    let page = include_str!("../../../docs/explain.md");
    found.retain(|word| !page.contains(&format!("`{word}`")));
    assert_eq!(found, BTreeSet::new());
}

#[test]
fn graphviz_draws_actions_edges_and_barriers() {
    let line = "rmc explain 'my file.c' --format dot --target armv7,power | dot -Tsvg";
    let printed = project().run(line);
    assert_eq!(printed.err, "");
    for label in [">three<", "XEDGE_HERE", ">dmb ishst<", ">lwsync<"] {
        assert_contains(&printed.out, label);
    }
}

#[test]
fn remarks_reach_both_compilers_and_change_no_code() {
    let project = project();
    let line = "rmc cc -O2 --target power -c 'my file.c' -o quiet.o
                rmc cc -O2 --target power -c 'my file.c' -o told.o -Rpass=rmc
                for it in quiet told; do llvm-objdump-22 -d - <$it.o >$it; done; cmp quiet told";
    let remarks = project.run(line).err;
    assert_contains(
        &remarks,
        "my file.c:7:1: remark: VEDGE(one, three): `lwsync` before line 11, cost 500",
    );
    assert_contains(&remarks, "my file.c:33:1: remark: hint: the tag `idle`");

    project.write("lib.rs", RUST);
    let line = "rmc explain lib.rs --target power -Cremark=rmc";
    assert_contains(
        &project.run(line).err,
        "lib.rs:6:0 rmc (success): VEDGE(write, publish): `lwsync` before line 8",
    );
}

#[test]
fn cargo_explains_a_package_even_when_it_is_fresh() {
    let project = Project::with_runtime(&[("src/lib.rs", RUST)]);
    let line = "cargo rmc explain send --profile dev --target armv8,power";
    let first = project.run(line).out;
    assert_contains(&first, "armv8  release (`stlr`) at line 8, cost 240");
    assert_contains(&first, "power  `lwsync` before line 8, cost 500");
    let second = project.run(line);
    assert!(!second.err.contains("Compiling"), "{}", second.err);
    assert_eq!(second.out, first);

    project.write("src/lib.rs", &RUST.replace("VEDGE", "PEDGE"));
    assert_contains(&project.run(line).out, "power  `sync` before line 8");
    let unknown = project.exits(1, &line.replace("send", "sned")).err;
    assert_contains(&unknown, "Channel::send");
}

#[test]
fn mistakes_name_their_cause_and_print_no_report() {
    let project = project();
    project.write("bad.c", &C.replace("L(four", "L(fuor"));
    for (status, line, message) in [
        (1, "absent.c", "absent.c: cannot read it"),
        (
            1,
            "notes.txt",
            "notes.txt is not named as a C, C++ or Rust file",
        ),
        (1, "'my file.c' bad.c", "bad.c:8"),
        (1, "'my file.c' --function absent", "matches `absent`"),
        (1, "'my file.c' --fallback", "only the plugin can explain"),
        (2, "'my file.c' --format xml", "text, json, dot"),
        (2, "'my file.c' --target arm9", "x86, armv7, armv8"),
        (2, "", "<FILE>"),
        (2, "-O2", "name a C, C++ or Rust file"),
    ] {
        let printed = project.exits(status, &format!("rmc explain {line}"));
        assert_contains(&printed.err, message);
        assert_eq!(printed.out, "");
    }
    let line = "RMC_REPORT=absent/report rmc cc -c 'my file.c'";
    assert_contains(&project.exits(1, line).err, "cannot write RMC_REPORT");
}
