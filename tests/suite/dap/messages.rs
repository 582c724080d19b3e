//! Split, joined and damaged messages.

use serde_json::{Value, json};

use super::SQUARES;
use super::editor::{Editor, framed};
use crate::sandbox::Sandbox;

fn threads(seq: i64) -> String {
    framed(&json!({ "seq": seq, "type": "request", "command": "threads", "unknown": "é😀" }).to_string())
}

#[test]
fn messages_may_be_split_and_joined_anywhere() {
    let mut editor = Editor::new();
    threads(1).bytes().for_each(|byte| editor.write([byte]));
    editor.write(
        threads(2) + "Content-Type: json\r\n" + &threads(3).replace("Content-Length", "content-length"),
    );
    for seq in 1..=3 {
        assert_eq!(editor.response(seq)["body"]["threads"][0]["id"], 1);
    }
}

#[test]
fn a_damaged_message_gets_an_error_and_spares_the_next() {
    let mut editor = Editor::new();
    let damaged = [
        (framed("{\"seq\": 1,"), "not JSON"),
        (framed(""), "not JSON"),
        (framed(&"[".repeat(100_000)), "not JSON"),
        (framed("[1, 2]"), "not a request"),
        ("Content-Length: 3\r\n\r\n{\"seq\": 1}".to_owned(), "not JSON"),
        ("Content-Length: many\r\n\r\n{}".to_owned(), "Content-Length"),
        ("Content-Length: 99999999999\r\n\r\n{}".to_owned(), "at most 16 MiB"),
        ("hello\r\n\r\n".to_owned(), "Content-Length"),
    ];
    for (seq, (bytes, message)) in (1..).zip(damaged) {
        editor.write(bytes + &threads(seq));
        let error = editor.response(0);
        assert!(error["message"].as_str().unwrap().contains(message), "{error}");
        assert_eq!(editor.response(seq)["success"], true);
    }
    editor.write(framed(r#"{"seq": 77, "command": 5}"#));
    assert_eq!(editor.response(77)["success"], false);
    editor.write("Content-Length: 50\r\n\r\n{");
    editor.close_input();
    assert_eq!(editor.exit_code(), Some(0));
}

#[test]
fn requests_out_of_turn_are_refused() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::new();
    editor.is_refused("initialize", json!({ "pathFormat": "uri" }), "not URIs");
    editor.is_refused("next", json!({}), "no program has been launched");
    editor.is_refused("attach", json!({}), "use `launch`");
    let mut editor = Editor::launch(&sandbox, json!({ "program": SQUARES }));
    editor.is_refused("continue", json!({}), "configurationDone");
    editor.is_refused("evaluate", json!({ "expression": "step", "context": "repl" }), "configurationDone");
    editor.is_refused("launch", json!({ "program": SQUARES }), "launched already");
    editor.is_refused("dance", json!({}), "there is no request `dance`");
    editor.is_refused("variables", json!({ "variablesReference": "one" }), "arguments are wrong");
    assert_eq!(editor.evaluate("watch", "$t"), "0");
    editor.ask("disconnect", Value::Null);
    assert_eq!(editor.exit_code(), Some(0));
}

#[test]
fn every_request_is_answered_whatever_its_arguments_hold() {
    let requests = "stackTrace scopes variables setVariable evaluate completions disassemble readMemory source \
        gotoTargets goto dataBreakpointInfo setBreakpoints setFunctionBreakpoints setInstructionBreakpoints \
        setDataBreakpoints cancel stepBack stepback/input";
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, SQUARES);
    let numbers =
        [json!(0), json!(1), json!(-1), json!(i64::MIN), json!(i64::MAX), json!(u64::MAX), json!(u32::MAX)];
    for text in ["", "0", "-3", "0xffffffff", "0x7fffffffffffffff", "😀\n\u{0}", "if"] {
        for number in &numbers {
            let mut fields = json!({ "source": { "path": sandbox.path(SQUARES) } });
            for key in "name value expression text memoryReference instructionReference dataId".split(' ') {
                fields[key] = text.into();
            }
            for key in "startFrame levels frameId variablesReference start count line column offset targetId"
                .split(' ')
            {
                fields[key] = number.clone();
            }
            (fields["instructionOffset"], fields["instructionCount"]) = (number.clone(), 2.into());
            fields["breakpoints"] = json!([fields]);
            for request in requests.split_whitespace() {
                let seq = editor.send(request, fields.clone());
                assert_eq!(editor.response(seq)["command"], request);
            }
        }
    }
}
