//! Damages transactions, and resets and suspends, while streams and a control endpoint are all busy.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::{Result, ensure};
use softfx2::testbench::phy::Interruption;
use softfx2::testbench::{
    Bench, Completion, ExternalClock, Host, Pid, Request, Setup, Speed, Status, TransferId,
};

use super::damage::{Fault, ON_THE_CABLE, inflict};
use crate::support::assembler::assemble;
use crate::support::random::Random;
use crate::usb::micros;

/// Data on some endpoints, which checks itself.
pub trait Traffic {
    /// Keeps transfers under way. Without `random`, no new bytes are made.
    fn submit(&mut self, host: &mut Host, random: Option<&mut Random>);

    /// Checks `completion`, if it is one of its own.
    fn take(&mut self, completion: &Completion);

    /// The transfers that have succeeded in its slower direction.
    fn progress(&self) -> usize;
}

/// Control transfers write here and read it back. All other RAM must stay as it is.
const WINDOW: std::ops::Range<usize> = 0x2000..0x2100;

/// What the host's hook shares with the test.
struct Injector {
    random: Random,
    enabled: bool,
    /// The next transaction is to break off within a packet.
    cuts: bool,
    counts: BTreeMap<Fault, usize>,
}

pub struct Campaign<T> {
    pub bench: Bench,
    pub streams: Vec<T>,
    /// IFCLK comes from the bench, and changes its rate or stops now and then.
    pub wanders: bool,
    speed: Speed,
    random: Random,
    injector: Rc<RefCell<Injector>>,
    control: Option<(TransferId, Request)>,
    /// What the window holds, after a write that was completed.
    window: Option<Vec<u8>>,
    pub windows_checked: usize,
}

impl<T: Traffic> Campaign<T> {
    /// Starts `firmware`, which must bear a reset at any instruction. No buffer is over `largest`.
    pub fn new(name: &str, mut bench: Bench, firmware: &str, largest: usize) -> Result<Self> {
        let mut random = Random::new(&format!("campaign {name}"));
        bench.connect()?;
        bench.write_ram(0, &random.bytes(0x4000))?;
        bench.write_ram(0xE000, &random.bytes(0x200))?;
        bench.load(&assemble(firmware))?;
        bench.run_for(micros(500))?;

        let injector = Injector {
            random: Random::new(&format!("faults {name}")),
            enabled: false,
            cuts: false,
            counts: BTreeMap::new(),
        };
        let injector = Rc::new(RefCell::new(injector));
        let shared = Rc::clone(&injector);
        bench.host().faults().error_limit = 40;
        bench.host().faults().tamper = Some(Box::new(move |exchange| {
            let Injector { random, enabled, cuts, counts } = &mut *shared.borrow_mut();
            let fault = random.pick(&ON_THE_CABLE);
            if *cuts && exchange.packets[0].is(Pid::In) {
                (*cuts, exchange.spoils_reply) = (false, true);
            } else if *cuts {
                *cuts = !inflict(Fault::Cut, exchange, largest, random);
            } else if *enabled && random.one_in(3) && inflict(fault, exchange, largest, random) {
                *counts.entry(fault).or_default() += 1;
            }
        }));
        Ok(Self {
            speed: bench.host().speed().expect("it is connected"),
            bench,
            streams: Vec::new(),
            wanders: false,
            random,
            injector,
            control: None,
            window: None,
            windows_checked: 0,
        })
    }

    fn count(&self, fault: Fault) {
        *self.injector.borrow_mut().counts.entry(fault).or_default() += 1;
    }

    pub fn counts(&self) -> BTreeMap<Fault, usize> {
        self.injector.borrow().counts.clone()
    }

    fn faults(&self) -> usize {
        self.injector.borrow().counts.values().sum()
    }

    /// Keeps transfers under way. Unless it `feeds`, they carry no new bytes.
    fn submit(&mut self, feeds: bool) {
        for stream in &mut self.streams {
            stream.submit(self.bench.host(), feeds.then_some(&mut self.random));
        }
        if feeds && self.control.is_none() {
            let (start, length) = (WINDOW.start as u16, WINDOW.len() as u16);
            let request_type = if self.window.is_some() { 0xC0 } else { 0x40 };
            let setup = Setup::new(request_type, 0xA0, start, 0, length);
            let request = Request::Control { setup, data: self.random.bytes(WINDOW.len()) };
            self.control = Some((self.bench.host().submit(request.clone()), request));
        }
    }

