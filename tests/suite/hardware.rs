//! Hardware files, from the command line.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn the_samples_run_with_the_file_beside_them_and_say_so() {
    let ran = Sandbox::with_samples("sdx-exercise").run("run --lint count.as");
    assert_eq!(ran.out, ">> 1\n>> 2\n>> 3\n");
    ran.fails(0, "Using the hardware in hardware.toml.\nNo findings.\nThe program halted");
    let sandbox = Sandbox::with_samples("hera-keyboards");
    sandbox.write("keys", "two");
    let run =
        |flag| sandbox.run_with_input(&["run", "echo.hera", "--keyboard", "1=keys", flag], "one\nmore.");
    assert_eq!(run("--lint").out, "one\nmore.\n--- screen 1 ---\nTWO");
    assert_eq!(run("--json").json()["screens"], json!({"1": "TWO"}));
}

#[test]
fn the_declaration_that_a_fault_offers_runs() {
    let sandbox = Sandbox::with("a.hera", "SET(R1, 'x') OPCODE(0x2410) HALT()");
    let fault = sandbox.run("run a.hera").err;
    let offered: Vec<&str> =
        fault.lines().skip_while(|line| !line.contains("[[instruction]]")).take(3).collect();
    sandbox.write("hardware.toml", offered.join("\n"));
    assert_eq!(sandbox.run("run a.hera").out, "x");
}

#[test]
fn a_word_that_is_a_real_instruction_and_an_unknown_mnemonic_point_to_the_file() {
    let sandbox = Sandbox::with("a.hera", "OPCODE(0xa001) HALT()");
    sandbox.run("check a.hera").fails(0, "this word is the instruction `ADD(R0, R0, R1)`");
    sandbox.write("b.as", "swp R0 R1");
    sandbox.run("check b.as").fails(1, "a hardware.toml can declare");
}

#[test]
fn a_submissions_own_hardware_is_ignored() {
    let sandbox = Sandbox::with_samples("sdx-exercise");
    sandbox.write("spec.toml", "[[case]]\nname = 'a'\nexpect = ['R0 == 3']");
    assert_eq!(sandbox.run("test spec.toml count.as").code, 1);
    assert_eq!(sandbox.run("test spec.toml count.as --hardware hardware.toml").code, 0);
}
