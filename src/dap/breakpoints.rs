//! The requests that set breakpoints.

use serde::Deserialize;
use serde_json::json;

use super::adapter::Adapter;
use super::error::{Handled, RequestError};
use super::protocol::{Request, Source};
use super::stop_list::{Set, Target, Wish};
use crate::expr::Expr;
use crate::machine::Place;

/// The list in any of these requests.
#[derive(Deserialize)]
struct Wanted<T> {
    breakpoints: Option<Vec<Conditional<T>>>,
}

#[derive(Deserialize)]
struct Conditional<T> {
    #[serde(flatten)]
    at: T,
    condition: Option<String>,
}

#[derive(Deserialize)]
struct InSource {
    source: Source,
}

#[derive(Deserialize)]
struct AtLine {
    line: usize,
}

#[derive(Deserialize)]
struct AtFunction {
    name: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct AtInstruction {
    instruction_reference: String,
    offset: Option<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct AtData {
    data_id: String,
    access_type: Option<Access>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Access {
    Read,
    Write,
    ReadWrite,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DataQuestion {
    variables_reference: Option<usize>,
    name: String,
}

impl Adapter {
    fn set_breakpoints<T: serde::de::DeserializeOwned>(
        &mut self,
        request: &Request,
        set: &Set,
        target: impl Fn(T, &Self) -> Target,
    ) -> Handled {
        let wish = |Conditional { at, condition }: Conditional<T>| Wish {
            target: target(at, self),
            condition: condition.filter(|text| !text.trim().is_empty()),
        };
        let wishes = request.arguments::<Wanted<T>>()?.breakpoints.into_iter().flatten().map(wish).collect();
        let breakpoints = self.replace_stops(set, wishes);
        self.client.answer(json!({ "breakpoints": breakpoints }))
    }

    pub fn set_line_breakpoints(&mut self, request: &Request) -> Handled {
        let InSource { source } = request.arguments()?;
        source.path.iter().for_each(|path| self.documents.learn_spelling(path));
        self.set_breakpoints(
            request,
            &Set::Lines(self.documents.identity(&source)),
            |AtLine { line }, this| Target::Line(source.clone(), this.client.conventions.line_from_one(line)),
        )
    }

    pub fn set_function_breakpoints(&mut self, request: &Request) -> Handled {
        self.set_breakpoints(request, &Set::Functions, |AtFunction { name }, _| Target::Location(name))
    }

    pub fn set_instruction_breakpoints(&mut self, request: &Request) -> Handled {
        self.set_breakpoints(
            request,
            &Set::Instructions,
            |AtInstruction { instruction_reference, offset }, _| {
                Target::Location(format!("*({instruction_reference}) + ({})", offset.unwrap_or(0)))
            },
        )
    }

    pub fn set_data_breakpoints(&mut self, request: &Request) -> Handled {
        self.set_breakpoints(request, &Set::Data, |AtData { data_id, access_type }, _| {
            let commands: &[&str] = match access_type {
                None | Some(Access::Write) => &["watch"],
                Some(Access::Read) => &["rwatch"],
                Some(Access::ReadWrite) => &["watch", "rwatch"],
            };
            Target::Data(data_id, commands)
        })
    }

    pub fn data_breakpoint_info(&mut self, request: &Request) -> Handled {
        let DataQuestion { variables_reference, name } = request.arguments()?;
        let text = match variables_reference.filter(|&reference| reference > 0) {
            Some(reference) => self.variable(reference, &name)?.whole(self.session.debugger.program()),
            None => Some(name.clone()),
        };
        let body = match text.map(|text| Expr::parse(&text, self.session.debugger.program())) {
            Some(Ok(expr)) if !expr.is_constant() => {
                let is_cell = matches!(expr.place(self.engine()), Ok(Place::Cell(_)));
                let accesses: &[&str] = if is_cell { &["write", "read", "readWrite"] } else { &["write"] };
                json!({ "dataId": expr.text(), "description": expr.text(), "accessTypes": accesses, "canPersist": false })
            }
            Some(Err(error)) => json!({ "dataId": null, "description": error.to_string() }),
            _ => json!({ "dataId": null, "description": RequestError::NotAPlace(name).to_string() }),
        };
        self.client.answer(body)
    }
}
