//! Past each limit there is a message that names it. On Linux these run under a cap of 1 GB.

use crate::sandbox::{Ran, STEPBACK, Sandbox, finish};

pub fn capped(sandbox: &Sandbox, arguments: &[&str]) -> Ran {
    capped_at(1000, sandbox, arguments)
}

fn capped_at(megabytes: u32, sandbox: &Sandbox, arguments: &[&str]) -> Ran {
    if !cfg!(target_os = "linux") {
        return sandbox.run_args(arguments);
    }
    // The cap is on address space, of which each thread's allocator reserves some, so this many cannot start.
    finish(
        sandbox
            .command("sh")
            .env("RAYON_NUM_THREADS", "64")
            .args(["-c", &format!("ulimit -v {megabytes}000 && exec \"$0\" \"$@\""), STEPBACK])
            .args(arguments),
    )
}

fn check(file: &str, content: impl AsRef<[u8]>) -> Ran {
    capped(&Sandbox::with(file, content), &["check", file])
}

#[test]
fn macros_that_double() {
    let chain: String = (0..40).map(|level| format!("#define M{} M{level} M{level}\n", level + 1)).collect();
    check("a.hera", format!("#define M0 NOP()\n{chain}M40")).fails(1, "limit of 16 MiB");
    check("a.hera", format!("#define M0\n{chain}M40")).fails(1, "limit of 16 MiB");
    check("a.hera", format!("#define D(x) x x\n{}1{}", "D(".repeat(40), ")".repeat(40)))
        .fails(1, "limit of 16 MiB");
    let deep =
        Sandbox::with("a.hera", format!("#define A(x) x\n{}1{}", "A(".repeat(200_000), ")".repeat(200_000)));
    capped_at(300, &deep, &["check", "a.hera"]).fails(1, "limit of 524,288 tokens");
    check("a.hera", format!("#define P(x) x##x\n#define D(x) P(x)\n{}a{}", "D(".repeat(30), ")".repeat(30)))
        .fails(1, "limit of 16 MiB");
}

#[test]
fn nesting() {
    let nested = |open: &str| format!("{}1{}", open.repeat(100_000), ")".repeat(100_000));
    check("a.hera", format!("SET(R1, {})", nested("("))).fails(1, "limit of 128");
    check("a.hera", format!("#if {}\n#endif", nested("("))).fails(1, "limit of 128");
    check("a.hera", format!("SET(R1, {}1)", "-".repeat(100_000))).fails(1, "limit of 128");
    check("a.hera", format!("#define F(x) x\nSET(R1, {})", nested("F("))).fails(1, "limit of");
    let chain: String = (0..100).map(|level| format!("#define M{} M{level}\n", level + 1)).collect();
    check("a.hera", format!("{chain}M100")).fails(1, "limit of 64");
    let sandbox = Sandbox::with("a.hera", "NOP()");
    sandbox.write(
        "script",
        format!(
            "print {}\nprint {}1\nprint {}1{}",
            nested("("),
            "1+".repeat(100_000),
            "(".repeat(128),
            ")".repeat(128)
        ),
    );
    let ran = capped(&sandbox, &["debug", "--batch", "a.hera", "--script", "script"]);
    ran.fails(1, "limit of 128");
    assert!(ran.err.contains("limit of 1000 operators") && ran.out.ends_with(" = 1\n"), "{ran:?}");
}

#[test]
fn thousands_of_marks_and_changes_to_stops_fit_in_little_memory() {
    let sandbox = Sandbox::with("a.hera", "LABEL(a) INC(R1, 1) BRR(a)");
    let repeated = |line: fn(u32) -> String| (1..=5000).map(line).collect::<String>();
    sandbox.write("marks", repeated(|n| format!("mark m{n}\n")));
    sandbox.write("stops", repeated(|n| format!("break 1\ndisable {n}\n")));
    for script in ["marks", "stops"] {
        assert_eq!(capped_at(100, &sandbox, &["debug", "--batch", "a.hera", "--script", script]).code, 0);
    }
}

#[test]
fn includes() {
    check("a.hera", "#include \"a.hera\"\n#include \"a.hera\"").fails(1, "includes itself");
    check("a.hera", "#include \".\"").fails(1, "it is a folder");
    if cfg!(unix) {
        check("a.hera", "#include \"/dev/zero\"").fails(1, "it is a device");
        capped(&Sandbox::new(), &["run", "/dev/zero"]).fails(1, "limit of 16 MiB");
    }
    let sandbox = Sandbox::with("0.hera", "");
    (1..40).for_each(|level| {
        sandbox.write(&format!("{level}.hera"), format!("#include \"{}.hera\"\n", level - 1).repeat(2))
    });
    capped(&sandbox, &["check", "39.hera"]).fails(1, "limit of 16 MiB");
}

#[test]
fn files_that_are_not_programs() {
    check("a.hera", b"%PDF-1.7\n\xe2\xe3\xcf\xd3").fails(1, "it is a PDF document");
    check("a.qbin", [1, 2, 3]).fails(1, "not a whole number of 4-byte words");
    check("a.qasm", "x".repeat(2 << 20)).fails(1, "limit of 1 MiB");
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("a.hera")).unwrap().set_len(1 << 30).unwrap();
    capped(&sandbox, &["run", "a.hera"]).fails(1, "limit of 16 MiB");
}

#[test]
fn programs_that_do_not_fit() {
    check("a.hera", "SET(R1, 1)\n".repeat(32_769)).fails(1, "65,536 instructions");
    check("a.hera", "DSKIP(16383) INTEGER(1)").fails(1, "16383 cells of data");
    check("a.lcode", "99999999999*0").fails(1, "65536 words");
    check("a.as", "hlt\n".repeat(257)).fails(1, "256 words");
    check(
        "a.qasm",
        (0..9).map(|index| format!("data @d{index} '{}'\n", "x".repeat(500_000))).collect::<String>(),
    )
    .fails(1, "4,190,208 words");
}

#[test]
fn the_debugger_holds_the_newest_output_and_run_streams_all_of_it() {
    let sandbox = Sandbox::with("a.hera", format!("LABEL(a) println(\"{}\") BRR(a)", "x".repeat(999)));
    let held = capped(&sandbox, &["debug", "--batch", "a.hera", "-x", "seek 40000", "-x", "info json"]).out;
    let held: serde_json::Value = serde_json::from_str(held.lines().last().unwrap()).unwrap();
    assert_eq!(held["output"].as_str().unwrap().len(), 8 << 20);
    assert_eq!(
        capped(&sandbox, &["run", "--json", "a.hera", "--max-steps", "40000"]).json()["output"]
            .as_str()
            .unwrap()
            .len(),
        20_000_000
    );
}
