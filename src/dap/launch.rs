//! `launch`: its keys become the flags of `stepback debug`, so they mean what those mean.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use super::client::Client;
use super::error::RequestError;
use super::progress::{self, Work};
use super::protocol::Request;
use crate::command::Session;
use crate::isa::Flag;
use crate::timeline::Supervisor;

/// The keys for flags of `debug` itself, each with its flag and whether it names a file.
const COMMON_KEYS: [(&str, &str, bool); 10] = [
    ("isa", "--isa", false),
    ("input", "--input", true),
    ("keyboard", "--keyboard", false),
    ("set", "--set", false),
    ("include", "-I", false),
    ("load", "--load", true),
    ("hardware", "--hardware", true),
    ("spec", "--spec", true),
    ("case", "--case", false),
    ("historyMemory", "--history-memory", false),
];

/// Makes a session from the words that would follow `stepback debug`.
pub type Opener = fn(&[String], &mut dyn Supervisor) -> Result<Opened, OpenFailure>;

/// Why an [`Opener`] gave no session, as an error of its own layer.
pub type OpenFailure = Box<dyn std::error::Error + Send + Sync>;

/// What an [`Opener`] gives.
pub struct Opened {
    pub session: Session,
    pub is_recording: bool,
}

/// The arguments of `launch`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Configuration {
    pub program: String,
    cwd: Option<String>,
    pub stop_on_entry: Option<bool>,
    pub no_debug: Option<bool>,
    pub commands: Option<Vec<String>>,
    #[serde(flatten)]
    others: BTreeMap<String, Value>,
}

/// A good launch.
pub struct Launched {
    pub opened: Opened,
    pub configuration: Configuration,
    /// The working folder, as the editor spells it.
    pub folder: PathBuf,
}

/// The key for a flag that a machine declares: `bigStack` for `--big-stack`.
pub fn key_of(flag: &Flag) -> String {
    let mut words = flag.name.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    let capitalised = |word: &str| word.split_at_checked(1).map(|(head, tail)| head.to_uppercase() + tail);
    words.filter_map(capitalised).fold(first, |key, word| key + &word)
}

pub fn open(request: &Request, opener: Opener, client: &mut Client) -> Result<Launched, RequestError> {
    let configuration: Configuration = request.arguments()?;
    let path = configuration.cwd.as_deref().filter(|path| !path.is_empty()).unwrap_or(".");
    let home = std::env::current_dir();
    // One process serves one program, and `save` in the console should write there too.
    let folder = std::path::absolute(path)
        .and_then(|folder| std::env::set_current_dir(&folder).map(|()| folder))
        .map_err(|cause| RequestError::Folder { path: path.to_owned(), cause })?;
    let opened = configuration.words(&folder).and_then(|words| {
        let (opened, _) =
            progress::supervise(client, request.seq, Work::Finite, |supervisor| opener(&words, supervisor));
        opened.map_err(RequestError::Open)
    });
    if opened.is_err() {
        // The editor may try again, with paths from where we began.
        let _ = home.and_then(std::env::set_current_dir);
    }
    Ok(Launched { opened: opened?, configuration, folder })
}

impl Configuration {
    fn words(&self, folder: &Path) -> Result<Vec<String>, RequestError> {
        let mut flags: BTreeMap<String, (String, bool)> =
            Flag::all().map(|flag| (key_of(flag), (format!("--{}", flag.name), false))).collect();
        flags.extend(COMMON_KEYS.map(|(key, flag, is_file)| (key.to_owned(), (flag.to_owned(), is_file))));
        let mut words = Vec::new();
        for (key, given) in &self.others {
            let Some((flag, is_file)) = flags.get(key) else { continue };
            for value in given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
                match value {
                    Value::Null | Value::Bool(false) => {}
                    Value::Bool(true) => words.push(flag.clone()),
                    Value::String(path) if *is_file => words.push(format!("{flag}={}", file(path, folder)?)),
                    Value::String(text)
                        if key == "keyboard"
                            && let Some((number, path)) = text.split_once('=') =>
                    {
                        words.push(format!("{flag}={number}={}", file(path, folder)?))
                    }
                    Value::String(text) => words.push(format!("{flag}={text}")),
                    Value::Number(number) => words.push(format!("{flag}={number}")),
                    Value::Array(_) | Value::Object(_) => return Err(RequestError::LaunchValue(key.clone())),
                }
            }
        }
        // A plain run has no stop at which to ask for input.
        words.extend((self.no_debug == Some(true)).then(|| "--batch".to_owned()));
        words.extend(["--".to_owned(), file(&self.program, folder)?]);
        Ok(words)
    }
}

/// A path, as short as it can be for messages. Standard input carries the protocol, so it is never a file here.
fn file(path: &str, folder: &Path) -> Result<String, RequestError> {
    if std::fs::metadata(path).is_ok_and(|kind| !kind.is_file() && !kind.is_dir()) {
        return Err(RequestError::Device(path.to_owned()));
    }
    let inside = Path::new(path).strip_prefix(folder).ok().and_then(Path::to_str);
    Ok(match inside.filter(|rest| !rest.is_empty()).unwrap_or(path) {
        "-" => "./-".to_owned(),
        short => short.to_owned(),
    })
}
