//! A seeded campaign of faults, against two bulk loops and a control endpoint that are all busy.

mod damage;
mod stream;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::Result;
use softfx2::testbench::phy::Interruption;
use softfx2::testbench::{Bench, Completion, Request, Setup, Speed, Status, TransferId, models};

use super::{builder, micros};
use crate::support::assembler::assemble;
use crate::support::random::{Random, scaled};
use damage::{Fault, ON_THE_CABLE, inflict};
use stream::Stream;

/// Sets the slave FIFO up once, then returns EP1's packets. It keeps no state of its own, so that
/// it may be reset at any instruction: a packet has been copied once both byte counts are equal.
const FIRMWARE: &str = "
        xwrite CPUCS,#CPUCS_CLKSPD1
        xread IFCONFIG
        jb acc.0,echo
        xwrite EP2FIFOCFG,#EP2FIFOCFG_AUTOOUT|EP2FIFOCFG_WORDWIDE
        xwrite EP6FIFOCFG,#EP6FIFOCFG_AUTOIN|EP6FIFOCFG_WORDWIDE
        xwrite EP6AUTOINLENH,#high(PACKET_SIZE)
        xwrite EP6AUTOINLENL,#low(PACKET_SIZE)
        xwrite IFCONFIG,#0xA3
        xwrite EP1INBC,#0
        xwrite EP1INCS,#EP1INCS_BUSY
echo:   mov AUTOPTRSETUP,#7
        xwaitclear EP1OUTCS,#EP1OUTCS_BUSY
        xread EP1OUTBC
        mov r7,a
        xread EP1INBC
        xrl a,r7
        jz copied
        xwaitclear EP1INCS,#EP1INCS_BUSY
        mov AUTOPTRH1,#high(EP1OUTBUF)
        mov AUTOPTRL1,#low(EP1OUTBUF)
        mov AUTOPTRH2,#high(EP1INBUF)
        mov AUTOPTRL2,#low(EP1INBUF)
        mov 6,r7
copy:   xcopy XAUTODAT2,XAUTODAT1
        djnz r6,copy
        xwrite EP1INBC,r7
copied: xwrite EP1OUTBC,#0
        sjmp echo
";

/// Control transfers write here and read it back. All other RAM must stay as it is.
const WINDOW: std::ops::Range<usize> = 0x2000..0x2100;

/// What the host's hook shares with the test.
struct Injector {
    random: Random,
    enabled: bool,
    counts: BTreeMap<Fault, usize>,
}

struct Campaign {
    bench: Bench,
    speed: Speed,
    random: Random,
    injector: Rc<RefCell<Injector>>,
    streams: [Stream; 2],
    control: Option<(TransferId, Request)>,
    /// What the window holds, after a write that was completed.
    window: Option<Vec<u8>>,
    windows_checked: usize,
}

impl Campaign {
    fn new(speed: Speed) -> Result<Self> {
        let packet_size = if speed == Speed::High { 512 } else { 64 };
        let mut random = Random::new(&format!("campaign at {speed} speed"));
        let mut bench =
            builder(speed).attach(models::from_description("fifo-loopback")?).build()?;
        bench.connect()?;
        bench.write_ram(0, &random.bytes(0x4000))?;
        bench.write_ram(0xE000, &random.bytes(0x200))?;
        bench.load(&assemble(&format!("PACKET_SIZE equ {packet_size} \n {FIRMWARE}")))?;
        bench.run_for(micros(100))?;

        let injector = Injector {
            random: Random::new(&format!("faults at {speed} speed")),
            enabled: false,
            counts: BTreeMap::new(),
        };
        let injector = Rc::new(RefCell::new(injector));
        let shared = Rc::clone(&injector);
        bench.host().faults().error_limit = 40;
        bench.host().faults().tamper = Some(Box::new(move |exchange| {
            let Injector { random, enabled, counts } = &mut *shared.borrow_mut();
            let fault = random.pick(&ON_THE_CABLE);
            if *enabled && random.one_in(3) && inflict(fault, exchange, random) {
                *counts.entry(fault).or_default() += 1;
            }
        }));
        let streams = [Stream::new((1, 1), 64), Stream::new((2, 6), packet_size)];
        Ok(Self {
            bench,
            speed,
            random,
            injector,
            streams,
            control: None,
            window: None,
            windows_checked: 0,
        })
    }

    fn count(&self, fault: Fault) {
        *self.injector.borrow_mut().counts.entry(fault).or_default() += 1;
    }

    fn faults(&self) -> usize {
        self.injector.borrow().counts.values().sum()
    }

    /// Lets the traffic run for about as long as a transaction takes.
    fn step(&mut self, feeds: bool) -> Result<()> {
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
    fn reset_bus(&mut self) -> Result<()> {
        self.calm()?;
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
        (0..25).try_for_each(|_| self.step(true))
    }

    fn ram_outside_window(&mut self) -> Result<Vec<u8>> {
        let mut ram =
            [self.bench.read_ram(0, 0x4000)?, self.bench.read_ram(0xE000, 0x200)?].concat();
        ram.drain(WINDOW);
        Ok(ram)
    }

    fn run(mut self, faults: usize) -> Result<()> {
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
        assert!(self.streams.iter().all(Stream::is_drained));
        assert!(self.ram_outside_window()? == before);

        let counts = &self.injector.borrow().counts;
        let returned = self.streams.each_ref().map(|stream| stream.returned);
        println!("{counts:?}\nbytes returned: {returned:?}, control: {}", self.windows_checked);
        assert_eq!(counts.len(), ON_THE_CABLE.len() + 5, "some kind of fault never came up");
        assert!(
            returned.iter().all(|bytes| *bytes > faults) && self.windows_checked > faults / 200
        );
        Ok(())
    }
}

#[test]
fn no_byte_is_lost_repeated_or_misplaced_under_faults_at_high_speed() -> Result<()> {
    Campaign::new(Speed::High)?.run(scaled(12_000))
}

#[test]
fn no_byte_is_lost_repeated_or_misplaced_under_faults_at_full_speed() -> Result<()> {
    Campaign::new(Speed::Full)?.run(scaled(3_000))
}
