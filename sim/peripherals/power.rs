//! Idle, sleep, and what ends them.

use softfx2::testbench::{Bus, Pin};

use super::probe::Probe;
use super::{micros, pulse};
use crate::support::assembler::assemble;
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

const WU2: u8 = 0x80;
const WU: u8 = 0x40;
const WU2POL: u8 = 0x20;
const WUPOL: u8 = 0x10;
const DPEN: u8 = 0x04;
const WU2EN: u8 = 0x02;
const WUEN: u8 = 0x01;

const RESI: u8 = 0x10;
const T0OUT: Pin = Bus::PE.pin(0);

/// Timer 0 pulses T0OUT. R6 counts INT0 interrupts, and R7 those for resume.
fn chip_with(wakeupcs: u8) -> Puppet {
    let handlers = "inc r6\n reti\n org 0x33\n inc r7\n clr RESI\n reti";
    let mut chip = Puppet::with_resident(chip_builder(), handlers);
    chip.poke_all(&[("WAKEUPCS", wakeupcs), ("PORTECFG", 1), ("TMOD", 2), ("TH0", 0xF0)]);
    chip.run("mov r6,#0\n mov r7,#0\n mov TL0,TH0\n setb TR0\n setb IT0");
    chip
}

/// The script ends with a report of PCON's IDLE bit, RESI and the two counts.
fn idle(chip: &mut Puppet) {
    chip.begin(
        "orl PCON,#1\n nop\n nop
         mov a,PCON\n anl a,#1\n report\n mov a,EICON\n anl a,#0x10\n report\n report r6\n report r7",
    );
    chip.run_for(micros(20)).unwrap();
}

fn sleep(chip: &mut Puppet) {
    chip.poke("SUSPEND", 0);
    idle(chip);
}

/// Whether the CPU and the timers run.
fn activity(chip: &mut Puppet) -> (bool, bool) {
    let probe = Probe::attach(chip, &[T0OUT]);
    chip.run_for(micros(300)).unwrap();
    (!chip.is_busy(), !chip.model(probe).edges(T0OUT, true).is_empty())
}

const AWAKE: (bool, bool) = (true, true);
const IDLE: (bool, bool) = (false, true);
const ASLEEP: (bool, bool) = (false, false);

#[test]
fn idle_stops_only_the_cpu_and_an_enabled_interrupt_ends_it() {
    let mut chip = chip_with(WUEN);
    chip.poke("IE", 0x81);
    idle(&mut chip);
    pulse(&mut chip, Pin::INT1, false, 30);
    assert_eq!(activity(&mut chip), IDLE);
    pulse(&mut chip, Pin::INT0, false, 30);
    assert_eq!(chip.join(), [0, 0, 1, 0]);
}

#[test]
fn sleep_stops_the_timers_too_and_ordinary_interrupts_do_not_end_it() {
    let mut chip = chip_with(WUEN);
    chip.poke("IE", 0x81);
    sleep(&mut chip);
    pulse(&mut chip, Pin::INT0, false, 30);
    assert_eq!(activity(&mut chip), ASLEEP);
}

#[test]
fn a_sleeping_chip_holds_the_data_bus_low() {
    let mut bench = chip_builder().build().unwrap();
    let source = "xwrite WAKEUPCS,#0\n xwrite SUSPEND,#0xFF\n orl PCON,#1\n halt";
    bench.start(&assemble(source)).unwrap();
    bench.run_for(micros(50)).unwrap();
    assert_eq!((bench.driven_by_chip(Bus::D), bench.read(Bus::D)), (0xFF, 0));
}

#[test]
fn suspend_alone_does_nothing_and_is_forgotten_at_the_wake_up() {
    let mut chip = chip_with(WUEN);
    chip.poke("SUSPEND", 0xFF);
    assert_eq!(activity(&mut chip), AWAKE);
    idle(&mut chip);
    assert_eq!(activity(&mut chip), ASLEEP);
    pulse(&mut chip, Pin::WAKEUP, false, 30);
    chip.join();
    idle(&mut chip);
    assert_eq!(activity(&mut chip), IDLE);
}

