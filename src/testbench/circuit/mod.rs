//! The chip on its board: three clocks on one timeline, and the nets between chip and models.

mod nets;

use std::any::Any;

use anyhow::Result;

use super::engine::{Engine, Inputs, Outputs};
use super::model::{ClockRequests, PinModel, Pins, View};
use super::phy::{LinkPins, PhyPins};
use super::pins::{Drive, Levels, Pin};
use super::time::{CORE_HALF_PERIOD, ExternalClock, TICKS_PER_SECOND};
use super::wave::Wave;

const CLK48_HALF_PERIOD: u64 = TICKS_PER_SECOND / 48_000_000 / 2;
/// Keeps every edge of 48 MHz as far as can be from every edge of 60 MHz.
const CLK48_PHASE: u64 = CLK48_HALF_PERIOD / 10;
const NEVER: u64 = u64::MAX;

struct Attached {
    model: Box<dyn PinModel>,
    drive: Drive,
}

/// Everything but USB.
pub struct Circuit {
    engine: Box<dyn Engine>,
    inputs: Inputs,
    outputs: Outputs,
    wave: Option<Wave>,

    ticks: u64,
    next_clk48_edge: u64,
    next_ifclk_edge: u64,
    ifclk: Option<ExternalClock>,
    requests: ClockRequests,

    attached: Vec<Attached>,
    /// What the chip drives, the external clock, the test itself, and all but the chip together.
    chip: Drive,
    oscillator: Drive,
    direct: Drive,
    outside: Drive,
    /// What the engine was last given.
    applied: Levels,
    /// What the models were last shown after a change, at a core clock and at an IFCLK edge.
    shown: View,
    at_core_clock: Levels,
    at_ifclk_edge: Levels,
}

impl Circuit {
    /// Powers the chip up, with RESET# asserted.
    pub fn new(engine: Box<dyn Engine>, inputs: Inputs, wave: Option<Wave>) -> Result<Self> {
        let levels = Levels::UNDRIVEN.with(Pin::RESET.mask(), 0);
        let mut circuit = Self {
            engine,
            inputs,
            outputs: Outputs::default(),
            wave,
            ticks: 0,
            next_clk48_edge: NEVER,
            next_ifclk_edge: NEVER,
            ifclk: None,
            requests: ClockRequests::default(),
            attached: Vec::new(),
            chip: Drive::default(),
            oscillator: Drive::default(),
            direct: Drive::default(),
            outside: Drive::default(),
            applied: levels,
            shown: View {
                levels,
                before: levels,
                driven_by_chip: 0,
                ticks: 0,
                status_running: false,
            },
            at_core_clock: levels,
            at_ifclk_edge: levels,
        };
        circuit.apply(levels)?;
        circuit.with_pins(|pins| pins.set(Pin::RESET, false))?;
        Ok(circuit)
    }

    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    pub fn view(&self) -> &View {
        &self.shown
    }

    #[inline]
    pub fn link(&self) -> LinkPins {
        let Outputs { ulpi_data_out, ulpi_data_oe, ulpi_stp, .. } = self.outputs;
        LinkPins { data: ulpi_data_out, data_oe: ulpi_data_oe, stp: ulpi_stp }
    }

    /// Runs through a rising and a falling edge of the core clock. The PHY's pins change at the
    /// second.
    #[inline]
    pub fn clock(&mut self, phy: PhyPins) -> Result<()> {
        self.advance_half_period()?;
        self.inputs.clk = true;
        self.evaluate_edge()?;
        if !self.attached.is_empty() {
            self.clock_models()?;
        }

        self.advance_half_period()?;
        self.inputs.clk = false;
        self.inputs.ulpi_data_in = phy.data;
        self.inputs.ulpi_dir = phy.dir;
        self.inputs.ulpi_nxt = phy.nxt;
        self.evaluate_edge()
    }

    /// Lets the test use the pins as a model would.
    pub fn with_pins<T>(&mut self, action: impl FnOnce(&mut Pins) -> T) -> Result<T> {
        let view = self.present(self.shown.levels);
        let result = action(&mut Pins {
            view: &view,
            drive: &mut self.direct,
            requests: &mut self.requests,
        });
        self.gather();
        self.settle()?;
        Ok(result)
    }

    /// Returns the model's index.
    pub fn attach(&mut self, mut model: Box<dyn PinModel>) -> Result<usize> {
        let view = self.present(self.shown.levels);
        let mut drive = Drive::default();
        model.start(&mut Pins { view: &view, drive: &mut drive, requests: &mut self.requests })?;
        self.attached.push(Attached { model, drive });
        self.at_core_clock = self.shown.levels;
        self.gather();
        self.settle()?;
        Ok(self.attached.len() - 1)
    }

    pub fn model(&self, index: usize) -> &dyn Any {
        &*self.attached[index].model
    }

    pub fn model_mut(&mut self, index: usize) -> &mut dyn Any {
        &mut *self.attached[index].model
    }

    /// Finishes every model and the waveform, and returns the first error.
    pub fn finish(&mut self) -> Result<()> {
        let mut result = self.wave.take().map_or(Ok(()), |wave| wave.finish(self.ticks));
        for mut attached in self.attached.drain(..) {
            result = result.and(attached.model.finish());
        }
        result
    }

    /// Moves to the core clock's next edge, through the edges of the other clocks before it.
    #[inline]
    fn advance_half_period(&mut self) -> Result<()> {
        let target = self.ticks + CORE_HALF_PERIOD;
        while self.next_clk48_edge.min(self.next_ifclk_edge) < target {
            if self.next_clk48_edge <= self.next_ifclk_edge {
                self.clk48_edge()?;
            } else {
                self.external_ifclk_edge()?;
            }
        }
        self.ticks = target;
        Ok(())
    }

    fn is_clk48_wanted(&self) -> bool {
        self.outputs.clk48_needed || self.requests.clkout
    }

    fn clk48_edge(&mut self) -> Result<()> {
        self.ticks = self.next_clk48_edge;
        self.next_clk48_edge += CLK48_HALF_PERIOD;
        self.inputs.clk48 = !self.inputs.clk48;
        if !self.inputs.clk48 && !self.is_clk48_wanted() {
            self.next_clk48_edge = NEVER;
        }
        self.evaluate_edge()
    }

    /// Resumes 48 MHz in the phase that it would have had if it had never stopped.
    #[cold]
    fn start_clk48(&mut self) {
        self.next_clk48_edge =
            (self.ticks + 1).next_multiple_of(2 * CLK48_HALF_PERIOD) + CLK48_PHASE;
    }

    fn external_ifclk_edge(&mut self) -> Result<()> {
        let level = self.oscillator.level == 0;
        self.ticks = self.next_ifclk_edge;
        self.next_ifclk_edge =
            self.ifclk.map_or(NEVER, |clock| self.ticks + clock.phase_length(level));
        self.oscillator.write(Pin::IFCLK.into(), level.into());
        self.gather();
        self.settle()
    }

    #[inline]
    fn evaluate_edge(&mut self) -> Result<()> {
        let before = self.chip;
        self.evaluate()?;
        if self.chip != before || self.wave.is_some() {
            self.settle()?;
        }
        Ok(())
    }

    #[inline]
    fn evaluate(&mut self) -> Result<()> {
        self.engine.evaluate(&self.inputs, &mut self.outputs)?;
        self.chip = Drive::of_chip(&self.outputs);
        if self.next_clk48_edge == NEVER && self.is_clk48_wanted() {
            self.start_clk48();
        }
        Ok(())
    }
}