    /// Lets the traffic run for about as long as a transaction takes.
    fn step(&mut self, feeds: bool) -> Result<()> {
        self.submit(feeds);
        if self.wanders && self.random.one_in(8) {
            let clock = ExternalClock::from_hz(self.random.range(5_000_000..=48_000_000) as u32);
            self.bench.set_ifclk((!feeds || !self.random.one_in(10)).then_some(clock))?;
        }
        let longest = if self.speed == Speed::High { 600 } else { 6000 };
        self.bench.run_clocks(self.random.range(1..=longest) as u64)?;
        self.reap();
        Ok(())
    }

    fn reap(&mut self) {
        while let Some(completion) = self.bench.host().reap() {
            self.streams.iter_mut().for_each(|stream| stream.take(&completion));
            if let Some((_, request)) = self.control.take_if(|(id, _)| *id == completion.id) {
                self.check_control(request, completion);
            }
        }
    }

    fn check_control(&mut self, request: Request, completion: Completion) {
        match (request, completion.status, self.window.take()) {
            (_, Status::Cancelled, window) => self.window = window,
            (Request::Control { data, .. }, Status::Done, None) => self.window = Some(data),
            (_, Status::Done, Some(window)) => {
                assert_eq!(completion.data, window);
                self.windows_checked += 1;
            }
            _ => panic!("{completion:?}"),
        }
    }

    /// One of the faults that are not damage to a packet, now and then.
    fn disturb(&mut self) -> Result<()> {
        let fault = match self.random.range(0..=399) {
            0..60 => {
                let longest =
                    self.random.pick(&[4, 70, 530]) * if self.speed == Speed::High { 1 } else { 5 };
                self.bench
                    .phy()
                    .interrupt(Interruption::Packet(self.random.range(1..=longest) as u64));
                Fault::DirInTransmit
            }
            60..66 if self.control.is_some() => {
                self.control.iter().for_each(|(id, _)| _ = self.bench.host().cancel(*id));
                Fault::SetupInTransfer
            }
            66 => self.suspend().map(|()| Fault::Suspend)?,
            67 => self.reset_bus().map(|()| Fault::BusReset)?,
            68..70 => self.reset_cpu().map(|()| Fault::CpuReset)?,
            _ => return Ok(()),
        };
        self.count(fault);
        Ok(())
    }

    fn suspend(&mut self) -> Result<()> {
        self.bench.suspend()?;
        self.bench.phy().interrupt(Interruption::RegisterWrite(self.random.range(1..=6) as u64));
        self.bench.run_for(micros(1200))?;
        self.bench.resume()
    }

    fn reset_cpu(&mut self) -> Result<()> {
        self.bench.hold_cpu(true)?;
        self.bench.hold_cpu(false)
    }

    /// A reset restarts the toggles, after which USB itself cannot tell whether a handshake was
    /// lost just before. So the traffic first goes on unharmed until each repeat has been made.
    /// The reset then breaks a packet off, which neither side can have taken.
    fn reset_bus(&mut self) -> Result<()> {
        self.calm()?;
        self.step(true)?;
        self.injector.borrow_mut().cuts = true;
        let start = self.bench.now();
        while self.injector.borrow().cuts {
            ensure!(self.bench.now() - start < micros(5_000), "there is no packet to break off");
            self.reap();
            self.submit(true);
            self.bench.run_clocks(1)?;
        }
        self.bench.host().start_reset();
        self.bench.phy().interrupt(Interruption::RegisterWrite(self.random.range(1..=6) as u64));
        let device = self.bench.enumerate()?;
        assert_eq!((device.id(), device.speed), ((0x04B4, 0x8613), self.speed));
        self.reap();
        self.injector.borrow_mut().enabled = true;
        Ok(())
    }

    fn calm(&mut self) -> Result<()> {
        self.injector.borrow_mut().enabled = false;
        let (before, start) =
            (self.streams.iter().map(T::progress).collect::<Vec<_>>(), self.bench.now());
        while self
            .streams
            .iter()
            .zip(&before)
            .any(|(stream, before)| stream.progress() < before + 2)
        {
            ensure!(self.bench.now() - start < micros(100_000), "a stream has stopped");
            self.step(true)?;
        }
        Ok(())
    }

    fn ram_outside_window(&mut self) -> Result<Vec<u8>> {
        let mut ram =
            [self.bench.read_ram(0, 0x4000)?, self.bench.read_ram(0xE000, 0x200)?].concat();
        ram.drain(WINDOW);
        Ok(ram)
    }

    /// Ends with all that was sent delivered.
    pub fn run(&mut self, faults: usize) -> Result<()> {
        let before = self.ram_outside_window()?;
        self.injector.borrow_mut().enabled = true;
        while self.faults() < faults {
            self.step(true)?;
            self.disturb()?;
        }
        self.calm()?;
        for _ in 0..300 {
            self.step(false)?;
        }
        assert!(self.ram_outside_window()? == before);
        Ok(())
    }
}
