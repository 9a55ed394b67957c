//! The PHY model against a scripted link, which breaks one rule at a time.

use std::collections::BTreeSet;

use anyhow::Result;
use softfx2::testbench::phy::{Line, LinkPins, Mode, Phy, PhyPins};
use softfx2::testbench::{Packet, Pid, Speed, Timers};

use super::message;

const FUNCTION_CONTROL: u8 = 0x84;
const OTG_CONTROL: u8 = 0x8A;
const NO_PID: u8 = 0x40;
const ACK: u8 = 0x42;
const MICROSECOND: u64 = 60;

struct Link {
    phy: Phy,
    pins: PhyPins,
}

impl Link {
    fn unstarted(seed: u64) -> Self {
        Self { phy: Phy::new(Timers::Real, seed), pins: PhyPins::default() }
    }

    fn started(seed: u64) -> Result<Self> {
        let mut link = Self::unstarted(seed);
        link.idle(1300 * MICROSECOND)?;
        Ok(link)
    }

    /// Attached, and 10 us into a reset.
    fn in_reset(seed: u64) -> Result<Self> {
        let mut link = Self::full_speed(seed)?;
        link.phy.drive(Line::Se0);
        link.idle(10 * MICROSECOND)?;
        Ok(link)
    }

    fn full_speed(seed: u64) -> Result<Self> {
        let mut link = Self::started(seed)?;
        link.send(&[OTG_CONTROL, 0])?;
        link.set_mode(0x45)?;
        Ok(link)
    }

    fn chirped(seed: u64, micros: u64) -> Result<Self> {
        let mut link = Self::in_reset(seed)?;
        link.set_mode(0x54)?;
        link.send(&[&[NO_PID][..], &vec![0; (micros * MICROSECOND) as usize]].concat())?;
        Ok(link)
    }

    fn high_speed(seed: u64) -> Result<Self> {
        let mut link = Self::chirped(seed, 1100)?;
        link.hear_chirps(3)?;
        link.set_mode(0x40)?;
        link.phy.drive(Line::Se0);
        link.idle(20)?;
        Ok(link)
    }

    fn at(speed: Speed, seed: u64) -> Result<Self> {
        if speed == Speed::High { Self::high_speed(seed) } else { Self::full_speed(seed) }
    }

    fn hear_chirps(&mut self, pairs: usize) -> Result<()> {
        for line in [Line::K, Line::J].repeat(pairs) {
            self.phy.drive(line);
            self.idle(50 * MICROSECOND)?;
        }
        Ok(())
    }

    fn drive(&mut self, data: u8, data_oe: bool, stp: bool) -> Result<()> {
        self.pins = self.phy.clock(LinkPins { data, data_oe, stp })?;
        Ok(())
    }

    fn idle(&mut self, clocks: u64) -> Result<()> {
        (0..clocks).try_for_each(|_| self.drive(0, !self.pins.dir, false))
    }

    fn idle_until(&mut self, mut condition: impl FnMut(PhyPins) -> bool) -> Result<()> {
        while !condition(self.pins) {
            self.idle(1)?;
        }
        Ok(())
    }

    /// Presents each byte until it is taken.
    fn offer(&mut self, bytes: &[u8]) -> Result<()> {
        for byte in bytes {
            while !self.pins.nxt {
                self.drive(*byte, true, false)?;
            }
            self.drive(*byte, true, false)?;
        }
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.offer(bytes)?;
        self.drive(0, true, true)
    }

    fn set_mode(&mut self, function_control: u8) -> Result<()> {
        self.send(&[FUNCTION_CONTROL, function_control])?;
        self.idle(10 * MICROSECOND)
    }

