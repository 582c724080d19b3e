//! The report of `run --json`, written while the program prints so that no amount of output has to be held.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{Arc, Mutex, PoisonError};

use super::check;
use crate::debugger::to_json;
use crate::shell::signals;
use crate::source::Diagnostic;

/// An object that is open at its `output` string. However the run ends, it gets closed.
#[derive(Clone)]
pub struct JsonStream(Arc<Mutex<Option<BufWriter<Stdout>>>>);

impl JsonStream {
    pub fn open(isa: &str) -> io::Result<Self> {
        let stream = Self(Arc::new(Mutex::new(Some(BufWriter::new(io::stdout())))));
        let copy = stream.clone();
        stream.with(|out| write!(out, "{{\"isa\":{},\"output\":\"", to_json(&isa)))?;
        signals::before_dying(true, move || copy.fail("interrupted", "a signal ended the run"))?;
        Ok(stream)
    }

    fn with(&self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map_or(Ok(()), write)
    }

    pub fn print(&self, text: &str) -> io::Result<()> {
        let string = to_json(&text);
        self.with(|out| {
            if text.is_empty() { out.flush() } else { out.write_all(&string.as_bytes()[1..string.len() - 1]) }
        })
    }

    /// Ends it with the fields of another object.
    pub fn close(&self, object: &str) -> io::Result<()> {
        let mut guard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        guard.take().map_or(Ok(()), |mut out| {
            writeln!(out, "\",{}", object[1..].trim_end()).and_then(|()| out.flush())
        })
    }

    pub fn fail(&self, code: &'static str, message: &str) -> io::Result<()> {
        self.close(&check::error_json(&Diagnostic::error(code, None, message).into()))
    }
}
