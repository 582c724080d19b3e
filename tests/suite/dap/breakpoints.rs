//! Breakpoints of every kind, and the paths of their files.

use serde_json::{Value, json};

use super::SQUARES;
use super::editor::{Editor, column};
use crate::sandbox::Sandbox;

#[test]
fn a_line_breakpoint_says_where_it_landed_and_stops_both_ways() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::launch(&sandbox, json!({ "program": SQUARES }));
    let wishes = json!([{ "line": 1 }, { "line": 13, "condition": "R4 == 2" }, { "line": 99 }, { "line": 17, "condition": "R4 +" }]);
    let set = editor.break_on(sandbox.path(SQUARES), wishes);
    assert_eq!(column(&set, "verified"), json!([true, true, false, false]));
    assert_eq!(column(&set, "line"), json!([9, 14, null, null]));
    assert!(set[2]["message"].as_str().unwrap().contains("there is no line 99"));
    for (request, hit) in [("configurationDone", 0), ("continue", 1), ("reverseContinue", 0), ("continue", 1)]
    {
        let stop = editor.go(request);
        assert_eq!(
            (&stop["reason"], &stop["hitBreakpointIds"]),
            (&json!("breakpoint"), &json!([set[hit]["id"]]))
        );
    }
    assert_eq!(editor.evaluate("watch", "R4"), "0x0002 = 2");
}

#[test]
fn each_request_replaces_only_its_own_set() {
    let sandbox =
        Sandbox::with("main.hera", "SET(R1, 1)\n#include \"what if (so).hera\"\nLABEL(end) SET(R3, 3)\n");
    sandbox.write("what if (so).hera", "SET(R2, 2)\n");
    sandbox.write("other.hera", "SET(R2, 2)\n");
    let mut editor = Editor::at_entry(&sandbox, "main.hera");
    let first = editor.break_on(sandbox.path("main.hera"), json!([{ "line": 1 }, { "line": 3 }]));
    editor.break_on(sandbox.path("what if (so).hera"), json!([{ "line": 1 }]));
    let functions = json!({ "breakpoints": [{ "name": "end" }, { "name": "ned" }, { "name": " " }, { "name": "warning" }] });
    assert_eq!(
        column(&editor.ask("setFunctionBreakpoints", functions)["breakpoints"], "line"),
        json!([3, null, null, null])
    );
    editor.ask(
        "setInstructionBreakpoints",
        json!({ "breakpoints": [{ "instructionReference": "0x4", "offset": -1 }] }),
    );
    assert_eq!(editor.break_on(sandbox.path("other.hera"), json!([{ "line": 1 }]))[0]["verified"], false);
    assert_eq!(editor.break_on(sandbox.path("main.hera"), json!([{ "line": 3 }])), json!([first[1]]));
    let list = "Breakpoint 2 at line 3\nBreakpoint 3 at what if (so).hera:1\nBreakpoint 4 at end\nBreakpoint 5 at *0x3";
    assert_eq!(editor.console("break"), list);
    editor.ask("setFunctionBreakpoints", json!({ "breakpoints": [] }));
    assert_eq!(editor.console("break"), list.replace("Breakpoint 4 at end\n", ""));
    assert!(editor.events("breakpoint").is_empty());
}

#[test]
fn the_editor_hears_of_what_the_console_does_to_breakpoints() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, SQUARES);
    let news = [
        ("break square if R1 == 4", "new", true),
        ("disable 1", "changed", false),
        ("undo", "changed", true),
        ("delete 1", "removed", true),
        ("undo", "new", true),
    ];
    for (command, reason, verified) in news {
        editor.console(command);
        let [event] = &editor.events("breakpoint")[..] else { panic!("{command}") };
        assert_eq!(
            json!([event["reason"], event["breakpoint"]["verified"], event["breakpoint"]["line"]]),
            json!([reason, verified, 28])
        );
    }
    editor.break_on(sandbox.path(SQUARES), json!([{ "line": 28 }]));
    assert_eq!(editor.console("break"), "Breakpoint 1 at square if R1 == 4");
    editor.break_on(sandbox.path(SQUARES), json!([]));
    assert_eq!(editor.console("break"), "There are no breakpoints or watches.");
}

#[test]
fn data_breakpoints_stop_at_writes_and_reads() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, SQUARES);
    let mut info = |scope: &str, name: &str| {
        let reference = editor.scope(scope);
        editor.ask("dataBreakpointInfo", json!({ "variablesReference": reference, "name": name }))
    };
    let (total, register) = (info("Data", "total"), info("Registers", "R4"));
    assert_eq!(info("Data", "list")["dataId"], "cells(list, 4)");
    assert_eq!(info("Run", "output").get("dataId"), Some(&Value::Null));
    assert_eq!(
        (&total["accessTypes"], &register["accessTypes"]),
        (&json!(["write", "read", "readWrite"]), &json!(["write"]))
    );
    let wishes = json!([{ "dataId": total["dataId"], "accessType": "readWrite" }, { "dataId": "@(list+2)", "accessType": "read" }]);
    let set = editor.ask("setDataBreakpoints", json!({ "breakpoints": wishes }))["breakpoints"].take();
    for (request, hit, line) in [("continue", 1, 15), ("continue", 0, 23), ("reverseContinue", 1, 15)] {
        let stop = editor.go(request);
        assert_eq!(
            (&stop["reason"], &stop["hitBreakpointIds"]),
            (&json!("data breakpoint"), &json!([set[hit]["id"]]))
        );
        assert_eq!(editor.line(), line);
    }
    assert!(editor.printed("console").contains("@total changed 0 → 30 at line 22"));
}

#[test]
fn lines_and_columns_count_as_the_editor_does() {
    let sandbox = Sandbox::with("a.hera", "// first\n/* 😀 */ SET(R1, 1)\nSET(R2, 2)\n");
    for (is_from_one, first) in [(true, 1), (false, 0)] {
        let mut editor = Editor::new();
        editor.ask("initialize", json!({ "linesStartAt1": is_from_one, "columnsStartAt1": is_from_one }));
        editor.ask("launch", json!({ "program": sandbox.path("a.hera") }));
        let frame = editor.frames()[0].take();
        assert_eq!((&frame["line"], &frame["column"]), (&json!(first + 1), &json!(first + 9)));
        editor.break_on(sandbox.path("a.hera"), json!([{ "line": first + 2 }]));
        assert_eq!(editor.go("configurationDone")["description"], "At a breakpoint, t=2");
    }
}

#[cfg(unix)]
#[test]
fn paths_match_through_links_and_come_back_as_they_were_spelled() {
    let sandbox = Sandbox::with("real/src/a.hera", "#include \"../b.hera\"\nSET(R1, 1)\n");
    sandbox.write("real/b.hera", "SET(R2, 2)\n");
    std::os::unix::fs::symlink(sandbox.path("real"), sandbox.path("link")).unwrap();
    let mut editor = Editor::at_entry(&sandbox, "link/src/a.hera");
    assert_eq!(editor.frames()[0]["source"]["path"], json!(sandbox.path("link/b.hera")));
    let spelling = sandbox.path("real//src\\a.hera");
    assert_eq!(editor.break_on(&spelling, json!([{ "line": 2 }]))[0]["verified"], true);
    editor.go("continue");
    assert_eq!(editor.frames()[0]["source"]["path"], json!(spelling));
    editor.break_on(sandbox.path("link/src/a.hera"), json!([]));
    assert_eq!(editor.console("break"), "There are no breakpoints or watches.");
}
