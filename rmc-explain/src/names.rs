//! Symbols as their programmer wrote them.

use crate::Function;

/// The name that a Rust or C++ symbol stands for, without Rust's hash. Any other symbol is its own name.
pub fn demangle(symbol: &str) -> String {
    if let Ok(rust) = rustc_demangle::try_demangle(symbol) {
        return format!("{rust:#}");
    }
    // A C name such as `i` would pass for a mangled type.
    let cxx = symbol.starts_with("_Z").then(|| {
        let parsed = cpp_demangle::Symbol::new(symbol).ok()?;
        parsed.demangle(&Default::default()).ok()
    });
    cxx.flatten().unwrap_or_else(|| symbol.to_owned())
}

impl Function {
    /// Its name without generic arguments, traits or parameters: `Queue::pop` for `<Queue<T> as Pop>::pop`.
    pub fn path(&self) -> String {
        let name = (self
            .name
            .replace("(anonymous namespace)::", "")
            .replace(" -> ", " "))
        .replace(" as ", "\0")
        .replace(" const::", "::");
        let (mut path, mut skipped) = (String::new(), 0);
        for (at, c) in name.char_indices() {
            let is_operator = path.rsplit(':').next() == Some("operator") && skipped == 0;
            match c {
                // In C++ a symbol or a type follows, and in Rust the word means nothing.
                _ if is_operator && !c.is_alphanumeric() && !"_:".contains(c) => {
                    let rest = &name[at..];
                    let parameters = rest.match_indices('(').find(|&(index, _)| index > 0);
                    path += &rest[..parameters.map_or(rest.len(), |(index, _)| index)];
                    break;
                }
                '<' if path.is_empty() && skipped == 0 => {}
                // What is local to a C++ function follows its parameters.
                '<' | '(' => skipped += 1,
                ')' if skipped == 1 && !name[at + 1..].starts_with([':', '#']) => break,
                '\0' if skipped == 0 => skipped += 1,
                '>' | ')' => skipped = (skipped - 1).max(0),
                _ if skipped > 0 => {}
                // What came before is a C++ template's return type.
                ' ' => path.clear(),
                _ => path.push(c),
            }
        }
        path.replace("::::", "::").trim_end_matches(':').to_owned()
    }

    /// Whether `name` is its name, one of its symbols, or the end of its path.
    pub fn is_called(&self, name: &str) -> bool {
        let is_whole = |before: &str| before.is_empty() || before.ends_with("::");
        self.name == name
            || self.symbols.iter().any(|symbol| symbol == name)
            || self.path().strip_suffix(name).is_some_and(is_whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_are_alike_in_every_spelling() {
        for name in [
            "a::Queue<T>::pop",
            "<a::Queue<Box<u8>, 4>>::pop::<a::f::{closure#0}>",
            "<a::Queue<<T as Tr>::X> as core::Pop<u8>>::pop",
            "<a::Queue<fn() -> u8>>::pop",
            "a::Queue<std::pair<int, int> >::pop(int&) const",
            "bool a::Queue<int>::pop<long>(long)",
            "(anonymous namespace)::a::Queue::pop()",
        ] {
            let function = Function {
                name: name.into(),
                ..Function::default()
            };
            assert_eq!(function.path(), "a::Queue::pop", "{name}");
            assert!(function.is_called("Queue::pop") && !function.is_called("op"));
        }
    }

    #[test]
    fn only_an_operator_is_taken_for_one() {
        for (name, path) in [
            ("cooperator::push()", "cooperator::push"),
            ("operator::push", "operator::push"),
            ("operator_new(int)", "operator_new"),
            ("Q<int>::operator()(int) const", "Q::operator()"),
            (
                "Q::f(int) const::$_0::operator()(int) const",
                "Q::f::$_0::operator()",
            ),
            ("Q::operator<<(int)", "Q::operator<<"),
            ("Q::operator bool() const", "Q::operator bool"),
        ] {
            let function = Function {
                name: name.into(),
                ..Function::default()
            };
            assert_eq!(function.path(), path);
        }
    }
}
