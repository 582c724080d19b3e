//! The manual's reference tables are the code's own. `UPDATE_DOCS=1 cargo test` rewrites them.

use std::path::Path;

use crate::machine::{Architecture, OperationDoc};
use crate::{command, isa, tui};

const START: &str = "<!-- generated -->\n";
const END: &str = "<!-- end generated -->\n";

fn assert_page_holds(page: &str, table: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page);
    let text = crate::source::read_text(&path).unwrap();
    let (before, rest) = text.split_once(START).unwrap();
    let (written, after) = rest.split_once(END).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(path, [before, START, table, END, after].concat()).unwrap();
    }
    assert_eq!(written, table, "{page} is out of date; run `UPDATE_DOCS=1 cargo test`");
}

fn operations(architecture: &Architecture) -> String {
    let has_code = architecture.instruction_bits.is_some();
    let row = |OperationDoc { form, encoding, help, .. }: &OperationDoc| {
        let encoding =
            if encoding.is_empty() { " |".repeat(has_code.into()) } else { format!(" `{encoding}` |") };
        format!("| `{form}` |{encoding} {} |\n", help.replace('*', "\\*"))
    };
    let heading = if has_code {
        "| Form | Encoding | What it does |\n|---|---|---|\n"
    } else {
        "| Form | What it does |\n|---|---|\n"
    };
    heading.to_owned() + &architecture.operations.iter().map(row).collect::<String>()
}

#[test]
fn the_tables_are_current() {
    assert_page_holds("commands.md", &command::reference::commands_in_markdown(command::GROUPS));
    assert_page_holds("keys.md", &tui::keys_in_markdown());
    isa::ALL.iter().for_each(|isa| {
        assert_page_holds(&format!("machines/{}.md", isa.name()), &operations(isa.architecture))
    });
}
