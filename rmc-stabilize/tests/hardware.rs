//! Hardware tests, before and after.

use fastrand::Rng;
use rmc_model::report::table;
use rmc_stabilize::Source;
use rmc_stabilize::hardware::{Check, Mapping, Stabilized, check, open_cycles, stabilize};

/// A first word, and its spelling of an address register, a constant, a store, a load and a barrier.
type Machine = [&'static str; 6];
const X86: Machine = ["X86_64", "", "", "movl $#,(@)", "movl (@),%~", "mfence"];
const INTEL: Machine = ["X86", "", "", "MOV [@],$#", "MOV ~,[@]", "MFENCE"];
const POWER: Machine = [
    "PPC",
    "r",
    "li r8,#",
    "stw r8,0(@)",
    "lwz r~,0(@)",
    "lwsync",
];
const OTHERS: [Machine; 3] = [
    [
        "ARM",
        "R",
        "MOV R8,##",
        "STR R8,[@]",
        "LDR R~,[@]",
        "DMB ST",
    ],
    [
        "AArch64",
        "X",
        "MOV W8,##",
        "STR W8,[@]",
        "LDR W~,[@]",
        "DMB LD",
    ],
    [
        "RISCV",
        "x",
        "li x8,#",
        "sw x8,0(@)",
        "lw x~,0(@)",
        "fence r,rw",
    ],
];

/// Threads such as `Wx Ry`, with `F` for a barrier. Every value read is observed.
fn program([word, register, constant, store, load, barrier]: Machine, threads: &[&str]) -> String {
    let (mut presets, mut observed, mut columns, mut value) =
        (String::new(), String::new(), Vec::new(), 0);
    for (thread, steps) in threads.iter().enumerate() {
        let mut column = vec![format!("P{thread}")];
        for (number, name) in (5..).zip(["x", "y", "z"]).filter(|_| !register.is_empty()) {
            presets += &format!("{thread}:{register}{number}={name}; ");
        }
        for (index, step) in steps.split(' ').enumerate() {
            let at = match (register, "xyz".find(&step[1..])) {
                ("", _) | (_, None) => step[1..].to_owned(),
                (_, Some(location)) => format!("{register}{}", 5 + location),
            };
            let (result, shown) = match word {
                "X86_64" => (
                    format!("e{}x", &"abcd"[index..=index]),
                    format!("r{}x", &"abcd"[index..=index]),
                ),
                "X86" => [(); 2]
                    .map(|()| format!("E{}X", &"ABCD"[index..=index]))
                    .into(),
                _ => ((index + 1).to_string(), format!("{register}{}", index + 1)),
            };
            value += 1;
            let lines = match &step[..1] {
                "W" => vec![constant, store],
                "R" => vec![load],
                _ => vec![barrier],
            };
            observed.extend(step.starts_with('R').then(|| format!("{thread}:{shown}; ")));
            let spell = |line: &&str| {
                let line = line
                    .rsplit_once('#')
                    .map_or(line.to_string(), |(a, b)| format!("{a}{value}{b}"));
                line.replace('@', &at).replace('~', &result)
            };
            column.extend(lines.iter().filter(|line| !line.is_empty()).map(spell));
        }
        columns.push(column);
    }
    let rows = table(&columns).join("\n");
    format!(
        "{word} test\n{{ x=0; y=0; z=0; {presets}}}\n{rows}\nlocations [{observed}y; z;]\nexists (x=1)\n"
    )
}

fn run(text: &str, mapping: Mapping) -> Stabilized {
    let result = Source::new(text).and_then(|source| stabilize(&source, mapping));
    result.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn random(seed: u64, machine: Machine) -> String {
    let mut rng = Rng::with_seed(seed);
    let threads = (0..rng.usize(2..=3)).map(|_| {
        let step = |_| match rng.u8(..9) {
            0 => "F".to_owned(),
            n => format!(
                "{}{}",
                ["W", "R"][usize::from(n % 2)],
                ["x", "y", "z"][rng.usize(..5) % 3]
            ),
        };
        Vec::from_iter((0..2 + seed % 2).map(step)).join(" ")
    });
    let threads: Vec<String> = threads.collect();
    program(machine, &Vec::from_iter(threads.iter().map(String::as_str)))
}

#[test]
fn power_gets_lwsync_only_where_it_is_enough() {
    for (threads, cost) in [
        (&["Wx Wy", "Ry Rx"][..], "2 lwsync, of weight 1000"),
        (&["Wx Wy", "Wy Wx"], "2 lwsync, of weight 1000"),
        (&["Wx F Wy", "Ry Rx"], "1 lwsync, of weight 500"),
        (&["Wx Wy", "Wy Rx"], "2 sync, of weight 1600"),
        (&["Wx", "Rx Wy", "Wy Rx"], "2 sync, of weight 1600"),
    ] {
        let result = run(&program(POWER, threads), Mapping::F);
        assert_eq!(result.check, Check::Passed, "{threads:?}");
        let report = result.report.join("\n");
        assert!(report.contains(cost), "{threads:?}: {report}");
    }
}

#[test]
fn one_barrier_serves_many_pairs() {
    let result = run(&program(X86, &["Wx Wz Ry", "Wy Rx Rz"]), Mapping::F);
    assert!(
        result
            .report
            .join("\n")
            .contains("4 fragile pairs; 2 mfence"),
        "{:?}",
        result.report
    );
}

#[test]
fn a_stable_test_is_unchanged() {
    let text = program(X86, &["Wx Wy", "Ry Rx"]).replace("exists", "(* Kept. *) exists");
    assert_eq!(run(&text, Mapping::F).text, text);
    assert!(Source::new(&text).unwrap().is_stable().unwrap());
    assert!(
        !Source::new(&program(X86, &["Wx Ry", "Wy Rx"]))
            .unwrap()
            .is_stable()
            .unwrap()
    );
}

#[test]
fn random_tests_become_sequentially_consistent_with_no_barrier_to_spare() {
    let mut barriers = 0;
    for (machine, seed) in
        itertools::iproduct!([X86, INTEL, POWER].into_iter().chain(OTHERS), 0..150)
    {
        let text = random(seed, machine);
        let result = run(&text, Mapping::F);
        assert_eq!(result.check, Check::Passed, "{text}\n{}", result.text);
        if result.text == text {
            continue;
        }
        let cycles = |text: &str| open_cycles(&Source::new(text).unwrap()).unwrap();
        assert_eq!(cycles(&result.text), [""; 0], "{}", result.text);
        let barrier = |cell: &str| {
            ["mfence", "MFENCE", "lwsync", "sync", "DMB", "fence"]
                .iter()
                .any(|it| cell.trim().starts_with(it))
        };
        let cells: Vec<&str> = result.text.split_inclusive(['|', ';']).collect();
        // A test with a barrier of its own may have one to spare.
        for at in (0..cells.len()).filter(|&at| barrier(cells[at]) && !text.contains(machine[5])) {
            let mut without = cells.clone();
            without[at] = &cells[at][cells[at].len() - 1..];
            assert!(
                !cycles(&without.concat()).is_empty(),
                "{}\nat {}",
                result.text,
                cells[at]
            );
            barriers += 1;
        }
    }
    assert!(barriers > 100, "{barriers}");
}

#[test]
fn the_other_mappings_work_on_random_tests() {
    use Mapping::{A, L, P};
    for (machine, mapping) in [
        (X86, A),
        (X86, P),
        (X86, L),
        (INTEL, A),
        (INTEL, L),
        (POWER, A),
        (POWER, P),
        (POWER, L),
    ] {
        let mut changed = 0;
        for seed in (0..300).step_by(2) {
            let text = random(seed, machine);
            let result = run(&text, mapping);
            assert!(
                !matches!(result.check, Check::Refuted(_)),
                "{mapping:?} {:?}\n{}",
                result.check,
                result.text
            );
            changed += usize::from(result.text != text && result.check == Check::Passed);
        }
        assert!(changed > 0, "{mapping:?} on {}", machine[0]);
    }
}

#[test]
fn the_model_refutes_the_papers_lwsync_between_writes() {
    let text = program(POWER, &["Wx Wy", "Wy Rx"]);
    let weaker = run(&text, Mapping::F).text.replacen("sync", "lwsync", 1);
    let verdict = check(&Source::new(&text).unwrap(), &weaker).unwrap();
    assert!(
        matches!(&verdict, Check::Refuted(cause) if cause.contains("still allows")),
        "{verdict:?}"
    );
}

#[test]
fn a_large_test_says_that_it_was_not_checked() {
    let result = run(&program(POWER, &["Wx Ry Wy Rx"; 8]), Mapping::F);
    assert!(
        result.check == Check::TooLarge && result.text.contains("not checked"),
        "{}",
        result.text
    );
    assert_eq!(
        open_cycles(&Source::new(&result.text).unwrap()).unwrap(),
        [""; 0]
    );
}

/// Store buffering, by instructions whose registers give their sizes.
fn store_buffering(stored: &str, loaded: &str) -> String {
    format!(
        "X86_64 test {{ 0:rbx=1; 1:rbx=1; }} P0 | P1 ;
        mov %{stored},(x) | mov %{stored},(y) ;
        mov (y),%{loaded} | mov (x),%{loaded} ;
        exists (0:rax=0 /\\ 1:rax=0)"
    )
}

#[test]
fn an_exchange_has_the_size_of_its_store() {
    for (stored, loaded) in [("bl", "al"), ("rbx", "rax")] {
        let result = run(&store_buffering(stored, loaded), Mapping::A);
        assert_eq!(result.check, Check::Passed, "{}", result.text);
    }
}

#[test]
fn mixed_sizes_are_refused_rather_than_called_too_large() {
    let source = Source::new(&store_buffering("ebx", "rax")).unwrap();
    let error = stabilize(&source, Mapping::F).err().unwrap();
    assert!(error.to_string().contains("different sizes"), "{error}");
    assert!(source.is_stable().is_err());
}
