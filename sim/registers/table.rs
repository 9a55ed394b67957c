//! The chip's own table says what the reference table says.

use softfx2::internals::registers::{reg, sfr};

use crate::support::reference::REGISTERS;

#[test]
fn both_tables_have_the_same_addresses_access_and_reset_values() {
    let rows: Vec<_> = reg::TABLE.iter().chain(sfr::TABLE).collect();
    assert_eq!(rows.len(), REGISTERS.len());
    for (row, reference) in rows.into_iter().zip(REGISTERS.iter()) {
        let access: String = reference.bits.iter().rev().map(|bit| bit.access).collect();
        let reset = reference.mask(|bit| bit.reset == Some(true));
        assert_eq!(
            (row.name, row.address, row.size, row.access, row.reset),
            (reference.name, reference.address.into(), reference.size.into(), &*access, reset)
        );
    }
}

#[test]
fn each_field_lies_on_the_bits_that_have_its_name() {
    for (row, reference) in reg::TABLE.iter().chain(sfr::TABLE).zip(REGISTERS.iter()) {
        for field in row.fields {
            for bit in &reference.bits[field.lowest..][..field.width] {
                // A name that starts with digits has them moved to its end, or dropped.
                let letters = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
                let matches = |name: &str| match field.width {
                    1 if name.starts_with(char::is_alphabetic) => name == field.name,
                    _ => letters(name) == letters(field.name),
                };
                assert!(bit.name.split('/').any(matches), "{}.{}: {bit:?}", row.name, field.name);
            }
        }
    }
}
