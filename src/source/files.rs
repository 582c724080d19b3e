//! Where a program's files come from: the disk, or the archive inside a recording.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{MAX_SOURCE_BYTES, decode};

/// Why a file gave no text. The message continues "cannot read NAME: ".
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("there is no such file")]
    Missing,
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is a device or a pipe, not a file")]
    Device,
    #[error("it is larger than the limit of {} MiB", .0 >> 20)]
    TooLarge(usize),
    #[error("it is {0}, not plain text; save your work as plain text (UTF-8)")]
    NotText(&'static str),
    #[error("it is a binary file, not plain text; save your work as plain text (UTF-8)")]
    Binary,
    #[error(
        "a submission, and whatever it includes or links to, may come only from its own folder and folders given with -I"
    )]
    OutOfBounds,
    #[error("{0}")]
    Io(io::Error),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::NotFound { Self::Missing } else { Self::Io(error) }
    }
}

/// Reads a file that the user named, which may be a pipe.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, ReadError> {
    if path.is_dir() {
        return Err(ReadError::Folder);
    }
    read_stream(File::open(path)?, limit)
}

pub fn read_stream(stream: impl Read, limit: usize) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    stream.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(ReadError::TooLarge(limit)) } else { Ok(bytes) }
}

/// Reads a script or a spec.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    decode(&read_bytes(path, MAX_SOURCE_BYTES)?)
}

/// The files that a program may ask for.
pub trait Files {
    fn read(&self, path: &Path) -> Result<Arc<[u8]>, ReadError>;

    /// Reads a file that the user named rather than the program, so that no bounds apply.
    fn read_named(&self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        self.read(path)
    }
}

/// The real file system, or some folders of it.
#[derive(Default)]
pub struct Disk {
    /// When given, files are read only below these canonical folders.
    bounds: Option<Vec<PathBuf>>,
}

impl Disk {
    pub fn confined_to<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Self {
        let canonical = |folder: &Path| Path::new(".").join(folder).canonicalize().ok();
        Self { bounds: Some(folders.into_iter().filter_map(canonical).collect()) }
    }
}

impl Files for Disk {
    fn read_named(&self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        Self::default().read(path)
    }
    fn read(&self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        // The empty path is the present folder.
        let path = &Path::new(".").join(path);
        if let Some(bounds) = &self.bounds {
            let real = path.canonicalize()?;
            if !bounds.iter().any(|folder| real.starts_with(folder)) {
                return Err(ReadError::OutOfBounds);
            }
        }
        let kind = fs::metadata(path)?;
        // Opening a pipe could wait for ever.
        if !kind.is_file() && !kind.is_dir() {
            return Err(ReadError::Device);
        }
        Ok(read_bytes(path, MAX_SOURCE_BYTES)?.into())
    }
}

/// Files held in memory, by the path under which they were asked for.
#[derive(Clone, Default)]
pub struct Archive(pub BTreeMap<PathBuf, Arc<[u8]>>);

impl Files for Archive {
    fn read(&self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        self.0.get(path).cloned().ok_or(ReadError::Missing)
    }
}
