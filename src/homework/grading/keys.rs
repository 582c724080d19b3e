//! A spec's keys as they are written, and the checks that turn them into cases.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Component, Path};

use serde::Deserialize;
use toml::Spanned;

use super::case::{Case, Visibility};
use super::matching::Match;
use super::vary::Variation;
use crate::debugger::Preparation;
use crate::expr::{Dialect, split_assignment};
use crate::source::{
    Diagnostic, Diagnostics, FileId, MAX_SOURCE_BYTES, Span, decode_input, formula, read_bytes,
};

const DEFAULT_MAX_STEPS: u64 = 10_000_000;
const DEFAULT_TRIES: u32 = 100;
/// With nothing varied, one arbitrary value and its opposite show whether a place is preserved.
const PRESERVING_TRIES: u32 = 2;
/// In `same`, this word stands for what the program prints.
const OUTPUT: &str = "output";

type Text = Spanned<String>;

/// The top of a spec, or one of its cases. Nearly every key may stand in either.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Keys {
    name: Option<Text>,
    points: Option<Spanned<f64>>,
    visibility: Option<Visibility>,
    max_steps: Option<u64>,
    set: Vec<Text>,
    vary: Vec<Text>,
    tries: Option<Spanned<u32>>,
    call: Option<String>,
    input: Option<String>,
    input_file: Option<Text>,
    output: Option<String>,
    output_file: Option<Text>,
    #[serde(rename = "match")]
    matching: Option<Match>,
    expect: Vec<Text>,
    model: Option<String>,
    same: Vec<Text>,
    preserves: Vec<Text>,
    recursive: Option<bool>,
    lint: Option<bool>,
    pub file: Option<Text>,
    pub hardware: Option<Text>,
    case: Vec<Spanned<Keys>>,
}

/// Collects what is wrong with a spec.
pub struct Checker<'a> {
    /// The spec's folder, where its paths start.
    pub folder: &'a Path,
    pub diagnostics: Diagnostics,
}

impl Checker<'_> {
    pub fn report(&mut self, at: Range<usize>, message: impl ToString) {
        self.diagnostics.push(Diagnostic::error("spec", Span::new(FileId::MAIN, at), message.to_string()));
    }

    pub fn cases(&mut self, top: &mut Keys) -> Vec<Case> {
        if top.case.is_empty() {
            self.report(0..0, "the spec has no cases; each starts with a line `[[case]]`");
        }
        if let Some(name) = &top.name {
            self.report(name.span(), "`name` belongs to a case, below a line `[[case]]`");
        }
        if let Some(file) = top.file.as_ref().filter(|file| !stays_inside(Path::new(file.get_ref()))) {
            self.report(file.span(), "`file` is a name inside each student's folder, such as `sum.hera`");
        }
        self.check_keys(top);
        let (mut cases, mut names) = (Vec::new(), HashSet::new());
        for written in std::mem::take(&mut top.case) {
            let (at, mut own) = (written.span(), written.into_inner());
            self.check_keys(&mut own);
            let nested = own.case.iter().map(Spanned::span);
            for at in own.file.iter().chain(&own.hardware).map(Spanned::span).chain(nested) {
                self.report(at, "this is for the whole spec, so it belongs above the first `[[case]]`");
            }
            let Some(name) = own.name.take() else {
                self.report(at, "missing field `name`");
                continue;
            };
            if !names.insert(name.get_ref().clone()) {
                self.report(name.span(), "another case has this name");
            }
            let case = fold(name, own, top, self.folder);
            self.check_case(&case);
            cases.push(case);
        }
        cases
    }

    /// Checks each key by itself, and reads the files that stand for `input` and `output`.
    fn check_keys(&mut self, keys: &mut Keys) {
        if let Some(points) = keys.points.as_ref().filter(|points| !(0.0..=1e9).contains(points.get_ref())) {
            self.report(points.span(), "points go from 0 to 1,000,000,000");
        }
        if let Some(tries) = keys.tries.as_ref().filter(|tries| *tries.get_ref() == 0) {
            self.report(tries.span(), "a case needs at least 1 try");
        }
        for text in keys.expect.iter().chain(&keys.same).chain(&keys.preserves) {
            self.check_formula(text.get_ref(), text.span());
        }
        for text in &keys.set {
            match split_assignment(text.get_ref()) {
                Some((_, value)) => self.check_formula(value, text.span()),
                None => self.report(text.span(), "expected `PLACE = EXPR`, such as `R1 = 5`"),
            }
        }
        for text in &keys.vary {
            if let Err(error) = Variation::parse(text.get_ref()) {
                self.report(text.span(), error);
            }
        }
        self.read_into(&mut keys.input, keys.input_file.as_ref(), "input");
        self.read_into(&mut keys.output, keys.output_file.as_ref(), "output");
    }

    fn check_formula(&mut self, text: &str, at: Range<usize>) {
        if let Err(mistake) = formula::parse(text) {
            self.report(at, mistake.message);
        }
    }

    fn read_into(&mut self, text: &mut Option<String>, file: Option<&Text>, key: &str) {
        let Some(file) = file else { return };
        if text.is_some() {
            self.report(file.span(), format!("give `{key}` or `{key}_file`, not both"));
        }
        let path = self.folder.join(file.get_ref());
        let bytes = read_bytes(&path, MAX_SOURCE_BYTES).unwrap_or_else(|error| {
            self.report(file.span(), Diagnostic::unreadable(&path, error).message);
            Vec::new()
        });
        // A file saved on Windows must give the same grades.
        *text = Some(decode_input(&bytes).replace("\r\n", "\n"));
    }

    fn check_case(&mut self, case: &Case) {
        let checks_the_end =
            case.output.is_some() || !case.expectations.is_empty() || case.compares_with_model();
        let checks_the_way = !case.preserves.is_empty() || case.recursive || case.lint;
        if !checks_the_end && !checks_the_way {
            let keys = "`output`, `expect`, `same`, `preserves`, `recursive` or `lint`";
            self.report(case.at.clone(), format!("this case checks nothing; give it {keys}"));
        }
        if case.compares_with_model() && case.model.is_none() {
            self.report(case.at.clone(), "this case has `same`, but no `model` to compare with");
        }
        if case.recursive && case.preparation.call.is_none() {
            self.report(case.at.clone(), "this case has `recursive`, but no `call` to name the routine");
        }
    }
}

