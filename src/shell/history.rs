//! The history of typed commands, shared by the shell and the full-screen prompt. It is a
//! convenience, so a file that cannot be read or written is passed over.

use std::path::PathBuf;

use rustyline::history::{FileHistory, History};

const MAX_ENTRIES: usize = 1000;

pub fn state_folder() -> Option<PathBuf> {
    Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("stepback"))
}

fn path() -> Option<PathBuf> {
    if cfg!(test) {
        return None;
    }
    let usual = || Some(state_folder()?.join("history"));
    std::env::var_os("STEPBACK_HISTORY").map(PathBuf::from).or_else(usual)
}

pub fn load() -> FileHistory {
    let mut history = FileHistory::new();
    let _ = history.set_max_len(MAX_ENTRIES);
    let _ = path().map(|path| history.load(&path));
    history
}

pub fn remember(history: &mut FileHistory, command: &str) {
    if let (Ok(true), Some(path)) = (history.add(command.trim()), path()) {
        let _ = path.parent().map(std::fs::create_dir_all);
        let _ = history.append(&path);
    }
}
