//! A case in the debugger.

use insta::assert_snapshot;

use super::tries::assignment;
use crate::sandbox::Sandbox;

const OPEN: &str = "a.hera --spec spec.toml --case a";

/// The line at which `verdict` leaves the debugger, and all that it says.
fn verdict(source: &str, keys: &str) -> (serde_json::Value, String) {
    let sandbox = Sandbox::with("a.hera", source);
    sandbox.write("spec.toml", format!("[[case]]\nname = 'a'\n{keys}"));
    let said = sandbox.run(&format!("{OPEN} --batch -x verdict -x 'info json'")).out;
    let (said, report) = said.trim_end().rsplit_once('\n').unwrap();
    (serde_json::from_str::<serde_json::Value>(report).unwrap()["line"].clone(), said.to_owned())
}

#[test]
fn from_the_printed_command_verdict_and_why_lead_to_the_faulty_line() {
    let sandbox = Sandbox::with_samples("assignment");
    let results = sandbox.run("test absolute.toml wrong-sign.hera --case 'agrees with the model'").out;
    let command = results.lines().find_map(|line| line.split_once("To debug: stepback ")).unwrap().1;
    assert_snapshot!(
        sandbox.transcript(command, &["verdict", "step", "why R1", "R1 = 1", "verdict", "undo"])
    );
}

#[test]
fn it_goes_to_the_most_telling_moment() {
    let prints = "SET(R1, 1)\nprintln(\"a \")\nprintln(\"x\")\nSET(R2, 5)\nHALT()";
    assert_eq!(verdict(prints, "output = \"a\\nb\\n\"\nexpect = ['R1 == 2']").0, 2);
    assert_eq!(verdict(prints, "output = \"a\\nb\\n\"\nmatch = 'trim'").0, 3);
    assert_eq!(verdict(prints, "expect = ['R2 == 5 && R1 == 2']").0, 1);
    assert_eq!(verdict(prints, "output = \"a \\nx\\nmore\"").0, 5);
    assert!(verdict(prints, "expect = ['R3 == 1']").1.contains("nothing wrote R3"));

    let stores = "DLABEL(a) DSKIP(3)\nSET(R1, a) SET(R2, 7)\nSTORE(R2, 1, R1)\nSTORE(R2, 2, R1)\nHALT()";
    assert_eq!(verdict(stores, "expect = ['cells(a, 3) == [0, 8, 7]']").0, 3);
    assert_eq!(verdict(stores, "expect = ['cells(a, 3) == [7, 7, 0]']").0, 4);

    let strays = "CALL(FP_alt, f)\nHALT()\nLABEL(f) SET(PC_ret, f)\nRETURN(FP_alt, PC_ret)";
    let (line, said) = verdict(strays, "output = ''");
    assert!(line == 4 && said.contains("warning[wrong-return] line 4"), "{said}");
}

#[test]
fn it_says_that_a_case_passes_only_if_every_try_does() {
    let (model, wrong) =
        ("LABEL(f) ASL(R1, R1) RETURN(FP_alt, PC_ret)", "LABEL(f) INC(R1, 2) RETURN(FP_alt, PC_ret)");
    let sandbox = assignment("hera", model, wrong, "set = ['$cb = 1']\nvary = ['R1 = 2..50']\nsame = ['R1']");
    let say = |more: &str| sandbox.run(&format!("{OPEN} --batch {more}"));
    assert_eq!(say("-x 'p :d R1'").out, "R1 = 3\n");
    let lucky = say("--set R1=2 -x verdict").out;
    assert!(
        lucky.contains("fails, though not from this start") && lucky.contains("--set \"R1 = 3\""),
        "{lucky}"
    );
    assert!(say("--set R1=40 -x verdict").out.contains("R1 is 42, but the model's is 80"));

    sandbox.write("a.hera", model);
    assert_eq!(say("-x verdict").out, "The case `a` passes.\n");
    std::fs::remove_file(sandbox.path("model.hera")).unwrap();
    assert_eq!(say("-x 'p :d R1'").out, "R1 = 2\n");
    say("-x verdict").fails(1, "cannot read model.hera");
    sandbox.run("a.hera --batch -x verdict").fails(1, "there is no case");
}

#[test]
fn only_the_spec_adds_hardware() {
    let hardware = |value| format!("[[instruction]]\nbits = '0010 0101 rrrr 0000'\ndo = ['R[r] = {value}']");
    let sandbox = Sandbox::with("specs/lab.toml", hardware(1));
    sandbox.write("ann/hw.hera", "OPCODE(0x2510)");
    sandbox.write("ann/hardware.toml", hardware(2));
    let case = "[[case]]\nname = 'a'\nexpect = ['R1 != 0', 'R1 != 2']";
    for (top, verdict) in [("hardware = 'lab.toml'", "passes"), ("", "fault")] {
        sandbox.write("specs/spec.toml", format!("{top}\n{case}"));
        assert_eq!(sandbox.run("test specs/spec.toml ann/hw.hera").out.contains("fault"), top.is_empty());
        let said = sandbox.run("ann/hw.hera --spec specs/spec.toml --case a --batch -x verdict").out;
        assert!(said.contains(verdict), "{said}");
    }
}
