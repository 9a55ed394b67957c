//! Runs a program with memory on the external bus, and notes what it does on the pins.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::testbench::models::{Closure, Level};
use softfx2::testbench::{Bench, Builder, Bus, EngineKind, Needs, Pin, PinModel, Pins};

use crate::support::assembler::Assembly;
use crate::support::engine::chip_builder;

/// A write to this address ends a program.
pub const FINISH: u16 = 0xDFFF;
/// At 48 MHz.
pub const CLOCKS_PER_CYCLE: u64 = 5;
/// The instruction whose times [`Trace::intervals`] gives, and its length.
pub const MARK: &str = "cpl IOA.7";
pub const MARK_CYCLES: u64 = 2;

const MAIN_RAM_END: u16 = 0x4000;

pub struct Write {
    pub address: u16,
    pub data: u8,
}

/// What a program has left.
#[derive(Default)]
pub struct Trace {
    /// The external data memory.
    pub memory: Vec<u8>,
    /// All but the one to [`FINISH`].
    pub writes: Vec<Write>,
    /// The clock and port B at each change of PA7.
    marks: Vec<(u64, u8)>,
}

impl Trace {
    /// What the program gave to `report`.
    pub fn values(&self) -> Vec<u8> {
        self.marks.iter().map(|(_, value)| *value).collect()
    }

    /// The clocks between each mark and the next.
    pub fn intervals(&self) -> Vec<u64> {
        self.marks.windows(2).map(|pair| pair[1].0 - pair[0].0).collect()
    }
}

/// Separate code and data memories on the external bus, and a watcher on ports A and B.
pub struct Surroundings {
    code: Vec<u8>,
    pub trace: Trace,
    marker: Option<bool>,
    pub is_finished: bool,
}

impl Surroundings {
    pub fn new(external_code: &BTreeMap<u16, u8>) -> Self {
        let mut code = vec![0; 0x10000];
        external_code.iter().for_each(|(&address, &byte)| code[usize::from(address)] = byte);
        let trace = Trace { memory: vec![0; 0x10000], ..Trace::default() };
        Self { code, trace, marker: None, is_finished: false }
    }
}

impl PinModel for Surroundings {
    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        let address = pins.read(Bus::A);
        match (pins.get(Pin::PSEN), pins.get(Pin::RD)) {
            (false, _) => pins.write(Bus::D, self.code[usize::from(address)].into()),
            (_, false) => pins.write(Bus::D, self.trace.memory[usize::from(address)].into()),
            _ => pins.release(Bus::D),
        }
        if pins.rose(Pin::WR) {
            let data = pins.read(Bus::D) as u8;
            self.trace.memory[usize::from(address)] = data;
            self.is_finished = address == FINISH;
            if !self.is_finished {
                self.trace.writes.push(Write { address, data });
            }
        }

        let marker = (pins.driven_by_chip(Bus::PA) & 0x80 != 0).then(|| pins.get(Bus::PA.pin(7)));
        if marker.is_some() && self.marker.is_some() && marker != self.marker {
            self.trace.marks.push((pins.clocks(), pins.read(Bus::PB) as u8));
        }
        self.marker = marker;
        Ok(())
    }

    fn needs(&self) -> Needs {
        Needs::CHANGES
    }
}

fn run_to_finish(bench: &mut Bench, code: &BTreeMap<u16, u8>, load: Option<&Firmware>) -> Trace {
    let surroundings = bench.attach(Surroundings::new(code)).unwrap();
    if let Some(firmware) = load {
        bench.start(firmware).unwrap();
    }
    let limit = if bench.engine() == EngineKind::RustHdl { 2 } else { 200 };
    bench
        .run_until(Duration::from_millis(limit), |bench| bench.model(surroundings).is_finished)
        .expect("the program finishes");
    std::mem::take(&mut bench.model_mut(surroundings).trace)
}

/// Runs whole firmware, loaded over USB.
pub fn run_firmware(firmware: &Firmware) -> Trace {
    let mut bench = chip_builder().build().unwrap();
    run_to_finish(&mut bench, &BTreeMap::new(), Some(firmware))
}

/// Runs it from external code memory, with EA high.
pub fn run_from_external_code(firmware: &Firmware) -> Trace {
    let builder = chip_builder();
    let high = Level::new(Pin::EA, true);
    let code = (0..).zip(firmware.main_ram()).collect();
    run_to_finish(&mut builder.attach(high).build().unwrap(), &code, None)
}

/// Runs `source` at 48 MHz, until it jumps to `finish`.
pub fn run(source: &str) -> Trace {
    run_on(chip_builder(), source)
}

/// As [`run`], on the rust-hdl engine.
pub fn run_in_rust(source: &str) -> Trace {
    let builder = Bench::builder().engine(EngineKind::RustHdl);
    let mut bench = builder.built_in_firmware(&program(source).firmware()).build().unwrap();
    run_to_finish(&mut bench, &BTreeMap::new(), None)
}

/// As [`run`], with logic on the pins.
pub fn run_with_pins(source: &str, logic: impl Fn(&mut Pins) + 'static) -> Trace {
    run_on(chip_builder().attach(Closure::on_change((), move |_, pins| logic(pins))), source)
}

/// What `source` reports.
pub fn reports(source: &str) -> Vec<u8> {
    run(source).values()
}

/// `source`, after the label `finish` and code that sets the speed and the ports.
fn program(source: &str) -> Assembly {
    Assembly::new(&format!(
        "ljmp start \n org 0x100 \n finish: xwrite {FINISH},#1 \n halt
         start: xwrite CPUCS,#0x10 \n mov OEB,#0xFF \n mov OEA,#0x80 \n {source}"
    ))
}

fn run_on(builder: Builder, source: &str) -> Trace {
    let mut internal = program(source).bytes;
    let external = internal.split_off(&MAIN_RAM_END);
    let firmware = Firmware::from_segments(internal.into_iter().map(|(at, byte)| (at, [byte])));
    let mut bench = builder.build().unwrap();
    run_to_finish(&mut bench, &external, Some(&firmware.unwrap()))
}
