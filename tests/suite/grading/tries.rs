//! Cases with many tries: models, shrinking and calling conventions.

use crate::sandbox::{STEPBACK, Sandbox, finish};

const DOUBLE: &str = "f:\nADD r0, r0, r0\nBR lr";
/// Wrong from 64 on.
const NARROW_DOUBLE: &str = "f: MOV r2, #63
    more: CBZ r0, out
    CBZ r2, out
    SUB r0, r0, #1
    SUB r2, r2, #1
    ADD r3, r3, #2
    B more
    out: MOV r0, r3
    BR lr";

/// `model.EXTENSION`, `a.EXTENSION`, and a spec with one case that calls `f`.
pub fn assignment(extension: &str, model: &str, submission: &str, keys: &str) -> Sandbox {
    let spec = format!("model = 'model.{extension}'\n[[case]]\nname = 'a'\ncall = 'f'\n{keys}");
    let sandbox = Sandbox::with("spec.toml", spec);
    sandbox.write(&format!("model.{extension}"), model);
    sandbox.write(&format!("a.{extension}"), submission);
    sandbox
}

/// Why `a.EXTENSION` fails. The model, as a submission, must pass.
#[track_caller]
fn failure(extension: &str, model: &str, submission: &str, keys: &str) -> String {
    let sandbox = assignment(extension, model, submission, keys);
    let results =
        sandbox.run(&format!("test spec.toml model.{extension} a.{extension} --format json")).json();
    let case = |index: usize| &results["submissions"][index]["cases"][0];
    assert!(case(0)["passed"] == true && case(1)["passed"] == false, "{results}");
    let message = case(1)["message"].as_str().unwrap().to_owned();
    let (reason, command) =
        message.split_once("\nTo debug: stepback ").unwrap_or_else(|| panic!("{message}"));
    let verdict = sandbox.run(&format!("{command} --batch -x verdict")).out;
    assert!(
        reason.lines().filter(|line| !line.starts_with("with ")).all(|line| verdict.contains(line)),
        "the command gives {verdict}\nnot {message}"
    );
    reason.to_owned()
}

#[test]
fn a_failure_is_shrunk_on_each_kind_of_place() {
    assert_eq!(
        failure("tsasm", DOUBLE, NARROW_DOUBLE, "vary = ['r0 = 0..127']\nsame = ['r0']"),
        "with r0 = 64:\nr0 is 126, but the model's is 128; line 8 last wrote r0"
    );
    let keys = "vary = ['$stack[1] = 1..1000', '$stack[0] = -1000..1000']\nsame = ['$stack[0]', '$len']";
    assert_eq!(
        failure("stack", "f: - return", "f: + return", keys),
        "with $stack[1] = 1 and $stack[0] = 1:\n$stack[0] is 2, but the model's is 0; line 1 last wrote $stack[0]"
    );
    let keys = "vary = ['r1 = 0..0xffffffff']\nsame = ['r2']";
    let low_half = "@f:\nconstant r3 0xffff\nand r2 r1 r3\njmp r0";
    assert!(failure("qasm", "@f:\nmov r2 r1\njmp r0", low_half, keys).starts_with("with r1 = 65536:"));
}

#[test]
fn a_list_is_drawn_wherever_the_submission_keeps_it_and_shrinks_with_its_length() {
    let largest = |branch| {
        format!(
            "DLABEL(list) DSKIP(8) LABEL(f) CBON() SET(R3, list) LOAD(R1, 0, R3)
            LABEL(next) LOAD(R4, 0, R3) CMP(R4, R1) {branch}(skip) MOVE(R1, R4)
            LABEL(skip) INC(R3, 1) DEC(R2, 1) BNZ(next) RETURN(FP_alt, PC_ret)"
        )
    };
    let keys = "vary = ['R2 = 1..8', 'cells(list, R2) = -99..99']\nsame = ['R1', 'cells(list, 8)']";
    let reason = failure("hera", &largest("BLE"), &format!("DSKIP(5) {}", largest("BULE")), keys);
    assert!(
        reason.contains("cells(list, R2) = [") && reason.contains("-1") && !reason.contains("99"),
        "{reason}"
    );
}

