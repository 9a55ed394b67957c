//! The chip on its board: three clocks on one timeline, and the nets between chip and models.

mod models;
mod nets;

use anyhow::Result;

use super::engine::{Clock, Engine, Inputs, Outputs, Watch};
use super::model::{ClockRequests, Needs, Pins, View};
use super::phy::{LinkPins, PhyPins};
use super::pins::{Bus, Drive, Levels, Pin};
use super::time::{CORE_HALF_PERIOD, ExternalClock, TICKS_PER_SECOND};
use super::warning::Warnings;
use super::wave::Wave;
use crate::native::Simulation;
use models::Attached;

const CLK48_HALF_PERIOD: u64 = TICKS_PER_SECOND / 48_000_000 / 2;
/// Keeps every edge of 48 MHz as far as can be from every edge of 60 MHz.
const CLK48_PHASE: u64 = CLK48_HALF_PERIOD / 10;
const NEVER: u64 = u64::MAX;

/// Everything but USB.
pub struct Circuit {
    engine: Box<dyn Engine>,
    inputs: Inputs,
    outputs: Outputs,
    wave: Option<Wave>,

    ticks: u64,
    next_clk48_edge: u64,
    next_ifclk_edge: u64,
    /// The earlier of that and the alarm.
    next_outer_edge: u64,
    ifclk: Option<ExternalClock>,
    requests: ClockRequests,

