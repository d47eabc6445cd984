//! The modules of the crate import only those below them.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

/// From the bottom up. The order is that of `docs/architecture.md`.
const LAYERS: &str = "float median status method history outcome error evaluation variable \
    settings problem layout \
    merit domain archive evaluator model step contract search recipe run journal optimizer solver \
    drivers manual";

/// The names that follow `crate::` in a piece of code, alone or in braces.
fn imports(code: &str) -> Vec<String> {
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let (code, mut names) = (lines.collect::<String>(), Vec::new());
    for rest in code.split("crate::").skip(1) {
        let list = rest.strip_prefix('{').map(|list| list.split('}').next().unwrap().split(','));
        for item in list.map_or(vec![rest], Iterator::collect) {
            names.push(
                item.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect(),
            );
        }
    }
    names
}

/// A module's source with its submodules', and without the tests.
fn source(path: &Path) -> String {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        String::new()
    } else if path.is_dir() {
        fs::read_dir(path).unwrap().map(|entry| source(&entry.unwrap().path())).collect()
    } else {
        fs::read_to_string(path).unwrap().split("mod tests {").next().unwrap().to_owned()
    }
}

#[test]
fn imports_point_down() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut height: HashMap<String, usize> =
        LAYERS.split_whitespace().map(str::to_owned).zip(0..).collect();
    // A name that the crate exports is as high as the module that it comes from.
    for export in source(&root.join("lib.rs")).split("pub use ").skip(1) {
        let export = export.split(';').next().unwrap();
        let Some((module, names)) = export.split_once("::") else { continue };
        let level = height.get(module).copied().unwrap_or(0);
        height.extend(imports(&format!("crate::{names}")).into_iter().map(|name| (name, level)));
    }
    for path in fs::read_dir(&root).unwrap().map(|entry| entry.unwrap().path()) {
        let module = path.file_stem().unwrap().to_str().unwrap();
        for name in imports(&source(&path)).iter().filter(|name| !name.is_empty()) {
            assert!(height[name] <= height[module], "{module} imports {name}, which is above it");
        }
    }
}
