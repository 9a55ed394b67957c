//! A chip whose CPU runs scripts, with a probe on the GPIF's pins.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use softfx2::testbench::{Builder, Bus, Handle, Pins, Reply};

use super::probe::{Probe, Trace};
use crate::support::engine::chip_builder;
use crate::support::puppet::{Puppet, report_of};
use crate::support::random::Random;

/// Assembly that polls DONE as fast as it can.
pub const WAIT_FOR_DONE: &str = "mov a,GPIFTRIG\n jnb ACC.7,$-2";

pub struct Rig {
    puppet: Puppet,
    probe: Handle<Probe>,
}

impl Rig {
    /// With noise on FD and all RDY pins high.
    pub fn new() -> Self {
        Self::on(chip_builder(), "")
    }

    /// `resident` is assembly for the chip's own RAM, such as interrupt handlers.
    pub fn on(builder: Builder, resident: &str) -> Self {
        let mut puppet = Puppet::with_resident(builder, resident);
        let probe = Probe { stimulus: Box::new(|_, _| ()), is_inverted: false, trace: None };
        let mut rig = Self { probe: puppet.attach(probe).unwrap(), puppet };
        rig.drive_ready(|_| 0x3F);
        rig
    }

    /// Drives the pins for each clock, which is numbered from the waveform's first.
    pub fn drive(&mut self, stimulus: impl FnMut(usize, &mut Pins) + 'static) {
        self.puppet.model_mut(self.probe).stimulus = Box::new(stimulus);
    }

    /// The same for RDY5:0 alone, with noise on FD.
    pub fn drive_ready(&mut self, mut ready: impl FnMut(usize) -> u8 + 'static) {
        let mut noise = Random::new("noise on FD");
        self.drive(move |clock, pins| {
            pins.write(Bus::RDY, ready(clock).into());
            pins.write(Bus::FD, noise.range(0..=0xFFFF) as u16);
        });
    }

    /// Leaves the pins to other models.
    pub fn drive_nothing(&mut self) {
        self.drive(|_, pins| {
            pins.release(Bus::RDY);
            pins.release(Bus::FD);
        });
    }

    /// Starts a new trace, and lets the stimulus settle.
    pub fn record(&mut self, is_inverted: bool) {
        let probe = self.puppet.model_mut(self.probe);
        (probe.trace, probe.is_inverted) = (Some(Trace::default()), is_inverted);
        self.settle();
    }

    /// Ends the recording, once all that firmware has done has reached the pins.
    pub fn trace(&mut self) -> Trace {
        self.settle();
        self.puppet.model_mut(self.probe).trace.take().expect("the probe is recording")
    }

    /// Waits for 25 periods of the slowest IFCLK.
    pub fn settle(&mut self) {
        self.puppet.run_for(Duration::from_micros(5)).unwrap();
    }

    /// Runs `script`, lets its effects reach the pins, and returns what it has reported.
    #[track_caller]
    pub fn run(&mut self, script: &str) -> Vec<u8> {
        let reports = self.puppet.run(script);
        self.settle();
        reports
    }

    #[track_caller]
    pub fn peek_all<const N: usize>(&mut self, registers: [&str; N]) -> [u8; N] {
        self.run(&registers.map(report_of).concat()).try_into().unwrap()
    }

    pub fn is_done(&mut self) -> bool {
        self.peek("GPIFIDLECS") & 0x80 != 0
    }

    /// The packets that an IN endpoint has ready.
    pub fn drain(&mut self, endpoint: u8) -> Vec<Vec<u8>> {
        std::iter::from_fn(|| match self.puppet.in_once(endpoint).unwrap() {
            Reply::Data(_, packet) => Some(packet),
            Reply::Nak => None,
            other => panic!("EP{endpoint} answered {other:?}"),
        })
        .collect()
    }
}

impl Deref for Rig {
    type Target = Puppet;

    fn deref(&self) -> &Puppet {
        &self.puppet
    }
}

impl DerefMut for Rig {
    fn deref_mut(&mut self) -> &mut Puppet {
        &mut self.puppet
    }
}