#[test]
fn output_is_compared_with_the_models_in_the_cases_way() {
    let print = |text| format!("LABEL(f) print(\"{text}\") print_reg(R1) RETURN(FP_alt, PC_ret)");
    let keys = "vary = ['R1 = 3..9']\nsame = ['output']\n";
    let reason = failure("hera", &print("n is "), &print("n  is "), keys);
    assert!(
        reason.starts_with("with R1 = 3:\nthe output differs in white space alone (- the model's"),
        "{reason}"
    );
    let tolerant = assignment("hera", &print("n is "), &print("n  is "), &format!("{keys}match = 'words'"));
    assert_eq!(tolerant.run("test spec.toml a.hera").code, 0);
}

#[test]
fn tries_that_share_a_digest_are_each_compared() {
    let model = "LABEL(f) RETURN(FP_alt, PC_ret)";
    let odd_one =
        "LABEL(f) CBON() SET(R2, 2777) CMP(R1, R2) BNZ(out) INC(R1, 1) LABEL(out) RETURN(FP_alt, PC_ret)";
    let reason = failure("hera", model, odd_one, "vary = ['R1 = 0..2999']\ntries = 3000\nsame = ['R1']");
    assert!(reason.starts_with("with R1 = 2777:"), "{reason}");
}

#[test]
fn a_preserved_place_starts_with_a_value_that_no_constant_matches() {
    let keys = "set = ['r0 = 1']\npreserves = ['r4', 'sp', 'lr']";
    let reason = failure("tsasm", DOUBLE, "f:\nMOV r4, #0\nBR lr", keys);
    assert!(
        reason.starts_with("with arbitrary r4 = ") && reason.ends_with("to 0; line 2 last wrote r4"),
        "{reason}"
    );
    let (_, first_value) = reason.split_once(':').unwrap().0.rsplit_once(' ').unwrap();
    failure("tsasm", DOUBLE, &format!("f:\nMOV r4, #{first_value}\nBR lr"), keys);
    assert!(failure("tsasm", DOUBLE, "f:\nPUSH {r0}\nBR lr", keys).contains("from 255 to 254; line 2"));
    let keys = "set = ['$stack[0] = 3']\npreserves = ['$stack[1]']";
    assert!(failure("stack", "f: 0 copy return", "f: + return", keys).contains("must be preserved"));
}

#[test]
fn a_preserved_string_keeps_its_length() {
    let routine = |body| format!("DLABEL(m) LP_STRING(\"ab\") LABEL(f) {body} RETURN(FP_alt, PC_ret)");
    let reason =
        failure("hera", &routine(""), &routine("SET(R1, m) STORE(R0, 0, R1)"), "preserves = ['string(m)']");
    assert!(reason.contains("@m must be preserved, but it went from 2 to 0"), "{reason}");
}

#[test]
fn recursion_may_be_indirect_but_must_reach_the_routine() {
    let through_g = "f:\nCBZ r0, out\nPUSH {lr}\nBL g\nPOP {lr}\nout:\nBR lr\ng:\nPUSH {lr}\nSUB r0, r0, #1\nBL f\nPOP {lr}\nBR lr";
    let only_g = "f:\nPUSH {lr}\nBL g\nPOP {lr}\nBR lr\ng:\nMOV r0, #0\nBR lr";
    assert_eq!(
        failure("tsasm", through_g, only_g, "vary = ['r0 = 0..9']\nsame = ['r0']\nrecursive = true"),
        "`f` must be recursive, but it never called itself in any of 100 tries"
    );
}

#[test]
fn a_finding_on_any_try_fails_a_case_with_lint() {
    let reads_fresh_memory = "f:\nCBZ r0, out\nLDR r1, [r0]\nLDR r2, [r1]\nout:\nBR lr";
    let reason = failure("tsasm", DOUBLE, reads_fresh_memory, "vary = ['r0 = 0..9']\nlint = true");
    assert!(
        reason.starts_with("with r0 = 1:") && reason.contains("warning[unwritten-read] line"),
        "{reason}"
    );
}

#[test]
fn a_wrong_return_names_the_line_that_lost_the_address() {
    let program = |body| format!(".ORIG x3000\nHALT\nG RET\nF ADD R0, R0, R0\n{body}\nRET\n.END");
    let keys = "vary = ['R0 = x10..x40']\nsame = ['R0']\npreserves = ['R4', 'R7']";
    let reason = failure("asm", &program(""), &program("JSR G"), keys);
    let warning = reason.lines().find(|line| line.starts_with("warning[wrong-return] line 6"));
    assert!(
        reason.starts_with("with R0 = 16 ") && warning.is_some_and(|line| line.contains("line 5")),
        "{reason}"
    );
}

