//! The bench: a chip, its PHY, a host and the pin models, running together.

mod boot;
mod builder;
mod traces;
mod transactions;
mod transfers;
mod watch;

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::circuit::Circuit;
use super::debug::Debugger;
use super::engine::{EngineKind, Outputs};
use super::host::{Host, HostTiming};
use super::model::{Handle, PinModel, Pins};
use super::phy::Phy;
use super::pins::{Bus, Levels, Pin};
use super::time::{ExternalClock, clocks, duration};
use super::warning::Warnings;
pub use builder::Builder;

/// Clocks between two calls of the observer, and two looks at the logs. A power of two.
const OBSERVER_INTERVAL: u64 = 2048;

type Observer = dyn FnMut(Duration) -> Result<()>;

/// The error with which a bench stops at its limit.
#[derive(Debug)]
pub(crate) struct LimitReached;

impl fmt::Display for LimitReached {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("the time limit is reached")
    }
}

impl std::error::Error for LimitReached {}

/// A simulated chip on a simulated USB port.
///
/// Time passes only within the calls that say so or that use the bus. Any of those fails if the
/// chip breaks a rule of ULPI or USB, or if a pin model fails, and so do all later ones.
pub struct Bench {
    circuit: Circuit,
    phy: Phy,
    host: Host,
    engine: EngineKind,
    timing: &'static HostTiming,
    timeout: Duration,
    observer: Option<Box<Observer>>,
    failure: Option<String>,
    /// The clock at which the simulation ends.
    limit: u64,
    debugger: Option<Debugger>,
    warnings: Warnings,
    /// The IFCLKPOL that the user's Verilog expects.
    ifclk_polarity: Option<bool>,
}

impl Bench {
    /// A chip at power-on, with short timers and a high-speed host, on the best engine there is.
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// The way to any other bench.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// The engine that is in use.
    pub fn engine(&self) -> EngineKind {
        self.engine
    }

    /// The host, for what does not wait.
    pub fn host(&mut self) -> &mut Host {
        &mut self.host
    }

    /// The chip's time since power-on.
    pub fn now(&self) -> Duration {
        duration(self.clocks())
    }

    /// The same in periods of the 60 MHz core clock.
    pub fn clocks(&self) -> u64 {
        self.phy.now()
    }

    /// Lets `time` pass, rounded up to whole core clocks.
    pub fn run_for(&mut self, time: Duration) -> Result<()> {
        self.run_clocks(clocks(time))
    }

    /// Lets `count` core clocks pass.
    pub fn run_clocks(&mut self, count: u64) -> Result<()> {
        self.run_up_to(count, |_| false).map(drop)
    }

    /// Runs until `condition` holds. It is tested before each core clock, so an idle chip runs
    /// slower than in [`Bench::run_for`].
    ///
    /// # Errors
    ///
    /// Also if it still does not hold after `limit`.
    pub fn run_until(
        &mut self,
        limit: Duration,
        condition: impl FnMut(&mut Self) -> bool,
    ) -> Result<()> {
        let holds = self.run_in_steps(clocks(limit), 1, condition)?;
        ensure!(holds, "the condition did not come true within {limit:?}");
        Ok(())
    }

    /// Completes the traces and finishes the pin models. Dropping the bench does the same, but
    /// cannot report an error.
    pub fn finish(mut self) -> Result<()> {
        self.close()
    }

    /// Puts a model on the pins.
    pub fn attach<M: PinModel>(&mut self, model: M) -> Result<Handle<M>> {
        Ok(Handle { index: self.circuit.attach(Box::new(model))?, model: PhantomData })
    }

    /// A model that was attached.
    ///
    /// # Panics
    ///
    /// If `handle` is from another bench.
    pub fn model<M: PinModel>(&self, handle: Handle<M>) -> &M {
        self.circuit.model(handle.index).downcast_ref().expect("the handle is from this bench")
    }

    /// The same, to be changed.
    pub fn model_mut<M: PinModel>(&mut self, handle: Handle<M>) -> &mut M {
        self.circuit.model_mut(handle.index).downcast_mut().expect("the handle is from this bench")
    }

    /// Whether `pin` is high.
    pub fn get(&self, pin: Pin) -> bool {
        self.circuit.view().levels.get(pin)
    }

    /// The number on `bus`.
    pub fn read(&self, bus: Bus) -> u16 {
        self.circuit.view().levels.read(bus)
    }

    /// A mask of those of `pins` that the chip drives.
    pub fn driven_by_chip(&self, pins: impl Into<Bus>) -> u16 {
        Levels(self.circuit.view().driven_by_chip).read(pins.into())
    }

    /// Drives `pin` from now on.
    pub fn set(&mut self, pin: Pin, high: bool) -> Result<()> {
        self.with_pins(|pins| pins.set(pin, high))
    }

