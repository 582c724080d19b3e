//! Moves, their stops, and the console.

use serde_json::{Value, json};

use super::SQUARES;
use super::editor::{Editor, column};
use crate::sandbox::{Sandbox, project};

/// Each machine's folder of samples, with the name of the one that has a bug.
fn buggy_samples() -> Vec<(String, String)> {
    let names = |path: &str| -> Vec<String> {
        let entries = project(path).read_dir().into_iter().flatten();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    };
    let machines = names("docs/machines").into_iter().map(|page| page.replace(".md", ""));
    let with_sample = |machine: String| {
        let sample =
            names(&format!("sample-programs/{machine}")).into_iter().find(|name| name.contains("-bug."));
        (machine, sample.unwrap())
    };
    machines.map(with_sample).collect()
}

#[test]
fn every_machine_moves_as_in_batch_mode() {
    let moves = [
        ("next", "line", "next"),
        ("stepIn", "statement", "step"),
        ("next", "instruction", "stepi"),
        ("stepIn", "instruction", "stepi"),
        ("stepBack", "instruction", "reverse-stepi"),
        ("continue", "", "continue"),
        ("stepBack", "line", "reverse-next"),
        ("stepBack", "line", "reverse-next"),
        ("reverseContinue", "", "reverse-continue"),
    ];
    for (machine, sample) in buggy_samples() {
        let sandbox = Sandbox::with_samples(&machine);
        let script: String = moves.map(|(_, _, command)| format!(" -x {command} -x 'info json'")).concat();
        let batch = sandbox.run(&format!("debug {sample} --batch {script}")).out;
        let reports: Vec<Value> = batch
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .filter(Value::is_object)
            .collect();
        assert_eq!(reports.len(), moves.len());
        let mut editor = Editor::at_entry(&sandbox, &sample);
        for ((request, granularity, _), report) in moves.iter().zip(reports) {
            let stop = editor.go_with(request, json!({ "threadId": 1, "granularity": granularity }));
            assert!(
                stop["description"].as_str().unwrap().ends_with(&format!("t={}", report["steps"])),
                "{stop}"
            );
            assert_eq!(serde_json::from_str::<Value>(&editor.console("info json")).unwrap(), report);
            assert!(editor.line() == report["line"] || report["status"] == "halted", "{machine} {request}");
            assert_ne!(editor.line(), 0);
            if report["registers"] != json!({}) {
                for register in editor.variables("Registers").as_array().unwrap() {
                    let number = report["registers"][register["name"].as_str().unwrap()].to_string();
                    let printed = editor.evaluate("hover", register["evaluateName"].as_str().unwrap());
                    assert!(printed.split(" = ").any(|reading| reading == number), "{register}");
                    assert!(register["value"].as_str().unwrap().starts_with(&printed), "{register}");
                }
            }
        }
        assert!(editor.events("stopped").is_empty() && editor.events("terminated").is_empty());
    }
}

#[test]
fn each_stop_gives_its_reason() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, SQUARES);
    assert_eq!(editor.go("stepBack")["reason"], "entry");
    assert_eq!(editor.go("stepOut")["description"], "Paused, t=0");
    assert!(editor.printed("stderr").contains("not inside a call"));
    let halt = editor.go("continue");
    assert!(halt["reason"] == "step" && halt["description"].as_str().unwrap().starts_with("Halted"));
    assert_eq!(editor.go("reverseContinue")["reason"], "entry");

    for (name, text, words) in
        [("a.stack", "1 0 /", "Fault: "), ("a.hera", "LABEL(a) INC(R1, 1) BR(a)", "Endless loop: ")]
    {
        sandbox.write(name, text);
        let mut editor = Editor::at_entry(&sandbox, name);
        let stop = editor.go("continue");
        assert!(stop["reason"] == "exception" && stop["text"].as_str().unwrap().starts_with(words), "{stop}");
        assert_eq!(editor.go("stepBack")["reason"], "step");
    }
}

