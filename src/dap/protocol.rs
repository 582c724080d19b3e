//! The protocol's types that several requests share. Fields that stepback has no use for are left out.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::error::RequestError;
use crate::machine::Address;

/// The number of the only thread.
pub const THREAD: u32 = 1;

/// What the editor asks for.
#[derive(Deserialize)]
pub struct Request {
    pub seq: i64,
    pub command: String,
    #[serde(default)]
    pub arguments: Value,
}

impl Request {
    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T, RequestError> {
        let none = json!({});
        T::deserialize(if self.arguments.is_null() { &none } else { &self.arguments })
            .map_err(RequestError::Arguments)
    }

    pub fn sets_breakpoints(&self) -> bool {
        self.command.starts_with("set") && self.command.ends_with("Breakpoints")
    }
}

/// A file by its path, or a text that the editor fetches by its reference.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Source {
    pub name: Option<String>,
    pub path: Option<String>,
    pub source_reference: Option<usize>,
}

/// A place in a [`Source`], counted as the editor counts.
pub struct Spot {
    pub source: Source,
    pub line: usize,
    pub column: usize,
}

pub fn threads() -> Value {
    json!({ "threads": [{ "id": THREAD, "name": "Program" }] })
}

pub fn code_reference(address: Address) -> String {
    format!("{:#x}", address.0)
}

/// The number that a memory or instruction reference stands for, with its offset.
pub fn resolve_reference(reference: &str, offset: Option<i64>) -> Result<i64, RequestError> {
    let number = match reference.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => reference.parse(),
    };
    // Half the range leaves room for any count to be added.
    let sum = number.ok().and_then(|number| number.checked_add(offset.unwrap_or(0)));
    sum.filter(|sum| sum.unsigned_abs() < 1 << 62)
        .ok_or_else(|| RequestError::NoAddress(reference.to_owned()))
}

/// The rows of a list that a request asks for. A count of 0, like none, means as many as may be sent.
pub fn page(start: Option<usize>, count: Option<usize>, total: usize) -> std::ops::Range<usize> {
    const MOST_ROWS: usize = 1 << 16;
    let start = start.unwrap_or(0).min(total);
    start..total.min(start + count.filter(|&count| count > 0).unwrap_or(MOST_ROWS).min(MOST_ROWS))
}
