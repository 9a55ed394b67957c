//! What firmware has last written to each register, and from where.

use std::collections::BTreeMap;

use super::events::Access;
use super::has;
use crate::chip::registers::reg;

/// The values of IFCONFIG.IFCFG.
pub const GPIF: u8 = 2;
pub const SLAVE_FIFO: u8 = 3;

#[derive(Default)]
pub struct Registers(BTreeMap<usize, (u8, u16)>);

impl Registers {
    pub fn follow(&mut self, access: Access, place: u16) {
        if access.is_write && is_register(access.address) {
            self.0.insert(access.address.into(), (access.data, place));
        }
    }

    pub fn are_untouched(&self) -> bool {
        self.0.is_empty()
    }

    pub fn value(&self, register: usize) -> u8 {
        self.0.get(&register).map_or(reg::at(register).reset, |(value, _)| *value)
    }

    pub fn has(&self, register: usize, bit: usize) -> bool {
        has(self.value(register), bit)
    }

    pub fn interface_mode(&self) -> u8 {
        self.value(reg::IFCONFIG) >> reg::IFCONFIG::IFCFG & 3
    }

    /// The address of the instruction that wrote it.
    pub fn writer(&self, register: usize) -> u16 {
        self.0.get(&register).map_or(0, |(_, place)| *place)
    }
}

pub fn is_register(address: u16) -> bool {
    address >> 8 == 0xE6
}

pub fn name(address: u16) -> &'static str {
    let row = reg::TABLE
        .iter()
        .find(|row| (row.address..row.address + row.size).contains(&address.into()));
    row.map_or("a reserved register", |row| row.name)
}
