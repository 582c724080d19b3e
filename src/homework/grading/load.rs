//! Loads the programs of an assignment: the trusted model, and the untrusted submissions.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::isa::{self, Form, Isa, LoadError, Request};
use crate::machine::{Options, Program};
use crate::source::{Diagnostic, Disk, Files, ReadError};

/// The files that a submission may read.
struct Confined<'a> {
    disk: Disk,
    main: &'a Path,
    /// Canonical paths. A model may well lie in the folder that holds the submissions.
    models: &'a [PathBuf],
}

impl Files for Confined<'_> {
    fn read(&self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        let is_model = |path: &Path| path.canonicalize().is_ok_and(|real| self.models.contains(&real));
        // The model itself may be graded, by its own name.
        if !self.models.is_empty() && (path != self.main || path.is_symlink()) && is_model(path) {
            return Err(io::Error::other("it is the model, which a submission may not use").into());
        }
        self.disk.read(path)
    }

    fn read_named(&self, path: &Path) -> Result<Arc<[u8]>, ReadError> {
        self.disk.read_named(path)
    }
}

pub fn model(path: &Path, isa: Option<&'static Isa>, options: &Options) -> Result<Arc<Program>, LoadError> {
    load(path, isa, options, &Disk::default())
}

/// `folder` is the student's own.
pub fn submission(
    path: &Path,
    folder: &Path,
    isa: Option<&'static Isa>,
    options: &Options,
    models: &[PathBuf],
) -> Result<Arc<Program>, LoadError> {
    let folders = std::iter::once(folder).chain(options.include_folders.iter().map(PathBuf::as_path));
    load(path, isa, options, &Confined { disk: Disk::confined_to(folders), main: path, models })
}

fn load(
    path: &Path,
    isa: Option<&'static Isa>,
    options: &Options,
    files: &dyn Files,
) -> Result<Arc<Program>, LoadError> {
    let bytes = files.read(path).map_err(|error| Diagnostic::unreadable(path, error))?;
    isa::load(Request { path, bytes, isa, form: Form::Source, options, files })
}
