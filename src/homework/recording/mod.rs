//! Saved recordings. One holds all that determines a history, and no checkpoint, so it is small
//! however many steps it stands for.

mod restore;
mod store;
#[cfg(test)]
mod tests;
mod v1;

use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::debugger::Debugger;
use crate::source::decode;
use crate::timeline::{Settings, Supervisor};

pub const EXTENSION: &str = "stepback";
pub const MAX_BYTES: usize = 128 << 20;
const FORMAT: &str = "stepback-recording";
const VERSION: u64 = 1;
/// The format's name is the first thing in the file.
const SIGNATURE_BYTES: usize = 128;

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u64,
    /// The CRC-32 of `recording` as compact JSON, so that changes of white space do no harm.
    checksum: String,
    recording: v1::Recording,
}

fn checksum(recording: &v1::Recording) -> String {
    format!("{:08x}", crc32fast::hash(&serde_json::to_vec(recording).unwrap_or_default()))
}

/// Whether a file starts as a recording does.
pub fn is_recording(bytes: &[u8]) -> bool {
    let start = decode(&bytes[..bytes.len().min(SIGNATURE_BYTES)]).unwrap_or_default();
    start.trim_start().starts_with('{') && start.contains(&format!("\"{FORMAT}\""))
}

pub fn to_text(debugger: &Debugger) -> String {
    let recording = store::store(debugger);
    let file = File { format: FORMAT.into(), version: VERSION, checksum: checksum(&recording), recording };
    serde_json::to_string_pretty(&file).unwrap_or_default() + "\n"
}

/// Writes a recording in one step, so that a failure leaves any earlier one whole.
pub fn save(debugger: &Debugger, path: &Path) -> Result<(), String> {
    let failed = |cause: &dyn std::fmt::Display| format!("cannot save {}: {cause}", path.display());
    let replaces = path.symlink_metadata().is_ok();
    if replaces {
        let mut start = Vec::new();
        if path.is_file() {
            std::fs::File::open(path)
                .and_then(|file| file.take(SIGNATURE_BYTES as u64).read_to_end(&mut start))
                .map_err(|error| failed(&error))?;
        }
        if !is_recording(&start) {
            return Err(failed(&"it exists and is not a recording; choose another name"));
        }
    }
    let text = to_text(debugger);
    if text.len() > MAX_BYTES {
        return Err(failed(&format!("it would be larger than the limit of {} MiB", MAX_BYTES >> 20)));
    }
    let folder = Path::new(".").join(path.parent().unwrap_or(Path::new("")));
    if !folder.is_dir() {
        return Err(failed(&"there is no such folder"));
    }
    // Made as an ordinary file, since a temporary one is readable by its owner alone.
    let mut draft = tempfile::Builder::new()
        .make_in(folder, |path| std::fs::File::create_new(path))
        .map_err(|error| failed(&error.kind()))?;
    draft
        .write_all(text.as_bytes())
        .and_then(|()| draft.as_file().sync_all())
        .map_err(|error| failed(&error.kind()))?;
    if replaces { draft.persist(path) } else { draft.persist_noclobber(path) }
        .map(drop)
        .map_err(|error| failed(&error.error))
}

/// Opens a recording at its moment. It reads no file. An error continues "cannot open NAME: ".
pub fn open(bytes: &[u8], settings: Settings, supervisor: &mut dyn Supervisor) -> Result<Debugger, String> {
    let text = decode(bytes).map_err(|error| error.to_string())?;
    let damaged = |cause: &dyn std::fmt::Display| {
        format!("the recording is damaged ({cause}); ask for it to be saved and sent again")
    };
    let unparsed =
        |error: serde_json::Error| if error.is_eof() { damaged(&"it is cut short") } else { damaged(&error) };
    if !text.contains(FORMAT) {
        let is_cut_short = serde_json::from_str::<Header>(&text).is_err_and(|error| error.is_eof());
        return Err(if is_cut_short {
            damaged(&"it is cut short")
        } else {
            "it is not a recording made by `save`".into()
        });
    }
    let Header { version } = serde_json::from_str(&text).map_err(unparsed)?;
    if version > VERSION {
        return Err(format!(
            "a newer stepback saved it, in format version {version}, and this one reads up to version {VERSION}; please upgrade"
        ));
    }
    let file: File = serde_json::from_str(&text).map_err(unparsed)?;
    if file.checksum != checksum(&file.recording) || file.version != VERSION || file.format != FORMAT {
        return Err(damaged(&"it was changed after it was saved"));
    }
    restore::restore(&file.recording, settings, supervisor).map_err(|cause| damaged(&cause))
}

/// The same recording with a checksum that fits.
#[cfg(test)]
pub fn reseal(bytes: &[u8]) -> Option<Vec<u8>> {
    let file: File = serde_json::from_slice(bytes).ok()?;
    serde_json::to_vec(&File { checksum: checksum(&file.recording), ..file }).ok()
}
