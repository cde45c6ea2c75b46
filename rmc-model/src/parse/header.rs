//! Everything before the initial state: the dialect, the name, and notes for other tools.

use super::MAX_NAME_LENGTH;
use super::comments::{comment_end, line_length};
use super::error::{Error, Result};
use crate::test::Dialect;

pub struct Header {
    pub dialect: Dialect,
    pub name: String,
    /// The offset of what follows.
    pub end: usize,
}

pub fn parse(text: &str) -> Result<Header> {
    let start = skip_blanks(text, 0)?;
    let first = word(&text[start..]);
    let is_named = |dialect: &Dialect| dialect.first_word().eq_ignore_ascii_case(first);
    let Some(dialect) = Dialect::ALL.into_iter().find(is_named) else {
        let known = Dialect::ALL.map(Dialect::first_word).join(", ");
        let found = match first {
            "" if start == text.len() => "the file is empty".to_owned(),
            _ => format!("found {:?}", first.chars().take(40).collect::<String>()),
        };
        let cause = format!("a test starts with one of {known}, but {found}");
        return Err(Error::at(text, start, cause));
    };

    let name_start = skip_blanks(text, start + first.len())?;
    let name = word(&text[name_start..]);
    if name.is_empty() || text[start..name_start].contains('\n') {
        let cause = format!("expected the test's name after `{first}`");
        return Err(Error::at(text, start + first.len(), cause));
    }
    if name.chars().count() > MAX_NAME_LENGTH || name.contains(char::is_control) {
        let cause = format!("a name has at most {MAX_NAME_LENGTH} characters, all printable");
        return Err(Error::at(text, name_start, cause));
    }

    let mut at = name_start + name.len();
    let first_line_end = at + line_length(&text[at..]);
    loop {
        at = skip_blanks(text, at)?;
        let rest = &text[at..];
        at += if let Some(string) = rest.strip_prefix('"') {
            let unclosed = || Error::at(text, at, "this string is never closed");
            string.find('"').ok_or_else(unclosed)? + 2
        } else if is_note(rest) || rest.starts_with("#include") {
            line_length(rest)
        } else if at < first_line_end && !rest.starts_with('{') {
            // Old tests put a second name here.
            word(rest).len()
        } else {
            let name = name.to_owned();
            return Ok(Header {
                dialect,
                name,
                end: at,
            });
        };
    }
}

fn word(text: &str) -> &str {
    &text[..text.find([' ', '\n', '{', '"']).unwrap_or(text.len())]
}

/// Whether `text` starts with `Key=`.
fn is_note(text: &str) -> bool {
    let after = text.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c));
    after.len() < text.len() && after.trim_start_matches(' ').starts_with('=')
}

fn skip_blanks(text: &str, mut at: usize) -> Result<usize> {
    loop {
        at = text.len() - text[at..].trim_start().len();
        match comment_end(text, at)? {
            Some(end) => at = end,
            None => return Ok(at),
        }
    }
}