    /// Receives a token, and waits until `clocks` after the moment from which its answer counts.
    /// Returns false if the PHY has used the bus meanwhile, which restarts the count.
    fn await_turn(&mut self, speed: Speed, clocks: u64) -> Result<bool> {
        self.phy.send(Packet::token(Pid::In, 1, 1), speed, self.phy.now());
        let mut was_dir = false;
        let mut bytes = 0;
        self.idle_until(|pins| {
            bytes += usize::from(std::mem::replace(&mut was_dir, pins.dir) && pins.dir && pins.nxt);
            bytes == 3
        })?;
        was_dir = true;
        self.idle_until(|pins| {
            let is_report = std::mem::replace(&mut was_dir, pins.dir) && pins.dir && !pins.nxt;
            match speed {
                Speed::High => !pins.dir || (is_report && pins.data & 0x10 == 0),
                Speed::Full => is_report && pins.data & 0x13 == 0x01,
            }
        })?;
        let mut is_undisturbed = true;
        for _ in 0..clocks {
            self.idle(1)?;
            is_undisturbed &= !self.pins.dir;
        }
        Ok(is_undisturbed)
    }
}

type Script = fn() -> Result<()>;

#[track_caller]
fn all_fail(cases: &[(&str, Script)]) {
    for (complaint, script) in cases {
        let message = script().map_or_else(|error| format!("{error:#}"), |()| "no error".into());
        assert!(message.contains(complaint), "expected `{complaint}`, got `{message}`");
    }
}

#[test]
fn a_link_that_keeps_the_rules_reaches_high_speed_and_falls_back() -> Result<()> {
    let mut link = Link::high_speed(0)?;
    assert_eq!(link.phy.mode(), Mode::HighSpeed);
    link.idle(3050 * MICROSECOND)?;
    link.set_mode(0x45)?;
    link.idle(200 * MICROSECOND)?;
    link.set_mode(0x54)?;
    link.idle(100 * MICROSECOND)
}

#[test]
fn misuse_of_the_bus_is_caught() {
    all_fail(&[
        ("while `dir` was high", || {
            let mut link = Link::unstarted(0);
            (0..100_000).try_for_each(|_| link.drive(0, true, false))
        }),
        ("in a turnaround", || {
            let mut link = Link::unstarted(0);
            link.idle_until(|pins| pins.dir)?;
            link.idle_until(|pins| !pins.dir)?;
            link.drive(OTG_CONTROL, true, false)
        }),
        ("while the PHY was starting", || Link::unstarted(0).send(&[OTG_CONTROL, 0])),
        ("floating", || Link::started(0)?.drive(0, false, false)),
        ("reserved command", || Link::started(0)?.send(&[0x01])),
        ("reserved command", || Link::started(0)?.send(&[0x52])),
        ("read a register", || Link::started(0)?.send(&[0xC4])),
        ("cannot be written", || Link::started(0)?.send(&[0x80, 1])),
        ("had not been taken", || {
            let mut link = Link::started(0)?;
            link.drive(OTG_CONTROL, true, false)?;
            link.drive(FUNCTION_CONTROL, true, false)
        }),
        ("did not end a register write", || {
            let mut link = Link::started(0)?;
            link.offer(&[OTG_CONTROL, 0])?;
            link.idle(1)
        }),
        ("nothing to stop", || {
            let mut link = Link::started(0)?;
            link.send(&[OTG_CONTROL, 0])?;
            link.drive(0, true, true)
        }),
        ("before its byte was taken", || Link::started(0)?.send(&[OTG_CONTROL])),
        ("before its byte was taken", || Link::chirped(0, 0).map(drop)),
    ]);
}

#[test]
fn wrong_modes_are_caught() {
    all_fail(&[
        ("pull-downs", || Link::started(0)?.set_mode(0x45)),
        ("no mode of ours", || Link::full_speed(0)?.set_mode(0x05)),
        ("packet in the mode Detached", || Link::started(0)?.send(&[ACK])),
        ("raw levels in the mode FullSpeed", || Link::full_speed(0)?.send(&[NO_PID, 0])),
        ("answers nothing", || Link::full_speed(0)?.send(&[ACK])),
        ("on the cable", || {
            let mut link = Link::full_speed(0)?;
            link.await_turn(Speed::Full, 10)?;
            link.send(&[ACK])?;
            link.idle(20)?;
            link.send(&[OTG_CONTROL, 0])
        }),
    ]);
}

