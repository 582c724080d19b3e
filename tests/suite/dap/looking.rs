//! Frames, variables, code and memory.

use serde_json::{Value, json};

use super::SQUARES;
use super::editor::{Editor, column};
use crate::sandbox::Sandbox;

#[test]
fn the_stack_trace_goes_down_to_the_top_level_in_pages() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), "factorial.hera");
    editor.console("when $depth == 3");
    editor.event("stopped");
    let frames = editor.frames();
    let backtrace = editor.console("backtrace");
    for (level, row) in backtrace.lines().enumerate() {
        let name = frames[level]["name"].as_str().unwrap();
        assert!(
            name.starts_with(&format!("factorial(R1={}", 5 + level)) && row.contains(name),
            "{name}: {row}"
        );
    }
    assert_eq!((backtrace.lines().count(), &frames[3]["name"]), (3, &json!("top level")));
    assert_eq!(column(&frames, "line"), json!([12, 22, 22, 6]));
    let page = editor.ask("stackTrace", json!({ "startFrame": 2, "levels": 1 }));
    assert_eq!(page, json!({ "stackFrames": [frames[2]], "totalFrames": 4 }));
    let stack = editor.variables("Stack");
    assert_eq!(column(&stack, "name"), json!(["@6", "@5", "@4", "@3", "@2", "@1", "@0"]));
    assert_eq!(stack[1]["value"], "0x0006 = 6");
    editor.go("stepOut");
    assert_eq!(column(&editor.frames(), "line"), json!([23, 22, 6]));
}

#[test]
fn a_call_shows_what_each_cell_of_its_frame_holds() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), "factorial.hera");
    editor.console("when $depth == 2");
    let caller = editor.frames()[1]["id"].take();
    let scope = editor.ask("scopes", json!({ "frameId": caller }))["scopes"][2].take();
    assert_eq!(scope["name"], "Frame");
    let cells = editor.ask("variables", scope)["variables"].take();
    assert_eq!(column(&cells, "name"), json!(["FP+0", "FP+1", "FP+2"]));
    assert_eq!(cells[0]["value"], "0x0007 = 7  return to line 7");
    assert!(cells[2]["value"].as_str().unwrap().starts_with("0x0007 = 7  saved from R1"), "{cells}");
}

#[test]
fn a_machine_has_only_its_own_scopes() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), SQUARES);
    assert_eq!(column(&editor.scopes(), "name"), json!(["Registers", "Flags", "Stack", "Data", "Run"]));
    let mut editor = Editor::at_entry(&Sandbox::with("a.stack", "7 8 3 9 write"), "a.stack");
    editor.go("continue");
    assert_eq!(column(&editor.scopes(), "name"), json!(["Stack", "Data", "Run"]));
    assert_eq!(column(&editor.variables("Stack"), "value"), json!(["0x00000008 = 8", "0x00000007 = 7"]));
    assert_eq!(column(&editor.variables("Data"), "evaluateName"), json!(["@3"]));
}

#[test]
fn data_is_listed_by_label_and_in_pages() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), SQUARES);
    let data = editor.variables("Data");
    assert_eq!(column(&data, "name"), json!(["list", "total"]));
    assert_eq!(column(&data, "value"), json!(["0x0003 = 3  [3, 1, 4, 5]", "0x0000 = 0"]));
    assert_eq!(data[0]["indexedVariables"], 4);
    let mut page = json!({ "variablesReference": data[0]["variablesReference"], "filter": "indexed", "start": 2, "count": 9 });
    assert_eq!(
        column(&editor.ask("variables", page.clone())["variables"], "evaluateName"),
        json!(["@(list+2)", "@(list+3)"])
    );
    page["filter"] = "named".into();
    assert_eq!(editor.ask("variables", page)["variables"], json!([]));
}

#[test]
fn references_last_until_the_next_move() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), SQUARES);
    let (frame, registers) = (editor.frames()[0]["id"].take(), editor.scope("Registers"));
    editor.go("next");
    editor.scopes();
    editor.is_refused("scopes", json!({ "frameId": frame }), "before the last move");
    editor.is_refused("variables", json!({ "variablesReference": registers }), "before the last move");
}