#[test]
pub fn each_pin_wakes_the_chip_at_its_polarity_if_it_is_enabled() {
    for (pin, enable, polarity, latch) in
        [(Pin::WAKEUP, WUEN, WUPOL, WU), (Pin::WU2, WU2EN, WU2POL, WU2)]
    {
        for active in [false, true] {
            let setting = if active { polarity } else { 0 };
            for (enables, expected) in [(enable, AWAKE), (enable ^ (WUEN | WU2EN), ASLEEP)] {
                let mut chip = chip_with(0);
                chip.set(pin, !active).unwrap();
                chip.poke_all(&[("WAKEUPCS", setting), ("WAKEUPCS", WU | WU2 | setting | enables)]);
                sleep(&mut chip);
                assert_eq!(activity(&mut chip), ASLEEP);
                pulse(&mut chip, pin, active, 30);
                assert_eq!(activity(&mut chip), expected, "{pin}, active {active}");
                if expected == AWAKE {
                    assert_eq!(chip.join(), [0, RESI, 0, 0]);
                    assert_eq!(chip.peek("WAKEUPCS"), latch | setting | enables);
                }
            }
        }
    }
}

#[test]
fn the_resume_interrupt_needs_eresi_but_not_ea() {
    let mut chip = chip_with(WUEN);
    chip.run("setb ERESI");
    pulse(&mut chip, Pin::WAKEUP, false, 30);
    assert_eq!(chip.run("report r7"), [0], "a chip that is awake is not interrupted");
    sleep(&mut chip);
    pulse(&mut chip, Pin::WAKEUP, false, 600);
    assert_eq!(chip.join(), [0, 0, 0, 1]);
}

#[test]
fn a_pin_that_is_already_active_wakes_the_chip_at_once() {
    for (pin, enable) in [(Pin::WAKEUP, WUEN), (Pin::WU2, WU2EN)] {
        let mut chip = chip_with(enable);
        chip.set(pin, false).unwrap();
        sleep(&mut chip);
        assert!(!chip.is_busy(), "{pin}");
        assert_eq!(chip.join(), [0, RESI, 0, 0]);
    }
}

#[test]
fn pa3_is_not_wu2_while_it_is_an_output() {
    let mut chip = chip_with(WU2EN);
    chip.poke_all(&[("IOA", 0), ("OEA", 0x08)]);
    sleep(&mut chip);
    assert_eq!(activity(&mut chip), ASLEEP);
}

#[test]
fn the_latches_need_no_enable_and_clear_only_once_the_pin_is_released() {
    let mut chip = chip_with(0);
    for (pin, latch) in [(Pin::WAKEUP, WU), (Pin::WU2, WU2)] {
        let after_writing = |chip: &mut Puppet, value| {
            chip.poke("WAKEUPCS", value);
            chip.peek("WAKEUPCS")
        };
        chip.set(pin, false).unwrap();
        assert_eq!(after_writing(&mut chip, latch), latch);
        chip.set(pin, true).unwrap();
        assert_eq!(after_writing(&mut chip, latch ^ (WU | WU2)), latch);
        assert_eq!(after_writing(&mut chip, latch), 0);
    }
}

#[test]
fn on_a_suspended_bus_idle_is_sleep_which_resume_or_reset_ends_if_dpen_is_set() {
    for is_reset in [false, true] {
        for (wakeupcs, expected) in [(DPEN, true), (0, false)] {
            let mut chip = chip_with(wakeupcs);
            chip.suspend().unwrap();
            chip.run_for(micros(400)).unwrap();
            assert_eq!(activity(&mut chip), AWAKE, "only firmware stops the CPU");
            idle(&mut chip);
            assert_eq!(activity(&mut chip), ASLEEP);
            if is_reset { chip.reset_bus() } else { chip.resume() }.unwrap();
            assert_eq!(activity(&mut chip).0, expected);
            if expected {
                assert_eq!(chip.join(), [0, RESI, 0, 0]);
                assert_eq!(chip.peek("WAKEUPCS"), DPEN, "the bus sets no latch");
            }
        }
    }
}

#[test]
fn firmware_that_sleeps_after_the_bus_has_resumed_is_woken_by_the_next_packet() {
    let mut chip = chip_with(DPEN);
    sleep(&mut chip);
    assert_eq!(activity(&mut chip), AWAKE);
}

#[test]
fn the_host_can_restart_a_cpu_that_sleeps() {
    let mut chip = chip_with(0);
    sleep(&mut chip);
    assert_eq!(activity(&mut chip), ASLEEP);
    let firmware = assemble("mov OEB,#0xFF\n mov IOB,PCON\n halt");
    chip.load(&firmware).unwrap();
    chip.run_for(micros(5)).unwrap();
    assert_eq!(chip.read(Bus::PB), 0x30);
}

#[test]
fn the_stop_bit_of_pcon_does_nothing() {
    let mut chip = chip_with(0);
    chip.begin("orl PCON,#2");
    assert_eq!(activity(&mut chip), AWAKE);
}
