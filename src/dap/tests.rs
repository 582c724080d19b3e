//! What the VS Code extension knows of the machines comes from their tables. `UPDATE_DOCS=1 cargo test` rewrites it.

use std::path::{Path, PathBuf};

use serde::Serializer;
use serde_json::{Value, json};

use super::launch::key_of;
use crate::isa::{self, Flag, Isa, Takes};
use crate::machine::{Architecture, Notation, OperationDoc};

const WORD_START: &str = r"(?<![\w.$])";
const WORD_END: &str = r"(?![\w.$])";

fn extension_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("editors/vscode").join(name)
}

fn assert_file_holds(name: &str, value: &Value) {
    // The manifest's long lists go last, where they hide nothing.
    let mut fields: Vec<_> = value.as_object().unwrap().iter().collect();
    fields.sort_by_key(|(key, _)| (*key != "name", *key == "contributes"));
    let mut text = Vec::new();
    serde_json::Serializer::pretty(&mut text).collect_map(fields).unwrap();
    let (path, text) = (extension_file(name), String::from_utf8(text).unwrap() + "\n");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        return std::fs::write(path, text).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap_or_default();
    assert!(written == text, "editors/vscode/{name} is out of date; run `UPDATE_DOCS=1 cargo test`");
}

fn escaped(text: &str) -> String {
    text.chars().flat_map(|c| r"\.+*?()|[]{}^$#".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

/// A rule for any of some names, if there are any.
fn any_of<'a>(scope: &str, before: &str, names: impl Iterator<Item = &'a str>, after: &str) -> Option<Value> {
    let names: Vec<String> = names.map(escaped).collect();
    (!names.is_empty()).then(|| rule(scope, &format!("{before}(?i:{}){after}", names.join("|"))))
}

fn rule(scope: &str, pattern: &str) -> Value {
    json!({ "name": scope, "match": pattern })
}

fn grammar(architecture: &Architecture) -> Value {
    let operations = |is_chosen: fn(&OperationDoc) -> bool| {
        architecture.operations.iter().filter(move |doc| is_chosen(doc)).map(|doc| doc.name.as_str())
    };
    fn is_applied(doc: &OperationDoc) -> bool {
        doc.form.strip_prefix(&doc.name).is_some_and(|rest| rest.starts_with('('))
    }
    fn is_word(doc: &OperationDoc) -> bool {
        doc.name.contains(char::is_alphabetic)
    }
    let block =
        |(begin, end)| json!({ "name": "comment.block", "begin": escaped(begin), "end": escaped(end) });
    let registers = architecture.register_names().chain(architecture.pc_names.iter().copied());
    let hex = if architecture.notation == Notation::Textbook { r"|#?[xX]-?\h+" } else { "" };
    // Of the rules that match at one place, the first wins.
    let patterns = [
        architecture.block_comment.map(block),
        Some(rule("comment.line", &format!("{}.*", escaped(architecture.line_comment)))),
        Some(rule("string.quoted", r#""(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?"#)),
        Some(rule("keyword.control.directive", r"^\s*#[a-z]+\b"))
            .filter(|_| architecture.line_comment != "#"),
        Some(rule("entity.name.function", r"@`[^`]*`:?|@(?:[\w.$-]|::)+:?|[\w.$-]+:")),
        any_of("keyword.control", WORD_START, operations(is_applied), r"(?=\s*\()"),
        any_of("keyword.control", WORD_START, operations(|doc| !is_applied(doc) && is_word(doc)), WORD_END),
        any_of("keyword.control", r"(?<!\S)", operations(|doc| !is_word(doc)), r"(?!\S)"),
        any_of("variable.language", WORD_START, registers, WORD_END),
        any_of(
            "support.function",
            WORD_START,
            architecture.library.iter().map(|doc| doc.name.as_str()),
            WORD_END,
        ),
        Some(rule("constant.numeric", &format!(r"{WORD_START}(?:#?[-+]?\d[\w.]*{hex}){WORD_END}"))),
    ];
    json!({
        "name": architecture.title,
        "scopeName": format!("source.{}", language(architecture)),
        "patterns": Vec::from_iter(patterns.into_iter().flatten()),
    })
}

fn language(architecture: &Architecture) -> String {
    format!("stepback-{}", architecture.name)
}

fn editing_rules(architecture: &Architecture) -> Value {
    let mut comments = json!({ "lineComment": architecture.line_comment });
    if let Some(ends) = architecture.block_comment {
        comments["blockComment"] = json!(ends);
    }
    json!({ "comments": comments, "brackets": [["(", ")"], ["[", "]"], ["{", "}"]] })
}

fn launch_key(flag: &Flag, isa: &Isa) -> Value {
    let description = format!("{}: {}.", isa.architecture.title, flag.help);
    match flag.takes {
        Takes::Nothing => json!({ "type": "boolean", "description": description }),
        Takes::Number(..) => json!({ "type": "integer", "description": description }),
        _ => {
            json!({ "type": ["array", "string"], "items": { "type": "string" }, "description": description })
        }
    }
}

#[test]
fn the_grammars_are_current() {
    for Isa { architecture, .. } in isa::ALL {
        assert_file_holds(&format!("grammars/{}.json", architecture.name), &grammar(architecture));
        assert_file_holds(&format!("languages/{}.json", architecture.name), &editing_rules(architecture));
    }
}

#[test]
fn the_manifest_names_every_machine_and_its_flags() {
    let mut manifest: Value =
        serde_json::from_slice(&std::fs::read(extension_file("package.json")).unwrap()).unwrap();
    let each = |entry: fn(&Isa, String) -> Value| -> Value {
        isa::ALL.iter().map(|isa| entry(isa, language(isa.architecture))).collect()
    };
    manifest["version"] = env!("CARGO_PKG_VERSION").into();
    let parts = &mut manifest["contributes"];
    // A machine's other extensions, such as `.ts`, belong to other languages.
    parts["languages"] = each(|isa, id| {
        json!({
            "id": id,
            "aliases": [isa.architecture.title],
            "extensions": [format!(".{}", isa.extensions[0])],
            "configuration": format!("./languages/{}.json", isa.name()),
        })
    });
    parts["grammars"] = each(
        |isa, id| json!({ "language": id, "scopeName": format!("source.{id}"), "path": format!("./grammars/{}.json", isa.name()) }),
    );
    parts["breakpoints"] = each(|_, id| json!({ "language": id }));
    parts["debuggers"][0]["languages"] = each(|_, id| id.into());
    let keys = &mut parts["debuggers"][0]["configurationAttributes"]["launch"]["properties"];
    keys["isa"]["enum"] = each(|isa, _| isa.name().into());
    for isa in isa::ALL {
        isa.flags.iter().for_each(|flag| keys[key_of(flag)] = launch_key(flag, isa));
    }
    assert_file_holds("package.json", &manifest);
}
