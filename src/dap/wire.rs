//! Messages on a stream: a `Content-Length` header, an empty line, and that many bytes of JSON.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver};

use serde_json::Value;

use super::protocol::Request;

const MAX_MESSAGE_BYTES: u64 = 16 << 20;
const MAX_HEADER_BYTES: u64 = 64 << 10;
const LENGTH_HEADER: &str = "content-length:";

/// What is wrong with a message as a whole.
#[derive(Debug, thiserror::Error)]
pub enum Damage {
    #[error("a message needs a Content-Length of at most {} MiB", MAX_MESSAGE_BYTES >> 20)]
    Length,
    #[error("a message is not JSON: {0}")]
    Json(serde_json::Error),
    #[error("a message is not a request: {0}")]
    Shape(serde_json::Error),
}

/// A message that cannot be carried out, with as much of its identity as could be read.
pub struct Damaged {
    pub request: Request,
    pub damage: Damage,
}

/// One message from the editor.
pub type Incoming = Result<Request, Box<Damaged>>;

/// Reads on a thread of its own, so that long work can look for a `pause`.
pub fn listen(input: impl Read + Send + 'static) -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel();
    let mut input = BufReader::new(input);
    let forward =
        move || std::iter::from_fn(|| read(&mut input)).try_for_each(|message| sender.send(message).ok());
    std::thread::Builder::new().spawn(forward)?;
    Ok(receiver)
}

/// `None` at the end of the input.
fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let Some(length) = read_headers(input)?.filter(|&length| length <= MAX_MESSAGE_BYTES) else {
        return Some(Err(damaged(&Value::Null, Damage::Length)));
    };
    let mut body = vec![0; length as usize];
    input.read_exact(&mut body).ok()?;
    Some(match serde_json::from_slice::<Value>(&body) {
        Ok(message) => {
            serde::Deserialize::deserialize(&message).map_err(|error| damaged(&message, Damage::Shape(error)))
        }
        Err(error) => Err(damaged(&Value::Null, Damage::Json(error))),
    })
}

/// The length that the next headers give, if they give one. It is looked for anywhere in a line, so that
/// what is left of a damaged message does not take the next one with it.
fn read_headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&bytes| bytes > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match line.rsplit_once(LENGTH_HEADER) {
            Some((_, number)) => length = number.trim().parse().ok(),
            None if line.trim().is_empty() && has_begun => return Some(length),
            None => {}
        }
        has_begun |= !line.trim().is_empty();
    }
}

fn damaged(message: &Value, damage: Damage) -> Box<Damaged> {
    let request = Request {
        seq: message["seq"].as_i64().unwrap_or(0),
        command: message["command"].as_str().unwrap_or_default().to_owned(),
        arguments: Value::Null,
    };
    Box::new(Damaged { request, damage })
}

pub fn write(output: &mut dyn Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}
