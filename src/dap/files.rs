//! The program's files as the editor knows them: by path, or by reference where the text is in no file.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::client::Conventions;
use super::error::RequestError;
use super::protocol::{Source, Spot};
use crate::debugger::{Location, LocationError};
use crate::machine::{Address, Program};
use crate::source::{Disk, FileId, Files, Span};

/// One text that the editor can show.
struct Document {
    name: String,
    /// The file that it was read from, with all links followed.
    real_path: Option<PathBuf>,
    text: Arc<str>,
    content: Content,
}

enum Content {
    Source(FileId),
    /// Stands in for the source of machine code. These are the addresses of its lines.
    Disassembly(Vec<Address>),
}

/// The documents of one version of the program. A document's reference is its index plus 1.
pub struct Documents {
    program: Arc<Program>,
    all: Vec<Document>,
    folder: PathBuf,
    is_recording: bool,
    /// How the editor spells each real path that it has named.
    spellings: HashMap<PathBuf, String>,
}

impl Documents {
    pub fn new(program: &Arc<Program>, folder: PathBuf, is_recording: bool) -> Self {
        let all = documents(program, is_recording);
        Self { program: Arc::clone(program), all, folder, is_recording, spellings: HashMap::new() }
    }

    /// Follows a reload, or the undoing of one. Returns whether there was one.
    pub fn follow(&mut self, program: &Arc<Program>) -> bool {
        let is_new = !Arc::ptr_eq(program, &self.program);
        if is_new {
            (self.program, self.all) = (Arc::clone(program), documents(program, self.is_recording));
        }
        is_new
    }

    pub fn learn_spelling(&mut self, path: &str) {
        if let Some(real) = real_path(path) {
            let spelling =
                if Path::new(path).is_absolute() { path.to_owned() } else { self.spell(path, &real) };
            self.spellings.insert(real, spelling);
        }
    }

    /// A path from the working folder, without `..` unless a link gives that another meaning.
    fn spell(&self, relative: &str, real: &Path) -> String {
        let joined = self.folder.join(relative.replace('\\', std::path::MAIN_SEPARATOR_STR));
        let mut tidy = PathBuf::new();
        for component in joined.components() {
            if component != Component::ParentDir || !tidy.pop() {
                tidy.push(component);
            }
        }
        if tidy.canonicalize().is_ok_and(|path| path == real) { &tidy } else { real }.display().to_string()
    }

    /// What tells a source from every other, whether or not it is part of the program.
    pub fn identity(&self, source: &Source) -> String {
        match (source.source_reference.filter(|&reference| reference > 0), source.path.as_deref()) {
            (Some(reference), _) => format!("#{reference}"),
            (None, path) => {
                let path = path.unwrap_or_default();
                real_path(path).map_or_else(|| path.to_owned(), |real| real.display().to_string())
            }
        }
    }

    fn find(&self, source: &Source) -> Result<&Document, RequestError> {
        let found =
            match source.source_reference.and_then(|reference| reference.checked_sub(1)) {
                Some(index) => self.all.get(index),
                None => source.path.as_deref().and_then(real_path).and_then(|real| {
                    self.all.iter().find(|document| document.real_path.as_ref() == Some(&real))
                }),
            };
        found.ok_or(RequestError::ForeignFile)
    }

    pub fn text(&self, source: &Source) -> Result<&str, RequestError> {
        Ok(&self.find(source)?.text)
    }

    /// Whether a file has changed since it was loaded, so that the editor's lines are not the program's.
    pub fn is_outdated(&self, source: &Source) -> bool {
        self.find(source).is_ok_and(|Document { name, real_path, .. }| {
            let loaded = self.program.recipe.files.read(Path::new(name)).ok();
            real_path.as_ref().is_some_and(|path| Disk::default().read(path).ok() != loaded)
        })
    }

    /// The first code on or after a line, counted from 1, and the file that the line is in.
    pub fn locate(&self, source: &Source, line: usize) -> Result<(Location, Option<FileId>), RequestError> {
        let document = self.find(source)?;
        Ok(match &document.content {
            Content::Source(file) => {
                (Location::line(Some(&document.name), line, &self.program)?, Some(*file))
            }
            Content::Disassembly(addresses) => {
                let address = addresses.get(line.wrapping_sub(1)).ok_or(LocationError::PastTheCode(line))?;
                (Location::Address(*address), None)
            }
        })
    }

    /// Where the editor can show an instruction.
    pub fn spot(&self, address: Address, conventions: &Conventions) -> Option<Spot> {
        let (index, line, column) = match &self.all.first()?.content {
            Content::Disassembly(addresses) => (0, addresses.binary_search(&address).ok()?, 0),
            Content::Source(_) => {
                let (sources, span) = (&self.program.sources, self.program.listing.at(address)?.span);
                let (file, line) = (&sources[span.file], sources.position(span).line);
                let before =
                    sources.text(Span::new(span.file, file.line_bytes(line).start..span.start as usize));
                let index = self.all.iter().position(|document| document.name == file.name)?;
                (index, line - 1, before.encode_utf16().count())
            }
        };
        let Document { name, real_path, .. } = &self.all[index];
        let spelled =
            |real: &PathBuf| self.spellings.get(real).cloned().unwrap_or_else(|| self.spell(name, real));
        let source = Source {
            name: Path::new(name).file_name().map(|name| name.to_string_lossy().into_owned()),
            path: real_path.as_ref().map(spelled),
            source_reference: real_path.is_none().then_some(index + 1),
        };
        Some(Spot {
            source,
            line: line + conventions.first_line(),
            column: column + conventions.first_column(),
        })
    }
}

fn real_path(path: &str) -> Option<PathBuf> {
    Path::new(path).canonicalize().or_else(|_| Path::new(&path.replace('\\', "/")).canonicalize()).ok()
}

fn documents(program: &Arc<Program>, is_recording: bool) -> Vec<Document> {
    if !program.has_source() {
        return vec![disassembly(program)];
    }
    let from_disk = |name: &str| !is_recording && program.recipe.files.read(Path::new(name)).is_ok();
    let documents = program.sources.iter().map(|(id, file)| Document {
        name: file.name.clone(),
        real_path: from_disk(&file.name).then(|| real_path(&file.name)).flatten(),
        text: Arc::clone(&file.text),
        content: Content::Source(id),
    });
    documents.collect()
}

fn disassembly(program: &Arc<Program>) -> Document {
    let (engine, code) = (program.boot(), &program.image.code);
    let (mut addresses, mut text, mut address) = (Vec::new(), String::new(), code.start);
    while address < code.end {
        let instruction = engine.instruction_at(address);
        let shown = instruction.as_ref().map_or("", |instruction| &instruction.text);
        text += &format!("{:>6}  {shown}\n", program.address_text(address));
        addresses.push(address);
        address = address + instruction.map_or(1, |instruction| instruction.size());
    }
    let name = format!("{} (disassembly)", program.recipe.main.display());
    Document { name, real_path: None, text: text.into(), content: Content::Disassembly(addresses) }
}
