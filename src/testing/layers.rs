//! The rules of `docs/architecture.md` that the compiler does not check.

use std::path::{Path, PathBuf};

/// A module imports only from those before it.
const LAYERS: [&str; 13] = [
    "source", "machine", "expr", "hardware", "isa", "timeline", "debugger", "command", "homework", "shell",
    "tui", "dap", "cli",
];

/// Each source file under a folder that is not a test, with its text.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let read = |path: PathBuf| match path.file_stem().and_then(|stem| stem.to_str()) {
        Some("tests" | "testing") => Vec::new(),
        _ if path.is_dir() => sources(&path),
        _ if path.extension().is_some_and(|extension| extension == "rs") => {
            vec![(path.clone(), std::fs::read_to_string(path).unwrap())]
        }
        _ => Vec::new(),
    };
    folder.read_dir().unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

#[test]
fn no_module_imports_from_a_later_layer() {
    for (index, layer) in LAYERS.iter().enumerate() {
        for (path, text) in sources(&root().join(layer)) {
            let later = LAYERS[index + 1..].iter().find(|later| text.contains(&format!("crate::{later}")));
            assert_eq!(later, None, "{path:?}");
        }
    }
}

#[test]
fn no_files_of_the_commands_or_of_hera_import_each_other_in_a_circle() {
    for folder in ["command", "isa/hera"] {
        let imports = |text: &str| -> Vec<String> {
            let paths = text.split("use super::").skip(1).filter_map(|rest| rest.split(';').next());
            paths
                .flat_map(|path| path.split(|c: char| !c.is_alphanumeric() && c != '_'))
                .map(str::to_owned)
                .collect()
        };
        let mut files: Vec<(String, Vec<String>)> = sources(&root().join(folder))
            .iter()
            .map(|(path, text)| (path.file_stem().unwrap().to_string_lossy().into_owned(), imports(text)))
            .collect();
        while let Some(leaf) = files
            .iter()
            .position(|(own, used)| files.iter().all(|(name, _)| name == own || !used.contains(name)))
        {
            files.remove(leaf);
        }
        assert_eq!(files, []);
    }
}

#[test]
fn every_public_type_says_what_it_is() {
    for (path, text) in sources(&root()) {
        let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.starts_with("#[")).collect();
        for pair in lines.windows(2) {
            let is_type = ["pub struct ", "pub enum ", "pub trait ", "pub type "]
                .iter()
                .any(|start| pair[1].starts_with(start));
            assert!(!is_type || pair[0].starts_with("///"), "{path:?}: {}", pair[1]);
        }
    }
}
