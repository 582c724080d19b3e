//! The cases in `tests/conformance`, whose README says what they are and where their values come from.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, project};

const STATE: [&str; 9] = ["steps", "pc", "line", "registers", "flags", "stack", "memory", "calls", "output"];

/// A machine's source extension, code extension and comment marker.
fn conventions(isa: &str) -> [&'static str; 3] {
    match isa {
        "hera" => ["hera", "lcode", "//"],
        "ts-asm" => ["tsasm", "", "//"],
        "sdx" => ["as", "mx", "#"],
        "stack" => ["stack", "", "#"],
        "lc3" => ["asm", "obj", ";"],
        _ => ["qasm", "qbin", ";"],
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The word at each address of an LC-3 object file, in either format.
fn object_cells(bytes: &[u8]) -> BTreeMap<u32, u16> {
    let Some(mut records) = bytes.strip_prefix(b"\x1c\x30\x15\xc0\x01\x01\x01") else {
        let mut words = bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes);
        return (words.next().unwrap().into()..).zip(words).collect();
    };
    let (mut cells, mut address) = (BTreeMap::new(), 0);
    while let [low, high, is_origin, a, b, c, d, rest @ ..] = records {
        let word = u16::from_le_bytes([*low, *high]);
        cells.extend((*is_origin == 0).then_some((address, word)));
        address = if *is_origin == 0 { address + 1 } else { word.into() };
        records = &rest[u32::from_le_bytes([*a, *b, *c, *d]) as usize..];
    }
    cells
}

struct Trial {
    case: Value,
    file: String,
    sandbox: Sandbox,
}

impl Trial {
    fn new(case: Value) -> Self {
        let file = case["file"]
            .as_str()
            .map_or(format!("main.{}", conventions(text(&case["isa"]))[0]), str::to_owned);
        let sandbox = Sandbox::with(&file, text(&case["source"]));
        sandbox.write("input", text(&case["input"]));
        case["files"]
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(name, content)| sandbox.write(name, text(content)));
        for (name, digits) in case["bytes"].as_object().into_iter().flatten() {
            let byte = |pair: &[u8]| u8::from_str_radix(std::str::from_utf8(pair).unwrap(), 16).unwrap();
            sandbox.write(name, text(digits).as_bytes().chunks(2).map(byte).collect::<Vec<u8>>());
        }
        Self { case, file, sandbox }
    }

    fn call<'a>(&'a self, start: [&'a str; 2], more: &[&'a str]) -> crate::sandbox::Ran {
        let own =
            items(&self.case["args"]).iter().map(text).filter(|&flag| flag != "--lint" || start[0] == "run");
        self.sandbox.run_args(
            &start
                .into_iter()
                .chain([&self.file, "--input", "input"])
                .chain(own)
                .chain(more.iter().copied())
                .collect::<Vec<_>>(),
        )
    }

    fn report(&self, more: &[&str]) -> Value {
        let ran = self.call(["run", "--json"], more);
        let code = [("halted", 0), ("error", 1), ("fault", 3), ("limit", 4), ("loop", 4)]
            .into_iter()
            .find(|(status, _)| ran.json()["status"] == *status);
        assert_eq!(Some(ran.code), code.map(|(_, code)| code), "{}", self.case["name"]);
        ran.json()
    }

    /// Each command's reply and the report after it.
    fn batch(&self, commands: &[&str]) -> Vec<(String, Value)> {
        let flags: Vec<&str> =
            commands.iter().flat_map(|command| ["-x", command, "-x", "info json"]).collect();
        let (mut results, mut reply) = (Vec::new(), String::new());
        for line in self.call(["debug", "--batch"], &flags).out.split_inclusive('\n') {
            match serde_json::from_str(line).ok().filter(|_| line.starts_with("{\"")) {
                Some(report) => results.push((std::mem::take(&mut reply), report)),
                None => reply += line,
            }
        }
        assert_eq!(results.len(), commands.len(), "{}", self.case["name"]);
        results
    }

    fn compare(&self, reply: &str, report: &Value, expected: &Value) {
        let diagnostics = || items(&report["diagnostics"]).iter();
        for (key, wanted) in expected.as_object().unwrap() {
            let some_of = |all: &Value, missing: Value| {
                wanted
                    .as_object()
                    .unwrap()
                    .keys()
                    .map(|name| (name.clone(), all.get(name).unwrap_or(&missing).clone()))
                    .collect()
            };
            let got: Value = match key.as_str() {
                "registers" | "flags" => some_of(&report[key], Value::Null),
                "cells" => some_of(&report["memory"], json!(0)),
                "fault" => report["fault"]["kind"].clone(),
                "calls" => items(&report["calls"]).iter().map(|call| call["name"].clone()).collect(),
                "error_lines" => json!(
                    diagnostics()
                        .filter(|each| each["severity"] == "error")
                        .map(|each| each["line"].as_u64())
                        .collect::<BTreeSet<_>>()
                ),
                "warnings" => json!(
                    diagnostics()
                        .filter(|each| !each["time"].is_null())
                        .map(|each| text(&each["code"]))
                        .collect::<BTreeSet<_>>()
                ),
                "says" => items(wanted).iter().filter(|part| reply.contains(text(part))).cloned().collect(),
                "never_says" => {
                    items(wanted).iter().filter(|part| !reply.contains(text(part))).cloned().collect()
                }
                "finds" => items(wanted)
                    .iter()
                    .filter(|code| diagnostics().any(|each| each["code"] == **code))
                    .cloned()
                    .collect(),
                _ => report[key].clone(),
            };
            assert_eq!(&got, wanted, "{key} of {}\n{reply}", self.case["name"]);
        }
    }

    fn run(&self) {
        self.compare("", &self.report(&[]), &self.case["expect"]);
    }

    fn assemble(&self) {
        let [source_extension, code_extension, _] = conventions(text(&self.case["isa"]));
        let again = format!("again.{source_extension}");
        for (source, code) in
            [(&self.file, format!("first.{code_extension}")), (&again, format!("second.{code_extension}"))]
        {
            assert_eq!(
                self.sandbox.run_args(&["assemble", source, "-o", &code]).code,
                0,
                "{}",
                self.case["name"]
            );
            let bytes = self.sandbox.read(&code);
            let words: Value = match code_extension {
                "qbin" => bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect(),
                "obj" => {
                    json!(object_cells(&bytes).into_iter().filter(|(_, word)| *word != 0).collect::<Vec<_>>())
                }
                _ => String::from_utf8(bytes)
                    .unwrap()
                    .split_whitespace()
                    .map(|word| u32::from_str_radix(word, 16).unwrap())
                    .collect(),
            };
            assert_eq!(words, self.case["code"], "{} from {source}", self.case["name"]);
            self.sandbox.write(&again, self.sandbox.run_args(&["disassemble", &code]).out);
        }
    }

    fn rewind(&self) {
        let end = self.report(&[])["steps"].as_u64().unwrap();
        let times = [end * 2 / 3, end / 7, 0, end.saturating_sub(1)].map(|time| time.to_string());
        let seeks = times.each_ref().map(|time| format!("seek {time}"));
        let results =
            self.batch(&["continue"].into_iter().chain(seeks.iter().map(String::as_str)).collect::<Vec<_>>());
        for (time, (_, got)) in times.iter().zip(&results[1..]) {
            let wanted = self.report(&["--max-steps", time]);
            STATE.iter().for_each(|key| {
                assert_eq!(got[key], wanted[key], "{key} of {} at {time}", self.case["name"])
            });
        }
    }

    fn forms(&self) {
        let source = text(&self.case["source"]);
        let remarked = format!("{source}{} Zoë’s café…\n", conventions(text(&self.case["isa"]))[2]);
        let forms: [Vec<u8>; 8] = [
            source.replace('\n', "\r\n").into(),
            remarked.replace('\n', "\r").into(),
            source.trim_end().into(),
            format!("\n\t{}", source.replace('\n', " \n\n\t")).into(),
            source.replace('\n', "\n\u{a0}").into(),
            format!("\u{feff}{remarked}").into(),
            format!("\u{feff}{}", remarked.replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            encoding_rs::WINDOWS_1252.encode(&remarked).0.into(),
        ];
        for form in forms {
            self.sandbox.write(&self.file, form);
            self.run();
        }
    }

    fn command_line(&self, arguments: &Value, expected: &Value) {
        let arguments: Vec<&str> = items(arguments).iter().map(text).collect();
        let ran = self.sandbox.run_with_input(&arguments, text(&expected["stdin"]));
        assert_eq!(ran.code, expected["exit"].as_i64().unwrap_or(0) as i32, "{}: {ran:?}", self.case["name"]);
        let words = json!({"says": items(&expected["says"]), "never_says": items(&expected["never_says"])});
        self.compare(&format!("{}{}", ran.out, ran.err), &Value::Null, &words);
        if let Some(scores) = expected.get("scores") {
            let got: Value =
                items(&ran.json()["submissions"]).iter().map(|each| each["score"].clone()).collect();
            assert_eq!(&got, scores, "{}", self.case["name"]);
        }
        if let Some(report) = expected.get("report") {
            self.compare("", &serde_json::from_str(ran.out.lines().last().unwrap()).unwrap(), report);
        }
    }

    fn check(&self) {
        if let Some(runs) = self.case["runs"].as_array() {
            return runs.iter().for_each(|run| self.command_line(&run[0], &run[1]));
        }
        let (script, name) = (items(&self.case["script"]), text(&self.case["name"]));
        if !script.is_empty() {
            let results = self.batch(&script.iter().map(|step| text(&step[0])).collect::<Vec<_>>());
            return script
                .iter()
                .zip(results)
                .for_each(|(step, (reply, report))| self.compare(&reply, &report, &step[1]));
        }
        self.run();
        if !self.case["code"].is_null() {
            self.assemble();
        }
        if matches!(text(&self.case["expect"]["status"]), "halted" | "fault")
            && !name.starts_with("endless")
            && !items(&self.case["args"]).contains(&json!("--lint"))
        {
            self.rewind();
        }
        if name.starts_with("random") && name.ends_with('0') {
            self.forms();
        }
    }
}

macro_rules! files {
    ($($test:ident: $file:literal),*) => {$(
        #[test]
        fn $test() {
            let cases = std::fs::read_to_string(project(concat!("tests/conformance/", $file, ".jsonl"))).unwrap();
            assert!(cases.lines().map(|line| Trial::new(serde_json::from_str(line).unwrap()).check()).count() > 0);
        }
    )*};
}
files!(hera: "hera", ts_asm: "ts-asm", sdx: "sdx", stack: "stack", quinix: "quinix", lc3: "lc3", debugger: "debugger", questions: "questions", lint: "lint", faults: "faults", hardware: "hardware", grading: "grading");
