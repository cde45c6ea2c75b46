//! Symbols as their programmer wrote them.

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