    /// Drives `bus` from now on.
    pub fn write(&mut self, bus: Bus, value: u16) -> Result<()> {
        self.with_pins(|pins| pins.write(bus, value))
    }

    /// An output of the [`design`](Builder::design). A bundle's field is as in `bus.data`.
    pub fn port(&self, name: &str) -> Result<u64> {
        let block = self.circuit.inside().context("only the native engine has ports by name")?;
        let &[output] = block.design().output(name)? else { bail!("`{name}` has over 64 bits") };
        Ok(block.get(output))
    }

    /// Sets an input of the design that is not named as one of the chip's. Those start at 0.
    pub fn set_port(&mut self, name: &str, value: u64) -> Result<()> {
        self.circuit.set_port(name, value)
    }

    /// Starts or changes the clock on the IFCLK pin. `None` stops it at its present level.
    pub fn set_ifclk(&mut self, clock: Option<ExternalClock>) -> Result<()> {
        self.with_pins(|pins| pins.set_ifclk(clock))
    }

    /// Does to the pins, in one instant, whatever a model can.
    pub fn with_pins<T>(&mut self, action: impl FnOnce(&mut Pins) -> T) -> Result<T> {
        self.circuit.with_pins(action)
    }

    /// Asserts RESET# for 10 us.
    pub fn pulse_reset(&mut self) -> Result<()> {
        self.set(Pin::RESET, false)?;
        self.run_for(Duration::from_micros(10))?;
        self.with_pins(|pins| pins.release(Pin::RESET))
    }

    #[doc(hidden)]
    pub fn phy(&mut self) -> &mut Phy {
        &mut self.phy
    }

    #[doc(hidden)]
    pub fn outputs(&self) -> &Outputs {
        self.circuit.outputs()
    }

    /// Runs for at most `count` clocks, and returns whether `condition` has come true. That may
    /// depend only on the host, as it is not tested while the host has nothing to do.
    pub(crate) fn run_up_to(
        &mut self,
        count: u64,
        condition: impl FnMut(&mut Self) -> bool,
    ) -> Result<bool> {
        self.run_in_steps(count, OBSERVER_INTERVAL, condition)
    }

    fn run_in_steps(
        &mut self,
        count: u64,
        longest: u64,
        mut condition: impl FnMut(&mut Self) -> bool,
    ) -> Result<bool> {
        if let Some(failure) = &self.failure {
            return Err(anyhow!("{failure}"));
        }
        let end = self.clocks().saturating_add(count);
        while !condition(self) {
            let left = end.min(self.limit).saturating_sub(self.clocks());
            if self.clocks() >= end {
                return Ok(false);
            } else if left == 0 {
                return Err(self.fail(LimitReached.into()));
            } else if let Err(error) = self.step(left.min(longest)) {
                return Err(self.fail(error));
            }
        }
        Ok(true)
    }

    /// One clock, or up to `most` if neither the host nor the PHY has anything to do in them.
    #[inline]
    fn step(&mut self, most: u64) -> Result<()> {
        let (now, link) = (self.clocks(), self.circuit.link());
        let idle = self.phy.idle_clocks(link).min(self.host.idle_clocks(now)).min(most);
        if idle > 1 {
            let unobserved = idle.min(OBSERVER_INTERVAL - now % OBSERVER_INTERVAL);
            let clocks = self.circuit.coast(unobserved as u32, self.phy.pins())?;
            self.phy.skip(clocks.into());
        } else {
            self.host.clock(&mut self.phy, self.circuit.outputs().status_running)?;
            if self.phy.has_stopped_clock() {
                self.circuit.miss_clock(self.phy.clock(link)?)?;
            } else {
                self.circuit.clock(self.phy.clock(link)?)?;
            }
        }
        if self.clocks().is_multiple_of(OBSERVER_INTERVAL) {
            self.catch_up()?;
            if let Some(observer) = &mut self.observer {
                observer(duration(self.phy.now()))?;
            }
        }
        Ok(())
    }

    #[cold]
    fn fail(&mut self, error: anyhow::Error) -> anyhow::Error {
        let error = error.context(format!("at {:?} of chip time", self.now()));
        self.failure = Some(format!("{error:#}"));
        error
    }

    fn close(&mut self) -> Result<()> {
        let caught_up = self.catch_up();
        self.check_ifclk_polarity();
        let debugged = self.debugger.take().map_or(Ok(()), |it| it.finish(&mut self.warnings));
        let closed = self.host.finish().and(self.circuit.finish(&mut self.warnings));
        caught_up.and(debugged).and(closed).context("cannot finish the simulation")
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        // Whoever wants to know calls `finish`.
        let _ = self.close();
    }
}
