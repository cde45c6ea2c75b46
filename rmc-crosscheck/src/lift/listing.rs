//! Splits a file of assembly into functions, and those into labels and instructions.

use std::collections::HashMap;

use rmc_model::asm::split_operands;

use super::target::Convention;

/// What starts the comment that names a thread's results.
const RESULTS: &str = "rmc-results";

/// The directives that put bytes among the instructions.
const DATA: &[&str] = &[
    ".byte", ".short", ".hword", ".half", ".word", ".long", ".quad", ".xword", ".dword", ".2byte",
    ".4byte", ".8byte", ".inst", ".inst.n", ".inst.w", ".insn", ".zero", ".space", ".fill",
    ".ascii", ".asciz",
];

/// One thing in a function.
#[derive(Debug)]
pub enum Item {
    /// A label.
    Label(String),
    /// An instruction.
    Instruction(String),
    /// A directive that makes data.
    Data(String),
    /// The registers of an `rmc-results` comment.
    Results(String),
}

impl Item {
    /// Its [`parts`], if it is an instruction.
    pub fn instruction(&self) -> Option<(&str, Vec<&str>)> {
        match self {
            Self::Instruction(text) => Some(parts(text)),
            _ => None,
        }
    }
}

/// The mnemonic and the operands of an instruction. A prefix counts as the mnemonic.
pub fn parts(instruction: &str) -> (&str, Vec<&str>) {
    let (mnemonic, operands) = first_word(instruction);
    (mnemonic, split_operands(operands))
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

/// Where `label` is, seen from the item at `from`: `1f` and `1b` are the nearest `1:` on either side.
pub fn find_label(body: &[Item], from: usize, label: &str) -> Option<usize> {
    let named = |name: &str, at: usize| matches!(&body[at], Item::Label(found) if found == name);
    let numbered = |side| {
        label
            .strip_suffix(side)
            .filter(|n| n.parse::<u32>().is_ok())
    };
    match (numbered('f'), numbered('b')) {
        (Some(name), _) => (from..body.len()).find(|&at| named(name, at)),
        (_, Some(name)) => (0..from).rfind(|&at| named(name, at)),
        _ => (0..body.len()).find(|&at| named(label, at)),
    }
}

/// The functions of a file.
#[derive(Default)]
pub struct Listing {
    functions: HashMap<String, Vec<Item>>,
    /// rustc gives identical functions one body.
    aliases: HashMap<String, String>,
}

impl Listing {
    /// Reads `text`.
    pub fn new(text: &str, convention: &Convention) -> Self {
        let mut reader = Reader::default();
        for line in text.lines() {
            let (code, comment) = line.split_once(convention.comment).unwrap_or((line, ""));
            for statement in code.split(';') {
                reader.statement(statement.trim(), convention);
            }
            if let Some(registers) = comment.trim_start().strip_prefix(RESULTS) {
                reader.push(Item::Results(registers.to_owned()));
            }
        }
        reader.close();
        reader.listing
    }

    /// The body of the function that a call names.
    pub fn function(&self, symbol: &str) -> Option<&[Item]> {
        let name = symbol.split(['@', '(']).next()?.trim_matches('"');
        let name = name
            .strip_suffix("$local")
            .map_or(name, |name| name.trim_start_matches(".L"));
        let name = self.aliases.get(name).map_or(name, String::as_str);
        self.functions.get(name).map(Vec::as_slice)
    }
}

#[derive(Default)]
struct Reader {
    listing: Listing,
    open: Option<(String, Vec<Item>)>,
    /// Jump tables and Power's function descriptors interrupt a function with another section.
    outside_code: bool,
    prefix: String,
}

impl Reader {
    fn statement(&mut self, mut text: &str, convention: &Convention) {
        while let Some(label) = first_word(text).0.strip_suffix(':') {
            self.label(label.trim_matches('"'));
            text = first_word(text).1;
        }
        let (word, rest) = first_word(text);
        let alias = match word {
            ".set" | ".thumb_set" => rest.split_once(','),
            _ => rest.strip_prefix('=').map(|original| (word, original)),
        };
        if let Some((alias, original)) = alias {
            let name = |text: &str| text.trim().trim_matches('"').to_owned();
            self.listing.aliases.insert(name(alias), name(original));
            return;
        }
        match word {
            "" => {}
            ".text" | ".previous" | ".popsection" => self.outside_code = false,
            ".data" | ".bss" => self.outside_code = true,
            ".section" | ".pushsection" => {
                self.outside_code = !rest.trim_start_matches('"').starts_with(".text");
            }
            _ if DATA.contains(&word) => self.push(Item::Data(text.to_owned())),
            _ if word.starts_with('.') => {}
            _ if convention.prefixes.contains(&text) => self.prefix = format!("{text} "),
            _ => {
                let instruction = std::mem::take(&mut self.prefix) + text;
                self.push(Item::Instruction(instruction));
            }
        }
    }

    fn label(&mut self, name: &str) {
        if name.starts_with(".Lfunc_end") {
            self.close();
        } else if name.starts_with(".L") || name.parse::<u32>().is_ok() {
            self.push(Item::Label(name.to_owned()));
        } else {
            self.close();
            self.open = Some((name.to_owned(), Vec::new()));
        }
    }

    fn push(&mut self, item: Item) {
        if let Some((_, body)) = &mut self.open
            && !(self.outside_code && matches!(item, Item::Data(_)))
        {
            body.push(item);
        }
    }

    fn close(&mut self) {
        self.listing.functions.extend(self.open.take());
    }
}
