//! `include_dir!` would not notice a new file in the folders that the commands carry.

fn main() {
    for folder in ["runtime/include", "runtime/src", "rmc-macros/src"] {
        println!("cargo::rerun-if-changed=../{folder}");
    }
}
