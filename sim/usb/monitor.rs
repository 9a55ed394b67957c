//! A firmware that reads and writes registers on orders from the port pins.
//!
//! A test thus plays the firmware's part step by step, with no traffic of its own on USB.

use std::ops::{Deref, DerefMut};

use anyhow::Result;
use softfx2::testbench::{Bench, Builder, Bus, Exchange, Packet, Pid, Pin, Reply, Speed};

use super::{builder, micros};
use crate::support::assembler::Assembly;
use crate::support::reference::register;

/// Ports D and B carry an address, port C a byte, and port E the result.
const PROGRAM: &str = "
        ljmp start
        org 0x200
start:  mov sp,#0x60
        xwrite CPUCS,#CPUCS_CLKSPD1
        mov OEE,#0xFF
        setb IOA.0
        mov OEA,#1
idle:   setb IOA.0
        jb IOA.7,$
        mov dpl,IOB
        mov dph,IOD
        mov a,IOC
        jb IOA.6,call_it
        jb IOA.5,store
        movx a,@dptr
        sjmp done
store:  movx @dptr,a
        sjmp done
call_it: lcall jump
done:   mov IOE,a
        clr IOA.0
        jnb IOA.7,$
        sjmp idle
jump:   push dpl
        push dph
        ret
scrap:  ds 8
";

/// Both are active low.
const ORDER: Pin = Bus::PA.pin(7);
const DONE: Pin = Bus::PA.pin(0);

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Read,
    Write,
    Call,
}

/// A chip that runs the monitor at 48 MHz, with RENUM still 0.
pub struct Monitor {
    bench: Bench,
    pub program: Assembly,
}

impl Monitor {
    pub fn new(speed: Speed) -> Result<Self> {
        Self::with(builder(speed), "")
    }

    /// With `routines` after the monitor. They may use the addresses 3 to 0x1FF too.
    pub fn with(builder: Builder, routines: &str) -> Result<Self> {
        let program = Assembly::new(&format!("{PROGRAM}{routines}"));
        let mut bench = builder.build()?;
        bench.start(&program.firmware())?;
        let mut monitor = Self { bench, program };
        for requests in ["USBIRQ", "EPIRQ", "NAKIRQ", "IBNIRQ"] {
            monitor.poke(requests, 0xFF)?;
        }
        Ok(monitor)
    }

    /// The same with RENUM set, so that all requests go to firmware.
    pub fn renumerated(speed: Speed) -> Result<Self> {
        let mut monitor = Self::new(speed)?;
        monitor.store("USBCS", "RENUM")?;
        Ok(monitor)
    }

    /// Reads a register or an SFR.
    pub fn peek(&mut self, name: &str) -> Result<u8> {
        match register(name) {
            sfr if sfr.is_sfr => self.execute(&[0xE5, sfr.address as u8], 0),
            register => self.order(Order::Read, register.address, 0),
        }
    }

    /// Writes a register or an SFR.
    pub fn poke(&mut self, name: &str, value: u8) -> Result<()> {
        match register(name) {
            sfr if sfr.is_sfr => self.execute(&[0xF5, sfr.address as u8], value).map(drop),
            register => self.order(Order::Write, register.address, value).map(drop),
        }
    }

    /// The names of a register's bits that are set, from bit 7 down.
    pub fn bits(&mut self, name: &str) -> Result<String> {
        let value = self.peek(name)?;
        let bits = register(name).bits.iter().enumerate().rev();
        let set = bits.filter(|(index, bit)| value >> index & 1 == 1 && bit.name != "1");
        Ok(set.map(|(_, bit)| bit.name).collect::<Vec<_>>().join(" "))
    }

    /// Writes a register with just the named bits set.
    pub fn store(&mut self, name: &str, bits: &str) -> Result<()> {
        let masks = bits.split_whitespace().map(|bit| self.program.value(&format!("{name}_{bit}")));
        self.poke(name, masks.sum::<u16>() as u8)
    }

