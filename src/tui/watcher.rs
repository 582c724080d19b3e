//! Notices when a program's files change on disk.

use std::path::Path;
use std::sync::mpsc::Sender;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::Message;
use crate::machine::Program;
use crate::source::{Disk, Files};

/// Sends a message when a folder with a program's file is touched.
pub struct FileWatcher(RecommendedWatcher);

impl FileWatcher {
    /// `None` where the system cannot watch files; `r` still reloads.
    pub fn new(sender: Sender<Message>) -> Option<Self> {
        let forward = move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| !event.kind.is_access()) {
                let _ = sender.send(Message::FilesTouched);
            }
        };
        notify::recommended_watcher(forward).ok().map(Self)
    }

    pub fn watch(&mut self, program: &Program) {
        program.recipe.files.0.keys().for_each(|path| self.watch_file(path));
    }

    /// Watches its folder, because editors save by replacing a file.
    pub fn watch_file(&mut self, path: &Path) {
        // A link may be replaced, and so may the file that it leads to.
        for path in [Some(path.to_owned()), path.canonicalize().ok()].into_iter().flatten() {
            let folder = path.parent().unwrap_or(&path);
            let _ = self.0.watch(&Path::new(".").join(folder), RecursiveMode::NonRecursive);
        }
    }
}

/// The first of a program's files that now holds something else.
pub fn changed_file(program: &Program) -> Option<String> {
    let changed = program
        .recipe
        .files
        .0
        .iter()
        .find(|(path, loaded)| Disk::default().read(path).is_ok_and(|now| now != **loaded));
    changed.and_then(|(path, _)| Some(path.file_name()?.to_string_lossy().into_owned()))
}