#[test]
fn times_outside_usb_s_limits_are_caught() {
    fn then_wait(link: Result<Link>, mode: Option<u8>, micros: u64) -> Result<()> {
        let mut link = link?;
        mode.map_or(Ok(()), |mode| link.set_mode(mode))?;
        link.idle(micros * MICROSECOND)
    }
    all_fail(&[
        ("chirp outside a reset", || then_wait(Link::full_speed(0), Some(0x54), 20)),
        ("neither chirps nor a resume", || then_wait(Link::full_speed(0), Some(0x40), 20)),
        ("test mode unasked", || then_wait(Link::high_speed(0), Some(0x50), 20)),
        ("its chirp lasted", || then_wait(Link::chirped(0, 990), None, 20)),
        ("did not end its chirp", || then_wait(Link::chirped(0, 3100), None, 20)),
        ("wait for the host's chirps lasted", || then_wait(Link::chirped(0, 1100), Some(0x45), 20)),
        ("did not return to full speed", || then_wait(Link::chirped(0, 1100), None, 2600)),
        ("silence at high speed lasted", || then_wait(Link::high_speed(0), Some(0x45), 20)),
        ("did not leave high speed", || then_wait(Link::high_speed(0), None, 3200)),
        ("USB334x", || {
            let mut link = Link::in_reset(0)?;
            link.send(&[FUNCTION_CONTROL, 0x54])?;
            link.send(&[&[NO_PID][..], &[0; 70_000]].concat())
        }),
        ("sixth chirp had not even begun", || {
            let mut link = Link::chirped(0, 1100)?;
            link.hear_chirps(2)?;
            then_wait(Ok(link), Some(0x40), 20)
        }),
        ("did not switch to high speed", || Link::chirped(0, 1100)?.hear_chirps(9)),
        ("before sampling the line lasted", || {
            let mut link = Link::high_speed(0)?;
            link.idle(3050 * MICROSECOND)?;
            link.set_mode(0x45)?;
            then_wait(Ok(link), Some(0x54), 20)
        }),
    ]);
}

#[test]
fn the_turnaround_budget_is_exact_and_measured() -> Result<()> {
    let cases = [(Speed::High, 14, true), (Speed::High, 15, false)]
        .into_iter()
        .chain([6, 7, 18, 19].map(|clocks| (Speed::Full, clocks, (7..=18).contains(&clocks))));
    for (speed, clocks, is_allowed) in cases {
        for seed in 0..8 {
            let mut link = Link::at(speed, seed)?;
            while !link.await_turn(speed, clocks)? {}
            let result = link.send(&[ACK]);
            if is_allowed {
                result?;
                assert_eq!(link.phy.worst_turnaround(speed), Some(clocks));
            } else {
                assert!(message(result).contains(&format!("after {clocks} clocks")));
            }
        }
    }
    Ok(())
}

#[test]
fn packets_start_and_end_in_both_ways_and_stuffing_leaves_gaps() -> Result<()> {
    let mut link = Link::high_speed(0)?;
    let mut seen = BTreeSet::new();
    for _ in 0..50 {
        let packet = Packet::data(Pid::Data0, &[0xFF; 48]);
        link.phy.send(packet.clone(), Speed::High, link.phy.now());
        let (mut before, mut is_active, mut bytes, mut gaps) = (link.pins, false, Vec::new(), 0);
        for _ in 0..100 {
            link.idle(1)?;
            let PhyPins { data, dir, nxt } = link.pins;
            let (active, how) = match (before.dir, dir, nxt) {
                (true, true, true) => {
                    bytes.push(data);
                    (is_active, "")
                }
                (true, true, false) => (data & 0x10 != 0, "RX CMD"),
                _ => (dir && nxt, "dir"),
            };
            gaps += usize::from(dir && !nxt && (1..packet.bytes.len()).contains(&bytes.len()));
            if active != is_active {
                seen.insert((active, how));
            }
            (before, is_active) = (link.pins, active);
        }
        assert_eq!((bytes, gaps), (packet.bytes, 8));
    }
    assert_eq!(seen.len(), 4, "{seen:?}");
    Ok(())
}
