//! What can be done while a program runs and runs.

use serde_json::{Value, json};

use super::ENDLESS;
use super::editor::Editor;
use crate::sandbox::Sandbox;

/// In a run that has shown its progress. Also returns what names that progress.
fn running(sandbox: &Sandbox) -> (Editor, Value) {
    let mut editor = Editor::at_entry(sandbox, "a.hera");
    editor.ask("continue", json!({ "threadId": 1 }));
    let progress = editor.event("progressStart")["progressId"].take();
    (editor, progress)
}

#[test]
fn pause_and_cancel_stop_a_run_with_its_history_intact() {
    for request in ["pause", "cancel"] {
        let (mut editor, progress) = running(&Sandbox::with("a.hera", ENDLESS));
        assert_eq!(editor.ask("threads", Value::Null)["threads"][0]["id"], 1);
        editor.is_refused("stackTrace", json!({}), "notStopped");
        assert_eq!(editor.go_with(request, json!({ "progressId": progress }))["reason"], "pause");
        assert_eq!(editor.event("progressEnd")["progressId"], progress);
        let time: u64 = editor.evaluate("watch", "$t").parse().unwrap();
        let back = editor.go_with("stepBack", json!({ "granularity": "instruction" }));
        assert_eq!(back["description"], format!("Paused, t={}", time - 1));
    }
}

#[test]
fn a_breakpoint_can_be_set_and_the_program_restarted_during_a_run() {
    let sandbox = Sandbox::with("a.hera", ENDLESS);
    let (mut editor, _) = running(&sandbox);
    assert_eq!(editor.break_on(sandbox.path("a.hera"), json!([{ "line": 5 }]))[0]["verified"], true);
    assert_eq!(editor.event("stopped")["reason"], "breakpoint");
    let (mut editor, _) = running(&sandbox);
    editor.ask("restart", Value::Null);
    assert_eq!([(); 2].map(|()| editor.event("stopped")["reason"].take()), ["pause", "entry"]);
}

#[test]
fn a_long_console_command_can_be_cancelled_and_so_can_one_that_waits() {
    let mut editor = Editor::at_entry(&Sandbox::with("a.hera", ENDLESS), "a.hera");
    let [search, waiting] = ["when R9 == 1", "step"]
        .map(|line| editor.send("evaluate", json!({ "expression": line, "context": "repl" })));
    editor.event("continued");
    for seq in [waiting, search] {
        editor.ask("cancel", json!({ "requestId": seq }));
        assert_eq!(editor.response(seq)["message"], "cancelled");
    }
    assert_eq!(editor.event("stopped")["description"], "Paused, t=0");
}

#[test]
fn it_ends_well_in_the_middle_of_a_run() {
    let sandbox = Sandbox::with("a.hera", ENDLESS);
    let (mut editor, _) = running(&sandbox);
    editor.ask("disconnect", Value::Null);
    assert_eq!(editor.exit_code(), Some(0));
    let (mut editor, _) = running(&sandbox);
    editor.close_input();
    assert_eq!(editor.exit_code(), Some(0));
}

#[test]
fn a_flood_of_output_is_passed_on_as_it_comes_and_thinned() {
    let flood = ENDLESS.replace("INC(R1, 1)", &format!("println(\"{}\") INC(R1, 1)", "x".repeat(200)));
    let (mut editor, _) = running(&Sandbox::with("a.hera", flood));
    let output = editor.claim(|message| message["body"]["category"] == "stdout");
    assert_eq!(output["body"]["output"].as_str().unwrap().len(), 64 << 10);
    editor.go("pause");
    assert!(editor.printed("console").contains("of output skipped"));
}
