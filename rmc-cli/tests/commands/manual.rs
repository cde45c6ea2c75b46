//! Every fenced block of the manual, run as a reader would: page by page, in order, in an empty folder.
//!
//! | Block | What is done |
//! |---|---|
//! | `sh` | It runs, and must succeed. |
//! | `console` | Each `$ ` line runs, and must print the lines under it. `...` stands for any lines. |
//! | Any other, if its first line is a comment that names a file | It becomes that file. |
//! | `c`, `cpp`, `rust`, `litmus` | It must also compile with the plugin, or be explored. |

use std::fs;
use std::path::Path;

use crate::install;
use crate::project::{Project, checkout};

/// It is what runs these tests.
const NOT_RUN: &str = "scripts/test";

/// The language and the text of each block.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.map(|it| it.split_once('\n').unwrap()).collect()
}

fn file_named(text: &str) -> Option<&str> {
    let first = text.lines().next()?;
    let name = first.strip_prefix("// ").or(first.strip_prefix("# "))?;
    (!name.contains(' ')).then_some(name)
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|it| matches(rest, &printed[it..])),
        ([first, rest @ ..], [line, others @ ..]) => first == line && matches(rest, others),
        _ => expected.is_empty() && printed.is_empty(),
    }
}

/// A shell whose folder carries over from one block to the next.
struct Reader(Project);

impl Reader {
    fn new() -> Self {
        let project = Project::new(&[]);
        let links = format!(
            "ln -s '{}'/{{case_studies,docs,scripts,tests}} .",
            checkout().display()
        );
        project.run(&format!("bash -c \"{links}\"; pwd >.folder"));
        Self(project)
    }

    fn write(&self, name: &str, text: &str) {
        let folder = fs::read_to_string(self.0.path(".folder")).unwrap();
        self.0.write(&format!("{}/{name}", folder.trim_end()), text);
    }

    /// What it prints on both streams.
    fn run(&self, script: &str) -> String {
        let is_ours = |line: &&str| {
            let command = line.split(" #").next().unwrap_or(line).trim_end();
            command != NOT_RUN && !install::COMMANDS.contains(&command)
        };
        // The checkout's scripts keep its own target folder.
        let shared = match script.contains("scripts/") {
            true => String::new(),
            false => format!(
                "export CARGO_TARGET_DIR='{}/manual'",
                env!("CARGO_TARGET_TMPDIR")
            ),
        };
        let script = Vec::from_iter(script.lines().filter(is_ours)).join("\n");
        println!("{script}");
        self.0.write(
            ".script",
            &format!(
                "{shared}\nstart=$PWD; cd \"$(cat .folder)\"\n{script}\npwd >\"$start/.folder\""
            ),
        );
        self.0.run("bash -e -o pipefail .script 2>&1").out
    }

    fn read(&self, language: &str, text: &str) {
        let name = file_named(text);
        let extension = language.replace("rust", "rs");
        match language {
            "sh" => drop(self.run(text)),
            "console" => self.converse(text),
            "c" | "cpp" | "rust" | "litmus" => {
                let name = name.map_or(format!("example.{extension}"), String::from);
                self.write(&name, text);
                self.run(&match language {
                    "litmus" => format!("rmc explore {name}"),
                    "rust" => format!("rmc explain {name} -Dwarnings"),
                    _ => format!("rmc explain {name} -Wall -Wextra -Werror"),
                });
            }
            _ => self.write(
                name.unwrap_or_else(|| panic!("nothing tests this:\n{text}")),
                text,
            ),
        }
    }

    fn converse(&self, text: &str) {
        for turn in format!("\n{text}").split("\n$ ").skip(1) {
            let expected = Vec::from_iter(turn.trim_end().lines());
            let printed = self.run(expected[0]);
            let lines = Vec::from_iter(printed.trim_end().lines());
            assert!(
                matches(&expected[1..], &lines),
                "$ {turn}\nbut it prints:\n{printed}"
            );
        }
    }
}

fn check(page: &Path) -> usize {
    let (reader, text) = (Reader::new(), fs::read_to_string(page).unwrap());
    let blocks = blocks(&text);
    println!("{}", page.display());
    for (language, text) in &blocks {
        reader.read(language, text);
    }
    blocks.len()
}

#[test]
fn every_example_works() {
    let docs = fs::read_dir(checkout().join("docs")).unwrap();
    let mut pages = Vec::from_iter(docs.map(|entry| entry.unwrap().path()));
    pages.retain(|page| page.extension() == Some("md".as_ref()));
    pages.extend(["", "case_studies", "tests"].map(|it| checkout().join(it).join("README.md")));
    assert!(pages.iter().map(|page| check(page)).sum::<usize>() > 30);
}

#[test]
fn the_install_tests_run_the_manuals_commands() {
    let page = include_str!("../../../docs/install.md");
    for command in install::COMMANDS {
        assert!(page.contains(command), "{command}");
    }
}

#[test]
#[should_panic(expected = "but it prints")]
fn stale_output_is_noticed() {
    Reader::new().read("console", "$ seq 3\n1\n...\n4\n");
}