#[test]
fn goto_moves_the_pc_and_runs_nothing() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, SQUARES);
    let question = json!({ "source": { "path": sandbox.path(SQUARES) }, "line": 13 });
    let target = editor.ask("gotoTargets", question)["targets"][0].take();
    assert_eq!((&target["label"], &target["line"]), (&json!("LOAD(R1, 0, R3)"), &json!(14)));
    assert_eq!(editor.go_with("goto", json!({ "targetId": target["id"] }))["description"], "Paused, t=0");
    assert_eq!(editor.line(), 14);
    editor.is_refused("goto", json!({ "targetId": target["id"] }), "before the last move");
}

#[test]
fn the_console_is_the_shell_and_says_when_the_machine_has_changed() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, SQUARES);
    let commands = [
        ("continue", 1),
        ("why R2", 0),
        ("R1 = 5", 1),
        ("undo", 1),
        ("mark here", 0),
        ("undo", 0),
        ("reload", 1),
    ];
    let mut replies = String::new();
    for (command, stops) in commands {
        replies += &(editor.console(command) + "\n");
        assert_eq!(["continued", "stopped"].map(|name| editor.events(name).len()), [stops; 2], "{command}");
    }
    let script = commands.map(|(command, _)| format!(" -x '{command}'")).concat();
    assert_eq!(replies, sandbox.run(&format!("debug {SQUARES} --batch {script}")).out);
    editor.is_refused("evaluate", json!({ "expression": "{x}", "context": "repl" }), "{x}");
    editor.console("quit");
    editor.event("terminated");
}

#[test]
fn watches_and_hovers_change_nothing() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), SQUARES);
    for text in ["R1 = 5", "= 5", "continue", "R1\nstep", ""] {
        editor.is_refused("evaluate", json!({ "expression": text, "context": "hover" }), "");
    }
    assert_eq!(editor.evaluate("watch", "@list + R1"), "0x0003 = 3");
    editor.is_refused("evaluate", json!({ "expression": "undo", "context": "repl" }), "nothing to undo");
}

#[test]
fn completions_count_utf16_units() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), SQUARES);
    let targets =
        editor.ask("completions", json!({ "text": "print '😀' + tot + 1", "column": 17 }))["targets"].take();
    assert_eq!(targets, json!([{ "label": "total", "start": 14, "length": 3 }]));
}

#[test]
fn output_is_printed_again_after_going_back_over_it() {
    let sandbox = Sandbox::with("a.hera", "print(\"one\\x1b\")\nprintln(\"two\")\n");
    let mut editor = Editor::at_entry(&sandbox, "a.hera");
    editor.go("continue");
    assert_eq!(editor.printed("stdout"), "one␛two\n");
    editor.go("stepBack");
    assert!(editor.printed("console").contains("went back over 4 bytes of output"));
    assert_eq!(column(&editor.variables("Run"), "value"), json!(["1", "1", r#""one\u{1b}""#]));
    editor.go("continue");
    assert_eq!(editor.printed("stdout"), "two\n");
}

#[test]
fn a_program_that_wants_input_stops_until_it_gets_some() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, "greet.hera");
    assert!(editor.go("continue")["description"].as_str().unwrap().starts_with("Waiting for input"));
    assert_eq!(column(&editor.frames(), "line"), json!([15]));
    editor.event("stepback/input");
    editor.evaluate("watch", "R1");
    editor.go_with("stepback/input", json!({ "line": "Ada" }));
    assert_eq!(editor.printed("stdout"), "What is your name?\nHello, Ada\n");

    editor.go("restart");
    editor.go("continue");
    editor.console("input Grace");
    editor.go("continue");
    assert!(editor.printed("stdout").ends_with("Hello, Grace\n"));
}

#[test]
fn a_program_in_two_files_can_wait_for_a_key() {
    let sandbox = Sandbox::with("a.asm", ".ORIG x3000\nGETC\nLDI R1, THERE\nHALT\nTHERE .FILL x4000\n.END\n");
    sandbox.write("data.asm", ".ORIG x4000\n.FILL #7\n.END\n");
    let mut editor =
        Editor::launch(&sandbox, json!({ "program": "a.asm", "load": ["data.asm"], "edition": 2 }));
    assert_eq!(editor.go("configurationDone")["description"], "Waiting for input, t=0");
    editor.go_with("stepback/input", json!({ "line": "k" }));
    assert_eq!(editor.evaluate("watch", "R0 == 'k' && R1 == 7"), "1");
}
