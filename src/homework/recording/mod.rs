//! Saved recordings. One holds all that determines a history, and no checkpoint, so it is small
//! however many steps it stands for.

mod error;
mod restore;
mod store;
#[cfg(test)]
mod tests;
mod upgrade;
mod v1;
mod v2;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub use error::OpenError;
use error::{Damage, SaveCause, SaveError};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::debugger::Debugger;
use crate::source::decode;
use crate::timeline::{Settings, Supervisor};

pub const EXTENSION: &str = "stepback";
pub const MAX_BYTES: usize = 128 << 20;
const FORMAT: &str = "stepback-recording";
const VERSION: u64 = 2;
/// The format's name is the first thing in the file.
const SIGNATURE_BYTES: usize = 128;

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File<Recording> {
    format: String,
    version: u64,
    /// The CRC-32 of `recording` as compact JSON, so that changes of white space do no harm.
    checksum: String,
    recording: Recording,
}

/// The recording in a file, if it is as it was saved.
fn unseal<Recording: Serialize + DeserializeOwned>(text: &str) -> Result<Recording, Damage> {
    let file: File<Recording> = serde_json::from_str(text)?;
    let is_whole = file.checksum == checksum(&file.recording) && file.format == FORMAT;
    is_whole.then_some(file.recording).ok_or(Damage::Changed)
}

fn checksum(recording: &impl Serialize) -> String {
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
pub fn save(debugger: &Debugger, path: &Path) -> Result<(), SaveError> {
    write(&to_text(debugger), path).map_err(|cause| SaveError { path: path.to_owned(), cause })
}

/// The file that a chain of symbolic links leads to, whether or not it exists.
fn behind_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.with_file_name("").join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

fn write(text: &str, path: &Path) -> Result<(), SaveCause> {
    let path = &behind_links(path);
    let replaces = path.symlink_metadata().is_ok();
    if replaces {
        let mut start = Vec::new();
        if path.is_file() {
            std::fs::File::open(path)?.take(SIGNATURE_BYTES as u64).read_to_end(&mut start)?;
        }
        if !is_recording(&start) {
            return Err(SaveCause::Occupied);
        }
    }
    if text.len() > MAX_BYTES {
        return Err(SaveCause::TooLarge);
    }
    let folder = Path::new(".").join(path.parent().unwrap_or(Path::new("")));
    if !folder.is_dir() {
        return Err(SaveCause::NoFolder);
    }
    // Made as an ordinary file, since a temporary one is readable by its owner alone.
    let mut draft = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    if replaces {
        draft.as_file().set_permissions(path.metadata()?.permissions())?;
    }
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    if replaces { draft.persist(path) } else { draft.persist_noclobber(path) }
        .map_err(|error| error.error)?;
    Ok(())
}

/// Opens a recording at its moment. It reads no file.
pub fn open(
    bytes: &[u8],
    settings: Settings,
    supervisor: &mut dyn Supervisor,
) -> Result<Debugger, OpenError> {
    let text = decode(bytes)?;
    let header = serde_json::from_str::<Header>(&text).map_err(Damage::from);
    if !text.contains(FORMAT) && !matches!(header, Err(Damage::CutShort)) {
        return Err(OpenError::NotARecording);
    }
    let recording = match header?.version {
        0 => return Err(Damage::Changed.into()),
        1 => upgrade::from_version_1(unseal(&text)?),
        VERSION => unseal(&text)?,
        newer => return Err(OpenError::Newer(newer)),
    };
    Ok(restore::restore(&recording, settings, supervisor)?)
}

/// The same recording with a checksum that fits.
#[cfg(test)]
pub fn reseal(bytes: &[u8]) -> Option<Vec<u8>> {
    let file: File<v2::Recording> = serde_json::from_slice(bytes).ok()?;
    serde_json::to_vec(&File { checksum: checksum(&file.recording), ..file }).ok()
}