    attached: Vec<Attached>,
    /// What all of them need together.
    needs: Needs,
    /// What the chip drives, the external clock, the test itself, and all but the chip together.
    chip: Drive,
    oscillator: Drive,
    direct: Drive,
    outside: Drive,
    /// What all of those but the user's logic drive low.
    held_low: u128,
    /// The pins that anything but the chip has ever driven.
    ever_driven: u128,
    /// What the engine was last given.
    applied: Levels,
    /// What the models were last shown after a change, at a core clock (with `status_running`) and at
    /// an IFCLK edge.
    shown: View,
    at_core_clock: (Levels, bool),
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
            next_outer_edge: NEVER,
            ifclk: None,
            requests: ClockRequests::default(),
            attached: Vec::new(),
            needs: Needs::NOTHING,
            chip: Drive::default(),
            oscillator: Drive::default(),
            direct: Drive::default(),
            outside: Drive::default(),
            held_low: 0,
            ever_driven: 0,
            applied: levels,
            shown: View {
                levels,
                before: levels,
                driven_by_chip: 0,
                held_low: 0,
                ticks: 0,
                status_running: false,
            },
            at_core_clock: (levels, false),
            at_ifclk_edge: levels,
        };
        circuit.apply(levels)?;
        circuit.with_pins(|pins| pins.set(Pin::RESET, false))?;
        Ok(circuit)
    }

    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    /// The chip's inner state, if the engine shows it.
    pub fn inside(&self) -> Option<&Simulation> {
        self.engine.inside()
    }

    /// Whether anything has ever answered on the external bus.
    pub fn has_external_memory(&self) -> bool {
        self.ever_driven & Bus::D.mask() == Bus::D.mask()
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
        self.evaluate_edge(Some(Clock::Clk))?;
        self.finish_clock(phy)
    }

    /// The same time passes, but the core clock stays low.
    #[cold]
    pub fn miss_clock(&mut self, phy: PhyPins) -> Result<()> {
        self.advance_half_period()?;
        if self.is_a_model_due() {
            self.clock_models()?;
        }
        self.advance_half_period()?;
        self.take_phy_pins(phy);
        self.evaluate_edge(None)
    }

    /// Runs through at most `most` clocks in which the PHY's pins stay as they are, and returns how
    /// many. It leaves the engine to itself until the chip or anything else has something to do.
    #[inline]
    pub fn coast(&mut self, most: u32, phy: PhyPins) -> Result<u32> {
        const PERIOD: u64 = 2 * CORE_HALF_PERIOD;
        let next_edge = self.next_clk48_edge.min(self.next_outer_edge);
        if next_edge < self.ticks + PERIOD
            || self.is_a_model_due()
            || self.wave.as_ref().is_some_and(Wave::is_drawing_clock)
        {
            return self.clock(phy).map(|()| 1);
        }
        let opens_at = self.wave.as_ref().map_or(NEVER, Wave::opens_at);
        let until = (next_edge.min(opens_at) / PERIOD).min(self.needs.clock);
        let clocks = (until - self.ticks / PERIOD).min(most.into()) as u32;
        let address = self.wave.as_ref().is_some_and(Wave::follows_fetches)
            || self.needs.pins & Bus::A.mask() != 0;
        let watch = Watch { edges: 2 * clocks, address };
        let edges = self.engine.run(watch, &mut self.inputs, &mut self.outputs)?;
        self.ticks += u64::from(edges) * CORE_HALF_PERIOD;
        self.follow_outputs();
        self.settle()?;
        if self.inputs.clk {
            self.finish_clock(phy)?;
        }
        Ok(edges.div_ceil(2))
    }

    /// From just after the rising edge.
    #[inline]
    fn finish_clock(&mut self, phy: PhyPins) -> Result<()> {
        if self.is_a_model_due() {
            self.clock_models()?;
        }
        self.advance_half_period()?;
        self.inputs.clk = false;
        let is_alone = !self.take_phy_pins(phy);
        self.evaluate_edge(is_alone.then_some(Clock::Clk))
    }

    /// Returns whether they have changed.
    #[inline]
    fn take_phy_pins(&mut self, phy: PhyPins) -> bool {
        let Inputs { ulpi_data_in: data, ulpi_dir: dir, ulpi_nxt: nxt, .. } = &mut self.inputs;
        let has_changed = (*data, *dir, *nxt) != (phy.data, phy.dir, phy.nxt);
        (*data, *dir, *nxt) = (phy.data, phy.dir, phy.nxt);
        has_changed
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

    /// Sets an input of a user's block.
    pub fn set_port(&mut self, name: &str, value: u64) -> Result<()> {
        self.engine.set_port(name, value)?;
        self.evaluate_edge(None)
    }

    /// Finishes every model and the waveform, and returns the first error.
    pub fn finish(&mut self, warnings: &mut Warnings) -> Result<()> {
        let result = self.wave.take().map_or(Ok(()), |wave| wave.finish(self.ticks));
        result.and(self.finish_models(warnings))
    }

    /// Moves to the core clock's next edge, through the edges of the other clocks before it.
    #[inline]
    fn advance_half_period(&mut self) -> Result<()> {
        let target = self.ticks + CORE_HALF_PERIOD;
        while self.next_clk48_edge.min(self.next_outer_edge) < target {
            if self.next_clk48_edge <= self.next_outer_edge {
                self.clk48_edge()?;
            } else if self.next_outer_edge == self.next_ifclk_edge {
                self.external_ifclk_edge()?;
            } else {
                self.ring_alarm()?;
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
        self.evaluate_edge(Some(Clock::Clk48))
    }

    /// Resumes 48 MHz in the phase that it would have had if it had never stopped.
    #[inline]
    fn start_clk48_if_wanted(&mut self) {
        if self.next_clk48_edge == NEVER && self.is_clk48_wanted() {
            self.next_clk48_edge =
                (self.ticks + 1).next_multiple_of(2 * CLK48_HALF_PERIOD) + CLK48_PHASE;
        }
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
    fn evaluate_edge(&mut self, alone: Option<Clock>) -> Result<()> {
        if self.evaluate(alone)? || self.wave.is_some() {
            self.settle()?;
        }
        Ok(())
    }

    /// `alone` is the clock that has moved, if nothing else has. Returns whether the chip has
    /// changed what it drives.
    #[inline]
    fn evaluate(&mut self, alone: Option<Clock>) -> Result<bool> {
        let has_changed = match alone {
            Some(clock) => self.engine.edge(clock, &self.inputs, &mut self.outputs)?,
            None => self.engine.evaluate(&self.inputs, &mut self.outputs)?,
        };
        Ok(has_changed && self.follow_outputs())
    }

    fn follow_outputs(&mut self) -> bool {
        self.start_clk48_if_wanted();
        let chip = Drive::of_chip(&self.outputs);
        std::mem::replace(&mut self.chip, chip) != chip
    }
}
