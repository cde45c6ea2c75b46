//! A hardware test starts as its source does, and the two final states are compared in full.

use rmc_crosscheck::lift::Machine;
use rmc_crosscheck::source::Language;
use rmc_crosscheck::{Compiler, Subject, Verdict, check};
use rmc_model::explore::Bounds;

/// Compiles any thread to this AArch64 code, whose one result is in `x8`.
struct Fixed(&'static str);

impl Compiler for Fixed {
    fn language(&self) -> Language {
        Language::C
    }

    fn machine(&self) -> Machine {
        Machine::Armv8
    }

    fn assembly(&self, _: &str) -> Result<String, String> {
        Ok(format!("test0_thread0: {}\n// rmc-results x8\nret", self.0))
    }
}

fn passes(test: &str, code: &'static str) -> bool {
    let subject = Subject::new(test, None, Bounds::default()).unwrap();
    match check(&[&subject], &Fixed(code)).remove(0).verdict {
        Verdict::Unchecked(cause) => panic!("{cause}"),
        verdict => matches!(verdict, Verdict::Pass),
    }
}

#[test]
fn a_pointer_into_an_array_follows_its_new_name() {
    let test = "RMC t { int row[2] = {1, 2}; int *p = &row[1]; }
        P0(int **p) { int r = **p; } exists (0:r=2)";
    assert!(passes(test, "ldr x8, [x0]; ldrsw x8, [x8]"));
}

#[test]
fn the_upper_half_of_a_result_counts() {
    let test = "RMC t { int64_t x = 0x100000000; }
        P0(int64_t *x) { int64_t r = *x; } exists (0:r=0)";
    assert!(passes(test, "ldr x8, [x0]"));
    assert!(!passes(test, "ldr x8, [x0]; add x8, x8, x8"));
}
