//! The user's Verilog as a model on the chip's pins.

mod instance;
mod wrapper;

use std::path::Path;
use std::rc::Rc;

use anyhow::{Result, anyhow};

use super::model::{Needs, PinModel, Pins};
use super::pins::{Drive, Pin};
use super::time::{ExternalClock, TICKS_PER_PICOSECOND};
use super::wave::Watched;
use crate::fx2_pins::IFCLK;
use crate::logic::{Description, FrontEnd, Logic, Side};
use crate::verilator;
use instance::{Instance, Wires};

pub struct UsersLogic {
    logic: Logic,
    instance: Rc<Instance>,
    wires: Wires,
    /// The pins that it reads, those on which it has an `inout`, and those that it only drives.
    read: u128,
    shared: u128,
    written: u128,
    /// Its own, each with the tick of its next edge.
    clocks: Vec<(ExternalClock, u64)>,
    /// The pins on which it has met the chip's driver for two edges in a row, and at the last one.
    contended: u128,
    suspect: u128,
}

impl UsersLogic {
    /// Compiles it, unless the cache has it.
    pub fn load(path: &Path, shows_signals: bool) -> Result<Self> {
        let description = Description::read(path)?;
        let tools = verilator::find(&format!("{}: simulating Verilog", path.display()))?;
        let logic = description.elaborate(FrontEnd::Verilator(tools))?;
        let instance = Rc::new(Instance::new(tools, &logic, shows_signals)?);
        let sides = logic.sides();
        let mask = |is_meant: fn(&&Side) -> bool| {
            sides.iter().filter(is_meant).map(|it| wrapper::pin_of(it).mask()).sum()
        };
        let clocks = wrapper::clocks(&logic)
            .map(|(_, mhz)| ExternalClock::from_hz((mhz * 1e6).round() as u32));
        Ok(Self {
            read: mask(|side| side.reads),
            shared: mask(|side| side.is_shared),
            written: mask(|side| side.may_drive && !side.is_shared),
            clocks: clocks.map(|clock| (clock, 0)).collect(),
            wires: Wires::default(),
            contended: 0,
            suspect: 0,
            instance,
            logic,
        })
    }

    /// Its signals, for a waveform.
    pub fn signals(&self) -> Vec<Watched> {
        let each = self.instance.variables().into_iter().map(|variable| {
            let (name, width, instance) =
                (variable.name.clone(), variable.width, Rc::clone(&self.instance));
            // SAFETY: it is one of that instance's.
            Watched { name, width, read: Box::new(move || unsafe { instance.read(&variable) }) }
        });
        each.collect()
    }

    /// The IFCLKPOL for which a bitstream would join it, if it has IFCLK.
    pub fn ifclk_polarity(&self) -> Option<bool> {
        self.logic.side_of(IFCLK).map(|_| self.logic.inverts_ifclk)
    }

    /// The pins that the chip drives, and the shared ones that another model holds low.
    #[inline]
    fn taken(&self, pins: &Pins) -> u128 {
        (pins.view.driven_by_chip | pins.view.held_low & self.shared) & self.read
    }

    #[inline]
    fn evaluate(&mut self, pins: &mut Pins) -> Result<()> {
        self.wires.picoseconds = pins.view.ticks / TICKS_PER_PICOSECOND;
        let result = self.instance.evaluate(&mut self.wires);
        result.map_err(|cause| {
            anyhow!("the logic has stopped: {}", self.logic.with_users_paths(&cause.to_string()))
        })?;
        let Wires { out, oe, .. } = self.wires;
        // On a shared pin, a 1 may be only the pull-up's.
        let enable = oe & !(self.shared & out);
        *pins.drive = Drive { level: out & enable, enable };
        Ok(())
    }

    /// A turn of the bus may overlap within an instant, so only what lasts to another edge counts.
    #[inline]
    fn check_contention(&mut self, pins: &Pins) {
        let Wires { out, oe, level, taken, .. } = self.wires;
        let (chip, open_drain) = (pins.view.driven_by_chip, Pin::SCL.mask() | Pin::SDA.mask());
        let clashes = (self.written & oe & (out ^ pins.view.levels.0)
            | self.shared & taken & (out ^ level))
            & chip
            & !open_drain;
        self.contended |= clashes & self.suspect;
        self.suspect = clashes;
    }

    fn ask_for_next_edge(&self, pins: &mut Pins) {
        pins.requests.alarm = self.clocks.iter().map(|&(_, next)| next).min();
    }
}

impl PinModel for UsersLogic {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        if self.read & Pin::CLKOUT.mask() != 0 {
            pins.need_clkout();
        }
        self.clocks.iter_mut().for_each(|(clock, next)| *next = clock.first_edge(pins.view.ticks));
        self.ask_for_next_edge(pins);
        (self.wires.level, self.wires.taken) = (pins.view.levels.0 & self.read, self.taken(pins));
        self.evaluate(pins)
    }

    /// A clock's edge comes before what has changed with it.
    fn ifclk_edge(&mut self, _: bool, pins: &mut Pins) -> Result<()> {
        self.check_contention(pins);
        let clock = Pin::IFCLK.mask() & self.read;
        if clock != 0 {
            self.wires.level = self.wires.level & !clock | !pins.view.levels.0 & clock;
            self.evaluate(pins)?;
        }
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        let (level, taken) = (pins.view.levels.0 & self.read, self.taken(pins));
        let clock = (level ^ self.wires.level) & Pin::CLKOUT.mask();
        if clock != 0 {
            self.wires.level ^= clock;
            self.evaluate(pins)?;
        }
        if (level, taken) != (self.wires.level, self.wires.taken) {
            (self.wires.level, self.wires.taken) = (level, taken);
            self.evaluate(pins)?;
        }
        Ok(())
    }

    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        self.check_contention(pins);
        Ok(())
    }

    fn reads_back_others(&self) -> bool {
        true
    }

    fn alarm(&mut self, pins: &mut Pins) -> Result<()> {
        for (bit, (clock, next)) in self.clocks.iter_mut().enumerate() {
            if *next <= pins.view.ticks {
                self.wires.clocks ^= 1 << bit;
                *next += clock.phase_length(self.wires.clocks >> bit & 1 != 0);
            }
        }
        self.ask_for_next_edge(pins);
        self.evaluate(pins)
    }

    fn complaint(&self) -> Option<String> {
        let sides = self.logic.sides().into_iter();
        let pins = sides.filter(|side| wrapper::pin_of(side).mask() & self.contended != 0);
        let names: Vec<_> = pins.map(|side| side.pin.full_name()).collect();
        (!names.is_empty()).then(|| {
            self.logic
                .fault(format!(
                    "two drivers: the logic and the chip have driven {} against each other",
                    names.join(", ")
                ))
                .to_string()
        })
    }

    fn needs(&self) -> Needs {
        let clock = if self.suspect & !self.contended == 0 { u64::MAX } else { 0 };
        Needs { pins: self.read | self.written, clock }
    }
}
