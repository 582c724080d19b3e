use super::{ISA, table};
use crate::testing::{Dice, check, load, run};

pub fn random_program(dice: &mut Dice) -> String {
    let operation = |dice: &mut Dice| {
        let [a, b] = [(); 2].map(|()| dice.one_of("R1 R2"));
        match dice.below(10) {
            0 | 1 => format!("ldc {a} {}", dice.below(12)),
            2..=4 => format!("{} {a} {b}", dice.one_of("add sub cpy")),
            5 | 6 => format!(
                "ldc R3 @{}\n{} {a} R3",
                dice.one_of("a b c a b c a b two"),
                dice.one_of("ldr str str")
            ),
            7 => format!("prr {a}"),
            _ => format!("{} {a} @{}", dice.one_of("beq bne"), dice.one_of("one two")),
        }
    };
    let body = dice.lines(12, &["one:", "two:"], operation);
    format!("ldc R0 5\nagain:\n{body}ldc R3 1\nsub R0 R3\nbne R0 @again\nhlt\n.data\na: 1\nb: 1\nc: 2\n")
}

#[test]
fn any_words_survive_disassembly_and_assembly() {
    check(20, |dice| {
        let words: Vec<u32> = (0..256)
            .map(|_| dice.word() & dice.pick(&[0xff_ffff, 0x03_030f, 0xff_030f, 0x00_000f]))
            .collect();
        let text: String = words.iter().map(|&word| table::disassemble(word) + "\n").collect();
        assert_eq!(load(&ISA, &text).image.machine_code, words);
    });
}

#[test]
fn an_overwritten_instruction_has_no_source_line() {
    let report = run(&ISA, "ldc R0 @patch\nldc R1 99\nstr R1 R0\npatch: hlt", "");
    assert_eq!(
        (&report["fault"]["kind"], &report["line"]),
        (&"invalid-instruction".into(), &serde_json::Value::Null)
    );
}
