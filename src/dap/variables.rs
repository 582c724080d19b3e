//! The requests that read and set variables.

use serde::Deserialize;
use serde_json::{Value, json};

use super::adapter::Adapter;
use super::error::{Handled, RequestError};
use super::memory;
use super::progress::Allowance;
use super::protocol::{self, Request};
use super::references::Referent;
use super::scopes::{self, Group, Variable};
use super::stack;
use crate::command::{describe, frames};
use crate::machine::Place;
use crate::source::wording::printable;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct InFrame {
    frame_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Page {
    variables_reference: usize,
    filter: Option<String>,
    start: Option<usize>,
    count: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Assignment {
    variables_reference: usize,
    name: String,
    value: String,
}

impl Adapter {
    pub fn scopes(&mut self, request: &Request) -> Handled {
        let Referent::Frame(level) = self.references.get(request.arguments::<InFrame>()?.frame_id)? else {
            return Err(RequestError::Stale);
        };
        let groups = scopes::scopes(level, self.engine());
        let scope = |(name, group): (&str, Group)| {
            json!({
                "name": name,
                "presentationHint": (group == Group::Registers).then_some("registers"),
                "variablesReference": self.references.number(Referent::Variables(group)),
                "indexedVariables": group.is_paged().then(|| group.rows(self.session.debugger.engine()).count),
                "expensive": false,
            })
        };
        let scopes: Vec<Value> = groups.map(scope).collect();
        self.client.answer(json!({ "scopes": scopes }))
    }

    pub fn variables(&mut self, request: &Request) -> Handled {
        let Page { variables_reference, filter, start, count } = request.arguments()?;
        let group = self.references.group(variables_reference)?;
        let is_wanted = filter.is_none_or(|filter| (filter == "indexed") == group.is_paged());
        let mut found: Vec<Variable> = {
            let rows = group.rows(self.engine());
            protocol::page(start, count, if is_wanted { rows.count } else { 0 }).map(rows.row).collect()
        };
        if let Group::Frame(level) = group {
            self.annotate(level, &mut found);
        }
        let variables: Vec<Value> = found.into_iter().map(|variable| self.present(variable)).collect();
        self.client.answer(json!({ "variables": variables }))
    }

    /// Says what each cell of a frame holds, as the command `frame` does.
    fn annotate(&mut self, level: usize, cells: &mut [Variable]) {
        let Some((call, _)) = stack::call_at(level, self.engine()) else { return };
        let notes: Vec<_> = self.session.debugger.inquire(&mut Allowance::default(), |inquiry| {
            cells.iter().map_while(|cell| inquiry.cell_note(&call, cell.place?).ok()).collect()
        });
        let (engine, program) = (self.engine(), self.session.debugger.program());
        for (cell, (note, _)) in cells.iter_mut().zip(notes) {
            let value = cell.place.and_then(|place| engine.read(place)).unwrap_or_default();
            let (text, number) =
                (frames::cell_text(value, note, &call, program), describe::number(value, program));
            cell.value +=
                &format!("  {}", printable(text.strip_prefix(&format!("{number}, ")).unwrap_or(&text)));
        }
    }

    fn present(&mut self, Variable { name, value, expression, place, children }: Variable) -> Value {
        let cell = if let Some(Place::Cell(address)) = place { Some(address) } else { None };
        json!({
            "name": name,
            "value": value,
            "evaluateName": expression,
            "variablesReference": children.map_or(0, |group| self.references.number(Referent::Variables(group))),
            "indexedVariables": children.map(|group| group.rows(self.engine()).count),
            "memoryReference": cell.map(|address| memory::reference(address, self.session.debugger.program())),
            "presentationHint": place.is_none().then(|| json!({ "attributes": ["readOnly"] })),
        })
    }

    pub fn variable(&self, reference: usize, name: &str) -> Result<Variable, RequestError> {
        let rows = self.references.group(reference)?.rows(self.engine());
        let found = (0..rows.count).map(rows.row).find(|variable| variable.name == name);
        found.ok_or_else(|| RequestError::NoVariable(name.to_owned()))
    }

    pub fn set_variable(&mut self, request: &Request) -> Handled {
        let Assignment { variables_reference, name, value } = request.arguments()?;
        let Variable { place: Some(place), .. } = self.variable(variables_reference, &name)? else {
            return Err(RequestError::NotAPlace(name));
        };
        let reply =
            self.session.execute_aside(&format!("assign {} = {value}", self.engine().place_name(place)))?;
        // A cell with no label leaves the list when it becomes 0.
        let variable =
            self.variable(variables_reference, &name).unwrap_or_else(|_| scopes::at(place, self.engine()));
        let mut body = self.present(variable);
        if let Some(fields) = body.as_object_mut() {
            fields
                .retain(|key, _| ["value", "variablesReference", "indexedVariables"].contains(&key.as_str()));
        }
        self.client.answer(body)?;
        self.tell_news(&reply);
        Ok(())
    }
}
