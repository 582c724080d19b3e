//! The JSON report of `run --json` and `info json`. Its field names are a public interface.

use serde::{Serialize, Serializer};

use crate::machine::{Address, Engine, FaultKind, Finding, Output, Place, Program, Value};
use crate::source::{Diagnostic, Severity, Sources};
use crate::timeline::Status;

/// An object whose keys keep their order.
struct Object<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Object<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// The machine at one time.
#[derive(Serialize)]
pub struct StateReport {
    /// Like `output`, it is left out by a caller that has written it already.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub isa: Option<&'static str>,
    status: &'static str,
    steps: u64,
    pc: u32,
    line: Option<usize>,
    registers: Object<String, Option<Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flags: Option<Object<&'static str, bool>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stack: Option<Vec<Value>>,
    memory: Object<u32, Value>,
    calls: Vec<CallReport>,
    /// Left out by a caller that streams it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    /// The screens past the first that have been used, if there is a hardware file.
    #[serde(skip_serializing_if = "Option::is_none")]
    screens: Option<Object<usize, String>>,
    fault: Option<FaultReport>,
    diagnostics: Vec<DiagnosticReport>,
}

#[derive(Serialize)]
struct CallReport {
    name: String,
    line: Option<usize>,
}

#[derive(Serialize)]
struct FaultReport {
    kind: FaultKind,
    message: String,
}

/// An error or a warning, with its place spelled out.
#[derive(Serialize)]
pub struct DiagnosticReport {
    severity: &'static str,
    code: &'static str,
    message: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<u64>,
}

impl DiagnosticReport {
    pub fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        let span = diagnostic.span;
        Self {
            severity: if diagnostic.severity == Severity::Error { "error" } else { "warning" },
            code: diagnostic.code,
            message: diagnostic.summary(),
            file: span.map(|span| sources[span.file].name.clone()),
            line: span.map(|span| sources.position(span).line),
            column: span.map(|span| sources.column(span)),
            time: None,
        }
    }

    fn of_finding(finding: &Finding, program: &Program) -> Self {
        Self { time: Some(finding.time.0), ..Self::new(&finding.diagnostic(program), &program.sources) }
    }
}

impl StateReport {
    /// The report without the output.
    pub fn new(engine: &dyn Engine, status: &Status, findings: &[Finding]) -> Self {
        let (program, core) = (engine.program(), engine.core());
        let architecture = &program.architecture;
        let line = |address: Address| {
            engine.operation_at(address).map(|operation| program.sources.position(operation.span).line)
        };
        let read = |register| engine.read(Place::Register(register));
        let flags =
            architecture.flags.iter().map(|flag| (flag.name, read(flag.register) != Some(0))).collect();
        let slots = (0..engine.operand_count() as u32).filter_map(|slot| engine.read(Place::Slot(slot)));
        let at_load = program.warnings.iter().map(|warning| DiagnosticReport::new(warning, &program.sources));
        let at_run = core
            .warnings
            .iter()
            .map(|warning| &**warning)
            .chain(findings)
            .map(|finding| DiagnosticReport::of_finding(finding, program));
        Self {
            isa: Some(architecture.name),
            status: match status {
                Status::Running => "running",
                Status::Waiting => "waiting",
                Status::Halted => "halted",
                Status::Fault(_) => "fault",
                Status::Loop(_) => "loop",
                Status::Limit => "limit",
            },
            steps: core.now.0,
            pc: core.pc.0,
            line: line(core.pc),
            registers: Object(
                architecture
                    .each_register()
                    .map(|(register, info)| (info.name.clone(), read(register)))
                    .collect(),
            ),
            flags: (!architecture.flags.is_empty()).then_some(Object(flags)),
            stack: architecture.has_operand_stack.then(|| slots.collect()),
            memory: Object(
                engine.non_zero_cells().into_iter().map(|(address, value)| (address.0, value)).collect(),
            ),
            calls: core
                .calls
                .frames()
                .iter()
                .map(|frame| CallReport { name: program.routine_name(frame.target), line: line(frame.site) })
                .collect(),
            output: None,
            screens: program.hardware.as_ref().map(|_| {
                Object(
                    (1..)
                        .zip(core.screens.iter().map(Output::text))
                        .filter(|(_, text)| !text.is_empty())
                        .collect(),
                )
            }),
            fault: if let Status::Fault(fault) = status {
                Some(FaultReport { kind: fault.kind, message: fault.message.clone() })
            } else {
                None
            },
            diagnostics: at_load.chain(at_run).collect(),
        }
    }
}

/// One line of JSON that is safe to show on a terminal as it is.
pub fn to_json(value: &impl Serialize) -> String {
    let text = serde_json::to_string(value).unwrap_or_default();
    if text.is_ascii() && !text.contains('\x7f') {
        return text;
    }
    let escaped = |c: char| match crate::source::wording::stand_in(c) {
        Some(_) => format!("\\u{:04x}", u32::from(c)),
        None => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
