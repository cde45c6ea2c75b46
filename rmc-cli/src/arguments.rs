//! Reading another tool's arguments without knowing its whole grammar.

use std::ffi::{OsStr, OsString};

use clap::{Arg, Command, CommandFactory};

use crate::Target;

/// The options of clang, rustc and `cargo build` whose value may be the next argument.
const TAKE_A_VALUE: &str = "-D -U -I -x -o -include -imacros -isystem -iquote -idirafter -MF -MT -MQ -Xclang -mllvm \
    --extern --cfg -C -L -Z -p --package --exclude --bin --example --test --bench -F --features \
    --manifest-path --target-dir --config -j --jobs --color --message-format";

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

/// The arguments of the command `T`, with all those that are another tool's after a `--`.
pub fn ours_first<T: CommandFactory>(args: &[OsString]) -> Vec<OsString> {
    // This is clang's other spelling.
    let respell = |arg: &OsString| {
        if arg == "-target" {
            "--target".into()
        } else {
            arg.clone()
        }
    };
    let (mut ours, mut others) = separate(&T::command(), args.iter().map(respell));
    let asks = |arg: &mut OsString| {
        ["-h", "--help", "-V", "--version"]
            .iter()
            .any(|it| arg == it)
    };
    ours.extend(others.extract_if(.., asks));
    others.retain(|arg| arg != "--");
    [ours, vec!["--".into()], others].concat()
}

/// The arguments that are neither options nor their values and that `is_wanted` accepts, and all the others.
pub fn operands(
    args: Vec<OsString>,
    is_wanted: impl Fn(&OsStr) -> bool,
) -> (Vec<OsString>, Vec<OsString>) {
    let mut is_value = false;
    args.into_iter().partition(|arg| {
        let is_operand = !is_value && !arg.as_encoded_bytes().starts_with(b"-");
        is_value = TAKE_A_VALUE.split(' ').any(|option| arg == option);
        is_operand && is_wanted(arg)
    })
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