#[test]
fn an_endless_loop_is_shrunk_too() {
    let hangs_when_odd = "f:\nSUB r0, r0, #2\nCBNZ r0, f\nBR lr";
    let reason =
        failure("tsasm", "f:\nMOV r0, #0\nBR lr", hangs_when_odd, "vary = ['r0 = 10..99']\nsame = ['r0']");
    assert!(reason.starts_with("with r0 = 11:\nendless loop"), "{reason}");
}

#[test]
fn a_case_overrules_the_keys_for_every_case() {
    let top = "call = 'f'\nvary = ['r0 = 0..127']\nexpect = ['r0 % 2 == 0']\npoints = 3";
    let cases =
        "[[case]]\nname = 'a'\nset = ['r0 = 4']\nexpect = ['r0 == 8']\npoints = 1\n[[case]]\nname = 'b'";
    let sandbox = Sandbox::with("spec.toml", format!("{top}\n{cases}"));
    sandbox.write("a.tsasm", DOUBLE);
    sandbox.write("b.tsasm", "f:\nBR lr");
    assert_eq!(
        sandbox.run("test spec.toml a.tsasm b.tsasm --format csv").out,
        "submission,a,b,score,max_score,note\na.tsasm,1,3,4,4,\nb.tsasm,0,0,0,4,\n"
    );
}

#[test]
fn a_model_that_fails_is_an_error_in_the_spec() {
    let grade = |keys| assignment("tsasm", DOUBLE, DOUBLE, keys).run("test spec.toml a.tsasm");
    grade("vary = ['r0 = 0..99']\nexpect = ['r0 < 50']").fails(1, "with r0 = 25:");
    grade("same = ['@total']").fails(1, "`total` is not a register or a name");
    grade("recursive = true").fails(1, "the model fails this case");
    grade("vary = ['r0 = 0..256']\nsame = ['r0']").fails(1, "256 does not fit in r0");
    grade("vary = ['r0 + 1 = 0..5']\nsame = ['r0']").fails(1, "cannot be given a value");
    assert_eq!(grade("same = ['@total']").out, "");
}

#[test]
fn mistakes_in_the_keys_are_named() {
    for (keys, message) in [
        ("vary = ['r0 = 5']", "expected `PLACE = LOW..HIGH`"),
        ("vary = ['r0 = 9..1']", "write `1..9`"),
        ("vary = ['r0 = 0..size']", "numbers or characters"),
        ("tries = 0", "at least 1 try"),
        ("same = ['r0']", "no `model`"),
        ("recursive = true", "no `call`"),
        ("match = 'loose'", "expected one of `exact`, `trim`, `words`"),
        ("input_file = 'gone.txt'", "cannot read gone.txt"),
        ("output_file = 'spec.toml'", "not both"),
        ("file = 'a.tsasm'", "above the first `[[case]]`"),
        ("[[case]]\nlint = true", "missing field `name`"),
    ] {
        let spec = format!("[[case]]\nname = 'a'\noutput = ''\n{keys}");
        Sandbox::with("spec.toml", spec).run("test spec.toml a.tsasm").fails(1, message);
    }
}

#[test]
fn results_depend_neither_on_the_cores_nor_on_the_other_cases() {
    let keys = "vary = ['r0 = 0..255', 'r1 = 0..255']\nsame = ['r0']\npreserves = ['r4']";
    let sandbox = assignment("tsasm", DOUBLE, NARROW_DOUBLE, keys);
    let grade = |threads, more: &[&str]| {
        let mut command = sandbox.command(STEPBACK);
        command.env("RAYON_NUM_THREADS", threads).args(["test", "spec.toml"]).args(["a.tsasm"; 6]).args(more);
        finish(&mut command).out
    };
    let alone = grade("1", &[]);
    assert!(alone.contains("arbitrary r4") && alone == grade("5", &[]));
    let spec = String::from_utf8(sandbox.read("spec.toml")).unwrap();
    sandbox.write("spec.toml", spec.replace("[[case]]", "[[case]]\nname = 'first'\nlint = true\n[[case]]"));
    assert_eq!(alone, grade("2", &["--case", "a"]));
    sandbox.run("test spec.toml a.tsasm --case frist").fails(2, "did you mean `first`?");
}
