//! A small editor for tests.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::sandbox::{STEPBACK, Sandbox};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    adapter: Child,
    input: Option<ChildStdin>,
    messages: Receiver<Value>,
    /// Messages that have come and that no test has asked for.
    pub unclaimed: Vec<Value>,
    last_seq: i64,
}

pub fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

/// Anything but a well-formed message on standard output ends the stream, and so fails the test.
fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    (0..2).try_for_each(|_| output.read_line(&mut header).ok().map(drop))?;
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.strip_suffix("\r\n\r\n")?.parse().ok()?];
    Read::read_exact(output, &mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

pub fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

impl Editor {
    pub fn new() -> Self {
        let mut adapter =
            Command::new(STEPBACK).arg("dap").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) =
            (BufReader::new(adapter.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        Self { input: adapter.stdin.take(), adapter, messages, unclaimed: Vec::new(), last_seq: 0 }
    }

    /// Launched, and waiting for `configurationDone`.
    pub fn launch(sandbox: &Sandbox, mut arguments: Value) -> Self {
        let mut editor = Self::new();
        editor.ask("initialize", json!({ "adapterID": "stepback", "supportsProgressReporting": true }));
        arguments["cwd"] = json!(sandbox.path(""));
        editor.ask("launch", arguments);
        editor.event("initialized");
        editor
    }

    pub fn at_entry(sandbox: &Sandbox, program: &str) -> Self {
        let mut editor = Self::launch(sandbox, json!({ "program": program, "stopOnEntry": true }));
        assert_eq!(editor.go("configurationDone")["reason"], "entry");
        editor
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.input.as_ref().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn send(&mut self, command: &str, arguments: Value) -> i64 {
        self.last_seq += 1;
        let request =
            json!({ "seq": self.last_seq, "type": "request", "command": command, "arguments": arguments });
        self.write(framed(&request.to_string()));
        self.last_seq
    }

    #[track_caller]
    pub fn claim(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unclaimed.iter().position(&is_wanted) {
                return self.unclaimed.remove(index);
            }
            let Ok(message) = self.messages.recv_timeout(PATIENCE) else {
                panic!("only {:?} came", self.unclaimed)
            };
            self.unclaimed.push(message);
        }
    }

    #[track_caller]
    pub fn response(&mut self, seq: i64) -> Value {
        self.claim(|message| message["request_seq"] == seq)
    }

    #[track_caller]
    pub fn event(&mut self, name: &str) -> Value {
        self.claim(|message| message["event"] == name)["body"].take()
    }

    /// The bodies of all such events that the requests so far have caused.
    pub fn events(&mut self, name: &str) -> Vec<Value> {
        self.ask("threads", Value::Null);
        self.unclaimed
            .extract_if(.., |message| message["event"] == name)
            .map(|mut it| it["body"].take())
            .collect()
    }

    pub fn printed(&mut self, category: &str) -> String {
        self.ask("threads", Value::Null);
        let events = self.unclaimed.extract_if(.., |message| message["body"]["category"] == category);
        events.map(|event| event["body"]["output"].as_str().unwrap().to_owned()).collect()
    }

    #[track_caller]
    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let seq = self.send(command, arguments);
        let mut response = self.response(seq);
        assert_eq!(response["success"], true, "{response}");
        response["body"].take()
    }

    #[track_caller]
    pub fn is_refused(&mut self, command: &str, arguments: Value, message: &str) {
        let seq = self.send(command, arguments);
        let response = self.response(seq);
        assert!(
            response["success"] == false && response["message"].as_str().unwrap().contains(message),
            "{response}"
        );
    }

    #[track_caller]
    pub fn go(&mut self, command: &str) -> Value {
        self.go_with(command, json!({ "threadId": 1 }))
    }

    /// Makes a move, and returns the one `stopped` that follows its answer.
    #[track_caller]
    pub fn go_with(&mut self, command: &str, arguments: Value) -> Value {
        self.ask(command, arguments);
        assert!(self.unclaimed.iter().all(|message| message["event"] != "stopped"), "{:?}", self.unclaimed);
        self.event("stopped")
    }

    #[track_caller]
    pub fn evaluate(&mut self, context: &str, expression: &str) -> String {
        let body = self.ask("evaluate", json!({ "expression": expression, "context": context }));
        body["result"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn console(&mut self, command: &str) -> String {
        self.evaluate("repl", command)
    }

    pub fn frames(&mut self) -> Value {
        self.ask("stackTrace", json!({ "threadId": 1 }))["stackFrames"].take()
    }

    pub fn line(&mut self) -> Value {
        self.frames()[0]["line"].take()
    }

    pub fn scopes(&mut self) -> Value {
        let frame = self.frames()[0]["id"].take();
        self.ask("scopes", json!({ "frameId": frame }))["scopes"].take()
    }

    #[track_caller]
    pub fn scope(&mut self, name: &str) -> Value {
        let scopes = self.scopes();
        scopes.as_array().unwrap().iter().find(|scope| scope["name"] == name).unwrap()["variablesReference"]
            .clone()
    }

    #[track_caller]
    pub fn variables(&mut self, scope: &str) -> Value {
        let reference = self.scope(scope);
        self.ask("variables", json!({ "variablesReference": reference }))["variables"].take()
    }

    pub fn break_on(&mut self, path: impl serde::Serialize, breakpoints: Value) -> Value {
        self.ask("setBreakpoints", json!({ "source": { "path": path }, "breakpoints": breakpoints }))["breakpoints"].take()
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn exit_code(mut self) -> Option<i32> {
        // The stream ends when the process does.
        while self.messages.recv_timeout(PATIENCE).is_ok() {}
        assert_eq!(self.messages.try_recv(), Err(mpsc::TryRecvError::Disconnected));
        self.adapter.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.adapter.kill();
        let _ = self.adapter.wait();
    }
}
