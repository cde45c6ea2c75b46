//! Reading another tool's arguments without knowing its whole grammar.

use std::ffi::{OsStr, OsString};

use clap::{Arg, Command};

use crate::Target;

/// The index of `--`, after which nothing is an option, or else the length.
fn end_of_options(args: &[OsString]) -> usize {
    args.iter()
        .position(|arg| arg == "--")
        .unwrap_or(args.len())
}

/// The long options of `parser` with their values, up to a `--`, and all the other arguments.
pub fn separate(
    parser: &Command,
    args: impl IntoIterator<Item = OsString>,
) -> (Vec<OsString>, Vec<OsString>) {
    let (mut ours, mut others) = (Vec::new(), Vec::new());
    let mut args = args.into_iter().peekable();
    while let Some(arg) = args.next_if(|arg| arg != "--") {
        let word = arg.to_str().and_then(|arg| arg.strip_prefix("--"));
        let name = word.and_then(|word| word.split('=').next());
        let is_named = |option: &&Arg| name.is_some() && option.get_long() == name;
        let Some(option) = parser.get_arguments().find(is_named) else {
            others.push(arg);
            continue;
        };
        let value_follows =
            word == name && option.get_action().takes_values() && !option.is_require_equals_set();
        ours.push(arg);
        ours.extend(args.next_if(|_| value_follows));
    }
    others.extend(args);
    (ours, others)
}

/// The value of each `OPTION VALUE` and `OPTION=VALUE`.
pub fn values<'a>(args: &'a [OsString], option: &'a str) -> impl Iterator<Item = &'a str> {
    let args = &args[..end_of_options(args)];
    args.iter().enumerate().filter_map(move |(index, arg)| {
        match arg.to_str()?.strip_prefix(option)? {
            "" => args.get(index + 1)?.to_str(),
            rest => rest.strip_prefix('='),
        }
    })
}

/// The value of rustc's `-C NAME=VALUE`, in any spelling.
pub fn codegen_option<'a>(args: &'a [OsString], name: &str) -> Option<&'a str> {
    args.iter().rev().find_map(|arg| {
        let setting = arg.to_str()?.trim_start_matches("-C");
        (setting
            .trim_start_matches("--codegen=")
            .strip_prefix(name)?)
        .strip_prefix('=')
    })
}

/// Respells each `--target` for the tool, in the joined form, which is the only one that clang takes.
pub fn translate_targets(args: &[OsString], triple: fn(&Target) -> &str) -> Vec<OsString> {
    let (options, rest) = args.split_at(end_of_options(args));
    let mut options = options.iter();
    let mut translated = Vec::new();
    while let Some(arg) = options.next() {
        let name = match arg.to_str() {
            Some("--target") => options.next().map(|name| name.to_string_lossy()),
            text => text
                .and_then(|text| text.strip_prefix("--target="))
                .map(Into::into),
        };
        translated.push(match name {
            Some(name) => format!("--target={}", triple(&Target::unchecked(&name))).into(),
            None => arg.clone(),
        });
    }
    translated.extend_from_slice(rest);
    translated
}

/// Whether a shell, or rustc in a list, would split this in two.
pub fn has_space(text: impl AsRef<OsStr>) -> bool {
    text.as_ref()
        .to_string_lossy()
        .contains(char::is_whitespace)
}

/// An option and a path as one argument.
pub fn joined(option: &str, value: impl Into<OsString>) -> OsString {
    OsString::from_iter([option.into(), value.into()])
}