#[test]
fn setting_a_variable_is_an_edit() {
    let mut editor = Editor::at_entry(&Sandbox::with_samples("hera"), SQUARES);
    let [registers, flags, data, run] = ["Registers", "Flags", "Data", "Run"].map(|name| editor.scope(name));
    let set = |scope: &Value, name: &str, value: &str| json!({ "variablesReference": scope, "name": name, "value": value });
    assert_eq!(editor.ask("setVariable", set(&registers, "R1", "2 * 3"))["value"], "0x0006 = 6");
    assert_eq!(editor.ask("setVariable", set(&flags, "z", "1"))["value"], "1");
    assert_eq!(editor.ask("setVariable", set(&data, "total", "-1"))["value"], "0xffff = 65535 = -1");
    editor.is_refused("setVariable", set(&registers, "R1", "70000"), "does not fit");
    editor.is_refused("setVariable", set(&registers, "R99", "1"), "no variable `R99`");
    editor.is_refused("setVariable", set(&run, "time", "1"), "not a register");
    editor.console("undo");
    assert_eq!(editor.evaluate("watch", "@total + R1 + $z"), "0x0007 = 7");
}

#[test]
fn disassembly_has_exactly_the_rows_asked_for() {
    let sandbox = Sandbox::with("a.qasm", "constant r1 5\n@two:\nconstant r2 6\nadd r0 r1 r2\nhalt\n");
    sandbox.write("a.hera", "SET(R1, 5)\n");
    let rows = |editor: &mut Editor, skip: i64, count: usize| {
        let here = editor.frames()[0]["instructionPointerReference"].take();
        let arguments =
            json!({ "memoryReference": here, "instructionOffset": skip, "instructionCount": count });
        editor.ask("disassemble", arguments)["instructions"].take()
    };
    let mut editor = Editor::at_entry(&sandbox, "a.qasm");
    editor.go("next");
    editor.go("next");
    let around = rows(&mut editor, -3, 5);
    assert_eq!(column(&around, "line"), json!([null, 1, 3, 4, 5]));
    assert_eq!(column(&around, "address"), json!(["0xfff", "0x1000", "0x1002", "0x1004", "0x1005"]));
    assert_eq!((&around[2]["symbol"], &rows(&mut editor, 1, 1)[0]), (&json!("two"), &around[4]));
    let around = rows(&mut Editor::at_entry(&sandbox, "a.hera"), -1, 4);
    assert_eq!(column(&around, "presentationHint"), json!(["invalid", null, null, "invalid"]));
    assert_eq!(around[1]["instructionBytes"], "e105");
}

#[test]
fn memory_reads_as_little_endian_bytes() {
    let mut editor = Editor::at_entry(
        &Sandbox::with("a.hera", "DLABEL(x) INTEGER(0x6261) INTEGER(0x6463) HALT()"),
        "a.hera",
    );
    let reference = editor.variables("Data")[0]["memoryReference"].take();
    assert_eq!(reference, "0x18002");
    for (offset, count, base64) in [(0, 4, "YWJjZA=="), (1, 3, "YmNk"), (1, 2, "YmM="), (0, 0, "")] {
        let arguments = json!({ "memoryReference": reference, "offset": offset, "count": count });
        assert_eq!(editor.ask("readMemory", arguments)["data"], base64);
    }
    let end = editor.ask("readMemory", json!({ "memoryReference": "0x1ffff", "count": 5 }));
    assert_eq!(end, json!({ "address": "0x1ffff", "data": "AA==", "unreadableBytes": 4 }));
}

#[test]
fn what_a_hardware_file_adds_is_shown() {
    let sandbox = Sandbox::with("a.hera", "SET(R1, 'x')\nOPCODE(0x2301)\n");
    sandbox
        .write("hardware.toml", "[[instruction]]\nbits = \"0010 0011 0000 0001\"\ndo = [\"put(1, R1)\"]\n");
    let mut editor = Editor::at_entry(&sandbox, "a.hera");
    assert!(editor.printed("console").contains("Using the hardware in hardware.toml"));
    editor.go("continue");
    assert_eq!(editor.variables("Run")[3]["value"], "\"x\"");
}
