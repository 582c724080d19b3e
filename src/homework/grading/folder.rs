//! Finds the file to grade in a student's folder.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::source::wording::{quoted, series};

/// Bounds on the search, since a student may hand in anything.
const MAX_DEPTH: usize = 8;
const MAX_ENTRIES: usize = 100_000;
const NAMES_SHOWN: usize = 5;

/// Why a submission has no file to grade.
#[derive(Debug, thiserror::Error)]
pub enum Missing {
    #[error("this is a folder, and the spec has no `file` to say which file in it to grade")]
    Unnamed,
    #[error("{} is missing; the folder holds {}", name(.file), names(.others))]
    Absent { file: PathBuf, others: Vec<PathBuf> },
    #[error("{} is missing, and more than one file could be meant: {}", name(.file), names(.matches))]
    Ambiguous { file: PathBuf, matches: Vec<PathBuf> },
}

/// The file itself, or else the only one of that name in any subfolder and any letter case.
pub fn find(folder: &Path, file: Option<&Path>) -> Result<PathBuf, Missing> {
    let file = file.ok_or(Missing::Unnamed)?;
    if folder.join(file).is_file() {
        return Ok(folder.join(file));
    }
    let entries = WalkDir::new(folder).min_depth(1).max_depth(MAX_DEPTH).sort_by_file_name().into_iter();
    let entries = entries.filter_entry(|entry| !is_litter(entry)).take(MAX_ENTRIES).flatten();
    let files = entries.filter(|entry| !entry.file_type().is_dir());
    let folded = |path: &Path| path.file_name().map(|name| name.to_string_lossy().to_lowercase());
    let (matches, others): (Vec<_>, _) = files
        .filter_map(|entry| Some(entry.path().strip_prefix(folder).ok()?.to_owned()))
        .partition(|path| folded(path) == folded(file));
    match matches.as_slice() {
        [] => Err(Missing::Absent { file: file.to_owned(), others }),
        [only] => Ok(folder.join(only)),
        _ => Err(Missing::Ambiguous { file: file.to_owned(), matches }),
    }
}

/// What version control, editors and macOS's archiver leave behind.
fn is_litter(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".") || entry.file_name() == "__MACOSX"
}

fn name(path: &Path) -> String {
    quoted(&path.to_string_lossy())
}

fn names(paths: &[PathBuf]) -> String {
    let more = (paths.len() > NAMES_SHOWN).then(|| format!("{} more", paths.len() - NAMES_SHOWN));
    let shown = paths.iter().take(NAMES_SHOWN).map(|path| name(path)).chain(more);
    if paths.is_empty() { "no files".into() } else { series(shown, "and") }
}
