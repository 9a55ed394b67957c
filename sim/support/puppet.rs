//! A CPU that does what a test tells it, within microseconds.
//!
//! Its code comes from a memory on the external bus, which the test rewrites while the CPU idles.
//! So it takes neither a port pin nor a USB transfer.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use anyhow::Result;
use softfx2::testbench::{Bench, Builder, Bus, Handle, Needs, Pin, PinModel, Pins, Warning};

use super::assembler::{Assembly, assemble};
use super::engine::chip_builder;
use super::reference::REGISTERS;

/// The first external address. Scripts end by jumping here, and report by writing here.
const END: u16 = 0x4000;
/// After a NOP at `END`, the idle loop is an SJMP with its offset at this address.
const IDLE_OFFSET: u16 = END + 2;
const SCRIPT: u16 = END + 0x10;
const SJMP: u8 = 0x80;
const NOP: u8 = 0x00;

const TIME_LIMIT: Duration = Duration::from_millis(20);

/// A bench whose device has an address, and whose CPU waits at 48 MHz for scripts.
///
/// A script is assembly with one more instruction: `report` hands A to the test, and `report X`
/// first moves X to A. Both change DPTR. Nothing else changes between scripts.
pub struct Puppet {
    bench: Bench,
    memory: Handle<ScriptMemory>,
}

impl Puppet {
    /// At high speed.
    #[track_caller]
    pub fn start() -> Self {
        Self::on(chip_builder())
    }

    #[track_caller]
    pub fn on(builder: Builder) -> Self {
        Self::with_resident(builder, "")
    }

    /// `resident` is assembly for the chip's own RAM from address 3 on, such as interrupt handlers.
    #[track_caller]
    pub fn with_resident(builder: Builder, resident: &str) -> Self {
        let mut bench = builder.build().unwrap();
        let memory = bench.attach(ScriptMemory::default()).unwrap();
        bench.start(&assemble(&format!("ljmp {END}\n{resident}"))).unwrap();
        let mut puppet = Self { bench, memory };
        puppet.run("xwrite CPUCS, #0x10");
        puppet
    }

    /// Runs `script` to its end, and returns what it has reported.
    #[track_caller]
    pub fn run(&mut self, script: &str) -> Vec<u8> {
        self.begin(script);
        self.join()
    }

    /// Starts `script`, which then runs beside whatever else the test does.
    #[track_caller]
    pub fn begin(&mut self, script: &str) {
        assert!(!self.is_busy(), "the previous script is still running");
        let lines: Vec<String> = script.lines().map(expand_report).collect();
        let assembly = Assembly::new(&format!("org {SCRIPT}\n{}\nljmp {END}", lines.join("\n")));
        let memory = self.bench.model_mut(self.memory);
        memory.script.clear();
        for (address, byte) in assembly.bytes {
            memory.script.resize(usize::from(address - SCRIPT), NOP);
            memory.script.push(byte);
        }
        memory.state = State::Called;
    }

    /// Ends the simulation, and returns its warnings.
    pub fn finish(self) -> Vec<Warning> {
        self.bench.finish_with_warnings().unwrap()
    }

    pub fn is_busy(&self) -> bool {
        self.bench.model(self.memory).state != State::Idle
    }

    /// Waits for the end of the script, and returns what it has reported.
    #[track_caller]
    pub fn join(&mut self) -> Vec<u8> {
        let memory = self.memory;
        let has_ended = |bench: &mut Bench| bench.model(memory).state == State::Idle;
        self.bench.run_until(TIME_LIMIT, has_ended).expect("the script should end");
        std::mem::take(&mut self.bench.model_mut(memory).reports)
    }

    /// Reads an SFR by its name, or the data space at any expression.
    #[track_caller]
    pub fn peek(&mut self, register: &str) -> u8 {
        self.run(&report_of(register))[0]
    }

    /// Writes an SFR by its name, or the data space at any expression.
    #[track_caller]
    pub fn poke(&mut self, register: &str, value: u8) {
        self.run(&write_of(register, value));
    }

