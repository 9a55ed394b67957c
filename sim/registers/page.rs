//! Generates `docs/registers.md` from the chip's register table.

use std::{env, fs};

use softfx2::internals::registers::{Field, Register, reg, sfr};

use crate::support::tools::project_path;

const REWRITE: &str = "SOFTFX2_REWRITE=1 cargo test registers::page";

fn page() -> String {
    format!(
        "# Registers

Every register of the chip, under the name that Cypress gave it. Addresses that are not listed read 0
and ignore writes.

- **Reset** is the value after RESET#. Bits that the data sheet leaves undefined start at 0, but some
  follow the pins, the bus or the boot EEPROM from then on.
- **Access** has a letter for each bit from 7 down to 0: `r` read, `w` write, `b` both, `c` read, and
  cleared by writing 1.
- **Bits** gives the position of each named field.

This page is generated from `src/chip/registers/` by `{REWRITE}`.

## Special function registers

Those at a multiple of 8 are bit-addressable.

{}
## Data space

MOVX reaches these.

{}",
        table(sfr::TABLE),
        table(reg::TABLE)
    )
}

fn table(registers: &[Register]) -> String {
    let head = "| Address | Name | Reset | Access | Bits | Purpose |\n|---|---|---|---|---|---|\n";
    head.to_owned() + &registers.iter().map(row).collect::<String>()
}

fn row(register: &Register) -> String {
    let Register { name, address, size, access, .. } = register;
    let (addresses, reset) = match size {
        1 if register.bits_with(b'w') == 0xFF => (format!("0x{address:02X}"), String::new()),
        1 => (format!("0x{address:02X}"), format!("0x{:02X}", register.reset)),
        _ => (format!("0x{address:02X}-0x{:02X}", address + size - 1), String::new()),
    };
    let fields = register.fields.iter().map(field).collect::<Vec<_>>().join(", ");
    let purpose = register.summary.trim();
    format!("| {addresses} | {name} | {reset} | `{access}` | {fields} | {purpose} |\n")
}

fn field(&Field { name, lowest, width }: &Field) -> String {
    match width {
        1 => format!("{lowest} {name}"),
        _ => format!("{}:{lowest} {name}", lowest + width - 1),
    }
}

#[test]
fn the_page_in_the_docs_is_up_to_date() {
    let path = project_path("docs/registers.md");
    if env::var_os("SOFTFX2_REWRITE").is_some() {
        fs::write(&path, page()).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page(), "it is stale; run `{REWRITE}`");
}