fn stays_inside(path: &Path) -> bool {
    path.file_name().is_some() && path.components().all(|part| matches!(part, Component::Normal(_)))
}

/// A case's lists follow those at the top, and its other keys replace them.
fn fold(name: Text, own: Keys, top: &Keys, folder: &Path) -> Case {
    let both = |top: &[Text], own: &[Text]| -> Vec<String> {
        top.iter().chain(own).map(|text| text.get_ref().clone()).collect()
    };
    let (variations, preserves) = (variations(&own, top), both(&top.preserves, &own.preserves));
    let tries = own.tries.as_ref().or(top.tries.as_ref()).map(|tries| *tries.get_ref());
    let (output, same): (Vec<_>, _) =
        both(&top.same, &own.same).into_iter().partition(|text| text.trim() == OUTPUT);
    Case {
        at: name.span(),
        name: name.into_inner(),
        points: own.points.as_ref().or(top.points.as_ref()).map_or(1.0, |points| *points.get_ref()),
        visibility: own.visibility.or(top.visibility),
        max_steps: own.max_steps.or(top.max_steps).unwrap_or(DEFAULT_MAX_STEPS),
        preparation: Preparation {
            assignments: both(&top.set, &own.set),
            dialect: Dialect::Spec,
            keyboards: Vec::new(),
            call: own.call.or_else(|| top.call.clone()),
            input: Some(own.input.or_else(|| top.input.clone()).unwrap_or_default()),
        },
        tries: match (variations.is_empty(), preserves.is_empty()) {
            (false, _) => tries.unwrap_or(DEFAULT_TRIES),
            (true, false) => tries.unwrap_or(PRESERVING_TRIES),
            (true, true) => 1,
        },
        variations,
        output: own.output.or_else(|| top.output.clone()),
        matching: own.matching.or(top.matching).unwrap_or_default(),
        expectations: both(&top.expect, &own.expect),
        model: own.model.as_ref().or(top.model.as_ref()).map(|model| folder.join(model)),
        same,
        same_output: !output.is_empty(),
        preserves,
        recursive: own.recursive.or(top.recursive).unwrap_or_default(),
        lint: own.lint.or(top.lint).unwrap_or_default(),
    }
}

/// A case that sets or varies a place itself is not overruled by a `vary` for every case.
fn variations(own: &Keys, top: &Keys) -> Vec<Variation> {
    let parse = |text: &Text| Variation::parse(text.get_ref()).ok();
    let is_overruled = |variation: &Variation| {
        let mut places = own.set.iter().chain(&own.vary).filter_map(|text| split_assignment(text.get_ref()));
        places.any(|(place, _)| place.trim() == variation.place)
    };
    let inherited = top.vary.iter().filter_map(parse).filter(|variation| !is_overruled(variation));
    inherited.chain(own.vary.iter().filter_map(parse)).collect()
}
