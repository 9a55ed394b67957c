//! The logic on the FD bus, which feeds the IN endpoints and checks the OUT ones, and its firmware.

use anyhow::Result;
use softfx2::testbench::{Bus, Needs, Pin, PinModel, Pins};

use super::pipes::{Pipe, Receiver};
use crate::support::random::Random;

/// The GPIF's firmware moves so many words at a time.
pub const BURST: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Master {
    SlaveFifo,
    Gpif,
}

pub struct Lane {
    pipe: Pipe,
    written: usize,
    pub received: Receiver,
}

impl Lane {
    fn step(&mut self, pins: &Pins) {
        if self.pipe.is_in {
            self.written += 1;
        } else {
            self.received.take(&self.pipe, pins.read(Bus::FD));
        }
    }

    fn offer(lane: Option<&Self>, pins: &mut Pins) {
        match lane.filter(|lane| lane.pipe.is_in) {
            Some(lane) => pins.write(Bus::FD, lane.pipe.word(lane.written)),
            None => pins.release(Bus::FD),
        }
    }
}

pub struct FarSide {
    pub lanes: Vec<Lane>,
    master: Master,
    random: Random,
    /// The one that FIFOADR selects.
    lane: usize,
}

impl FarSide {
    pub fn new(pipes: &[Pipe], master: Master, random: Random) -> Self {
        let lane = |&pipe| Lane { pipe, written: 0, received: Receiver::default() };
        Self { lanes: pipes.iter().map(lane).collect(), master, random, lane: 0 }
    }

    /// It strobes whatever the flag says, and learns from the flag what has moved.
    fn be_master(&mut self, pins: &mut Pins) {
        let lane = &mut self.lanes[self.lane];
        let (strobe, flag) =
            if lane.pipe.is_in { (Pin::SLWR, Pin::FLAGB) } else { (Pin::SLRD, Pin::FLAGC) };
        if !pins.get(strobe) && pins.get(flag) {
            lane.step(pins);
        }
        let has_room =
            lane.pipe.is_in && pins.get(strobe) && pins.get(Pin::PKTEND) && pins.get(flag);
        let ends = has_room && !lane.pipe.may_lose_packets() && self.random.one_in(200);
        if !ends && self.random.one_in(40) {
            self.lane = self.random.range(0..=self.lanes.len() - 1);
        }
        let (lane, moves) = (&self.lanes[self.lane], !self.random.one_in(8));
        pins.write(Bus::FIFOADR, lane.pipe.index().into());
        pins.set(Pin::SLWR, !(moves && lane.pipe.is_in));
        pins.set(Pin::SLRD, !moves || lane.pipe.is_in);
        pins.set(Pin::SLOE, lane.pipe.is_in);
        pins.set(Pin::PKTEND, !ends);
        Lane::offer(Some(lane), pins);
    }

    /// Each endpoint has a CTL pin, which is low for the clock before a word moves.
    fn strobed(&mut self, pins: &Pins) -> Option<&mut Lane> {
        self.lanes.iter_mut().find(|lane| !pins.get(Bus::CTL.pin(lane.pipe.index())))
    }
}

impl PinModel for FarSide {
    /// The GPIF's firmware waits for this.
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        pins.set(Bus::PA.pin(0), false);
        Ok(())
    }

    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        match self.master {
            Master::SlaveFifo if rising => self.be_master(pins),
            Master::Gpif if rising => {
                self.strobed(pins).into_iter().for_each(|lane| lane.step(pins))
            }
            _ => {}
        }
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        if self.master == Master::Gpif {
            Lane::offer(self.strobed(pins).as_deref(), pins);
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        if self.master == Master::Gpif {
            Needs::NOTHING.changes_of(Bus::CTL)
        } else {
            Needs::NOTHING
        }
    }
}

/// It sets the endpoints up once, and keeps no state, so that it may be reset at any instruction.
pub fn firmware(pipes: &[Pipe], master: Master) -> String {
    let mut text = "xwrite CPUCS,#CPUCS_CLKSPD1 \n xread IFCONFIG \n jnb acc.1,set_up \n ljmp serve
        set_up: xwrite REVCTL,#3 \n"
        .to_owned();
    for number in [2, 4, 6, 8] {
        let configuration =
            pipes.iter().find(|it| it.number == number).map_or(0x22, Pipe::configuration);
        text += &format!("xwrite EP{number}CFG,#{configuration} \n");
    }
    text.extend(pipes.iter().map(set_up));
    if master == Master::SlaveFifo {
        return text + "xwrite IFCONFIG,#0x03 \n serve: halt";
    }
    text += "xwrite IFCONFIG,#0x02 \n serve: jb IOA.0,serve \n";
    text.extend(pipes.iter().map(burst));
    text + "ljmp serve"
}

fn set_up(pipe: &Pipe) -> String {
    const DECIDES: u8 = 1;
    const DATA: u8 = 2;
    const NEXT: u8 = 4;
    let &Pipe { number, packet_size, .. } = pipe;
    let mut text = format!("xwrite FIFORESET,#{number} \n");
    if pipe.is_in {
        text += &format!(
            "xwrite EP{number}AUTOINLENH,#high({packet_size}) \n xwrite EP{number}AUTOINLENL,#low({packet_size})
            xwrite EP{number}FIFOCFG,#EP2FIFOCFG_AUTOIN|EP2FIFOCFG_WORDWIDE \n"
        );
    } else {
        text += &format!("xwrite OUTPKTEND,#0x8{number} \n").repeat(pipe.buffers.into());
        text += &format!("xwrite EP{number}FIFOCFG,#EP2FIFOCFG_AUTOOUT|EP2FIFOCFG_WORDWIDE \n");
    }
    // Its waveform: a clock with the strobe, and one that moves the word and leads to IDLE.
    let opcodes = if pipe.is_in { [0, DECIDES | DATA] } else { [DATA, DECIDES | NEXT] };
    let rows = [[1, 0x3F], opcodes, [0x3F ^ 1 << pipe.index(), 0x3F]];
    for (row, bytes) in (0xE400 + 32 * usize::from(pipe.index())..).step_by(8).zip(rows) {
        text.extend(
            (row..).zip(bytes).map(|(address, byte)| format!("xwrite {address},#{byte} \n")),
        );
    }
    text
}

/// All packets are multiples of a burst, so one that can begin can end.
fn burst(pipe: &Pipe) -> String {
    let (number, index) = (pipe.number, pipe.index());
    let blocked = if pipe.is_in { "acc.0" } else { "acc.1" };
    format!(
        "busy{number}: mov a,GPIFTRIG \n jnb acc.7,busy{number}
        xread EP{number}FIFOFLGS \n jb {blocked},skip{number}
        xwrite GPIFWFSELECT,#{} \n xwrite GPIFTCB0,#{BURST} \n mov GPIFTRIG,#{}
        skip{number}: \n",
        0x55 * index,
        u8::from(pipe.is_in) << 2 | index
    )
}