    /// Several writes, back to back.
    #[track_caller]
    pub fn poke_all(&mut self, writes: &[(&str, u8)]) {
        let script: String = writes.iter().map(|(name, value)| write_of(name, *value)).collect();
        self.run(&script);
    }

    /// Reads the data space from `address` on.
    #[track_caller]
    pub fn peek_bytes(&mut self, address: &str, count: usize) -> Vec<u8> {
        let [page, _] = END.to_be_bytes();
        let copies = "movx a,@dptr\n movx @r0,a\n inc dptr\n".repeat(count);
        self.run(&format!(
            "push MPAGE\n mov MPAGE,#{page}\n mov dptr,#{address}\n{copies} pop MPAGE"
        ))
    }

    /// Writes the data space from `address` on.
    #[track_caller]
    pub fn poke_bytes(&mut self, address: &str, bytes: &[u8]) {
        self.run(&fill_of(address, bytes));
    }
}

impl Deref for Puppet {
    type Target = Bench;

    fn deref(&self) -> &Bench {
        &self.bench
    }
}

impl DerefMut for Puppet {
    fn deref_mut(&mut self) -> &mut Bench {
        &mut self.bench
    }
}

/// The lines of a script that do a [`Puppet::peek`].
pub fn report_of(register: &str) -> String {
    if is_sfr(register) {
        format!("report {register}\n")
    } else {
        format!("xread {register}\nreport\n")
    }
}

/// The lines of a script that do a [`Puppet::poke`].
pub fn write_of(register: &str, value: u8) -> String {
    let instruction = if is_sfr(register) { "mov" } else { "xwrite" };
    format!("{instruction} {register},#{value}\n")
}

/// The lines of a script that do a [`Puppet::poke_bytes`].
pub fn fill_of(address: &str, bytes: &[u8]) -> String {
    let stores = bytes.iter().map(|byte| format!("mov a,#{byte}\n movx @dptr,a\n inc dptr\n"));
    format!("mov dptr,#{address}\n{}", stores.collect::<String>())
}

fn is_sfr(name: &str) -> bool {
    REGISTERS.iter().any(|register| register.is_sfr && register.name == name)
}

fn expand_report(line: &str) -> String {
    let store = format!("mov dptr,#{END}\n movx @dptr,a");
    match line.trim().split_once(' ') {
        Some(("report", source)) => format!("mov a,{source}\n{store}"),
        None if line.trim() == "report" => store,
        _ => line.into(),
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Idle,
    Called,
    Running,
}

#[derive(Default)]
struct ScriptMemory {
    state: State,
    script: Vec<u8>,
    reports: Vec<u8>,
}

impl ScriptMemory {
    fn fetch(&mut self, address: u16) -> u8 {
        match (self.state, address) {
            (State::Called, SCRIPT) => self.state = State::Running,
            (State::Running, END) => self.state = State::Idle,
            _ => {}
        }
        let target = if self.state == State::Called { SCRIPT } else { IDLE_OFFSET - 1 };
        match address {
            SCRIPT.. => self.script.get(usize::from(address - SCRIPT)).copied().unwrap_or(NOP),
            IDLE_OFFSET => target.wrapping_sub(IDLE_OFFSET + 1) as u8,
            _ if address == IDLE_OFFSET - 1 => SJMP,
            _ => NOP,
        }
    }
}

impl PinModel for ScriptMemory {
    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        if pins.fell(Pin::PSEN) {
            let byte = self.fetch(pins.read(Bus::A));
            pins.write(Bus::D, byte.into());
        }
        if pins.fell(Pin::RD) {
            pins.release(Bus::D);
        }
        let before = pins.before();
        if pins.rose(Pin::WR) && before.read(Bus::A) >> 8 == END >> 8 {
            self.reports.push(before.read(Bus::D) as u8);
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        [Pin::PSEN, Pin::RD, Pin::WR].into_iter().fold(Needs::NOTHING, Needs::changes_of)
    }
}
