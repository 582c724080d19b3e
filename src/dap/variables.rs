//! The requests that read and set variables.

use serde::Deserialize;
use serde_json::{Value, json};

use super::adapter::Adapter;
use super::error::{Handled, RequestError};
use super::memory;
use super::protocol::{self, Request};
use super::references::Referent;
use super::scopes::{self, Group, Variable};
use crate::machine::Place;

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
        let Referent::Frame(_) = self.references.get(request.arguments::<InFrame>()?.frame_id)? else {
            return Err(RequestError::Stale);
        };
        let scope = |(name, group): (&str, Group)| {
            json!({
                "name": name,
                "presentationHint": (group == Group::Registers).then_some("registers"),
                "variablesReference": self.references.number(Referent::Variables(group)),
                "indexedVariables": group.is_paged().then(|| group.rows(self.session.debugger.engine()).count),
                "expensive": false,
            })
        };
        let scopes: Vec<Value> =
            scopes::scopes(&self.session.debugger.program().architecture).map(scope).collect();
        self.client.answer(json!({ "scopes": scopes }))
    }

    pub fn variables(&mut self, request: &Request) -> Handled {
        let Page { variables_reference, filter, start, count } = request.arguments()?;
        let group = self.references.group(variables_reference)?;
        let is_wanted = filter.is_none_or(|filter| (filter == "indexed") == group.is_paged());
        let found: Vec<Variable> = {
            let rows = group.rows(self.engine());
            protocol::page(start, count, if is_wanted { rows.count } else { 0 }).map(rows.row).collect()
        };
        let variables: Vec<Value> = found.into_iter().map(|variable| self.present(variable)).collect();
        self.client.answer(json!({ "variables": variables }))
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