    /// Names and clears the requests in a register. SOF, which keeps coming, is left out.
    pub fn take(&mut self, name: &str) -> Result<String> {
        let bits = self.bits(name)?;
        self.store(name, &bits)?;
        Ok(bits.split(' ').filter(|bit| *bit != "SOF").collect::<Vec<_>>().join(" "))
    }

    /// Reads the data space from the value of the expression `at`.
    pub fn fetch(&mut self, at: &str, length: u16) -> Result<Vec<u8>> {
        let start = self.program.value(at);
        (start..start + length).map(|address| self.order(Order::Read, address, 0)).collect()
    }

    /// Writes the data space from the value of the expression `at`.
    pub fn fill(&mut self, at: &str, bytes: &[u8]) -> Result<()> {
        for (address, byte) in (self.program.value(at)..).zip(bytes) {
            self.order(Order::Write, address, *byte)?;
        }
        Ok(())
    }

    /// Calls a routine, and returns its A.
    pub fn call(&mut self, label: &str) -> Result<u8> {
        self.begin_call(label)?;
        self.end_order()
    }

    pub fn begin_call(&mut self, label: &str) -> Result<()> {
        self.begin_order(Order::Call, self.program.value(label), 0)
    }

    pub fn has_returned(&self) -> bool {
        !self.get(DONE)
    }

    pub fn withdraw_order(&mut self) -> Result<()> {
        self.set(ORDER, true)
    }

    pub fn end_order(&mut self) -> Result<u8> {
        self.run_until(micros(2000), |bench| !bench.get(DONE))?;
        let result = self.read(Bus::PE) as u8;
        self.withdraw_order()?;
        self.run_until(micros(2000), |bench| bench.get(DONE))?;
        Ok(result)
    }

    /// One OUT with any PID. The host's toggle stays as it is.
    pub fn out_with(&mut self, endpoint: u8, pid: Pid, payload: &[u8]) -> Result<Reply> {
        let token = self.token(Pid::Out, endpoint);
        self.exchange(Exchange::new([token, Packet::data(pid, payload)]))
    }

    /// One IN whose data the host does not acknowledge.
    pub fn in_unacknowledged(&mut self, endpoint: u8) -> Result<Reply> {
        let token = self.token(Pid::In, endpoint);
        self.exchange(Exchange::new([token]).unacknowledged())
    }

    pub fn token(&mut self, pid: Pid, endpoint: u8) -> Packet {
        Packet::token(pid, self.host().address(), endpoint)
    }

    fn execute(&mut self, instruction: &[u8], a: u8) -> Result<u8> {
        const RET: u8 = 0x22;
        self.fill("scrap", &[instruction, &[RET]].concat())?;
        self.order(Order::Call, self.program.value("scrap"), a)
    }

    fn order(&mut self, order: Order, address: u16, byte: u8) -> Result<u8> {
        self.begin_order(order, address, byte)?;
        self.end_order()
    }

    fn begin_order(&mut self, order: Order, address: u16, byte: u8) -> Result<()> {
        self.with_pins(|pins| {
            pins.write(Bus::FD, address);
            pins.write(Bus::PC, byte.into());
            pins.set(Bus::PA.pin(6), order == Order::Call);
            pins.set(Bus::PA.pin(5), order == Order::Write);
            pins.set(ORDER, false);
        })
    }
}

impl Deref for Monitor {
    type Target = Bench;

    fn deref(&self) -> &Bench {
        &self.bench
    }
}

impl DerefMut for Monitor {
    fn deref_mut(&mut self) -> &mut Bench {
        &mut self.bench
    }
}

pub fn data0(payload: &[u8]) -> Reply {
    Reply::Data(Pid::Data0, payload.to_vec())
}

pub fn data1(payload: &[u8]) -> Reply {
    Reply::Data(Pid::Data1, payload.to_vec())
}

/// How a single buffer answers the packet that fills it.
pub fn filled(speed: Speed) -> Reply {
    if speed == Speed::High { Reply::Nyet } else { Reply::Ack }
}
