//! The GPIF and the ECC, through firmware, the host and the pins.

mod control;
mod ecc;
mod examples;
mod fifo;
mod flow;
mod fx2lafw;
mod harness;
mod outputs;
mod random;
mod single;
mod states;
mod udma;
