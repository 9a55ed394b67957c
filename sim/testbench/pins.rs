//! The nets, the clocks and the pin models, around a stand-in for the chip.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Result, bail};
use softfx2::testbench::engine::Inputs;
use softfx2::testbench::models::{Closure, Jumper, Level, from_description};
use softfx2::testbench::{Bench, Bus, ExternalClock, Pin, PinModel, Pins};

use super::{around, message};

type Log = Rc<RefCell<Vec<Inputs>>>;

/// A bench that logs the inputs of every engine call.
fn logging(needs_clk48: bool) -> Result<(Bench, Log)> {
    let log = Log::default();
    let shared = Rc::clone(&log);
    let bench = around(move |inputs, outputs| {
        outputs.clk48_needed = needs_clk48;
        shared.borrow_mut().push(*inputs);
    });
    Ok((bench.build()?, log))
}

fn edges(log: &Log, clock: fn(&Inputs) -> bool) -> usize {
    log.borrow().windows(2).filter(|pair| clock(&pair[0]) != clock(&pair[1])).count()
}

#[test]
fn the_chip_wins_then_a_low_model_then_the_pull_up() -> Result<()> {
    let mut bench = around(|inputs, outputs| {
        (outputs.pa_out, outputs.pa_oe, outputs.scl_oe) = (0x01, 0x03, true);
        (outputs.pe_out, outputs.pe_oe) = (inputs.pa_in, 0xFF);
    })
    .attach(Level::new(Bus::PA.pin(0), false))
    .attach(Level::new(Bus::PA.pin(2), true))
    .attach(from_description("level:pa2=0")?)
    .build()?;
    assert_eq!((bench.read(Bus::PA), bench.read(Bus::PE)), (0xF9, 0xF9));
    assert_eq!(bench.driven_by_chip(Bus::PA), 0x03);
    let levels = [Pin::SCL, Pin::SDA, Pin::EA, Pin::INT4, Pin::WAKEUP].map(|pin| bench.get(pin));
    assert_eq!(levels, [false, true, false, false, true]);
    bench.write(Bus::FD, 0x1234)?;
    assert_eq!((bench.read(Bus::PD), bench.read(Bus::PB)), (0x12, 0x34));
    bench.with_pins(|pins| pins.release(Bus::PB))?;
    assert_eq!(bench.read(Bus::FD), 0x12FF);
    Ok(())
}

#[test]
fn jumpers_act_in_the_same_instant_and_a_loop_is_an_error() -> Result<()> {
    let mut bench = around(|inputs, outputs| outputs.txd0 = !inputs.rxd0).build()?;
    bench.attach(from_description("jumper:TXD0=PC1")?)?;
    bench.attach(from_description("jumper:PC1=INT5#")?)?;
    for level in [false, true] {
        bench.set(Pin::RXD0, level)?;
        assert_eq!(bench.get(Pin::INT5), !level);
    }
    assert!(message(bench.attach(Jumper::new(Pin::TXD0, Pin::RXD0))).contains("do not settle"));
    Ok(())
}

#[test]
fn bad_descriptions_name_their_fault() {
    for (description, complaint) in [
        ("", "no pin model is called ``"),
        ("jumpr:PA0=PA1", "jumper:PC0=PC1"),
        ("jumper", "two pins are needed"),
        ("jumper:PA0=PA8", "no pin is called `PA8`"),
        ("jumper:PA2=SLOE", "both ends are on PA2"),
        ("jumper:PA0=TXD0", "TXD0 is an output"),
        ("level:PA3=2", "0 or 1"),
        ("level:CTL0=1", "CTL0 is an output"),
    ] {
        let message = message(from_description(description));
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn the_clocks_keep_their_rates_and_never_move_together() -> Result<()> {
    let (mut bench, log) = logging(true)?;
    bench.set_ifclk(Some(ExternalClock::from_hz(30_000_000)))?;
    bench.attach(Closure::on_ifclk_rise(0, |count, pins| {
        *count += 1;
        pins.write(Bus::FD, *count);
        pins.set(Pin::SLWR, *count % 2 == 0);
    }))?;
    log.borrow_mut().clear();
    bench.run_for(Duration::from_micros(10))?;
    assert!(edges(&log, |it| it.clk).abs_diff(1200) <= 1);
    assert!(edges(&log, |it| it.clk48).abs_diff(960) <= 1);
    assert!(edges(&log, |it| it.ifclk_in).abs_diff(600) <= 1);
    for pair in log.borrow().windows(2) {
        let [a, b] = [pair[0], pair[1]];
        let data = (a.pb_in, a.pd_in) != (b.pb_in, b.pd_in);
        let changes =
            [a.clk != b.clk, a.clk48 != b.clk48, a.ifclk_in != b.ifclk_in, a.rdy != b.rdy, data];
        assert_eq!(changes.iter().filter(|changed| **changed).count(), 1);
        // The strobe comes after the data that was driven with it.
        assert!(a.rdy == b.rdy || (b.rdy >> 1 & 1) != (b.pb_in & 1));
    }
    Ok(())
}

#[test]
fn the_48_mhz_clock_runs_only_when_it_is_needed() -> Result<()> {
    let (mut bench, log) = logging(false)?;
    bench.run_clocks(100)?;
    assert_eq!(edges(&log, |it| it.clk48), 0);
    bench.attach(Jumper::new(Pin::CLKOUT, Pin::T0))?;
    bench.run_clocks(100)?;
    assert!(edges(&log, |it| it.clk48) > 150);
    Ok(())
}

#[test]
fn an_external_clock_has_exact_edges_and_can_be_stopped_and_changed() -> Result<()> {
    let mut bench = around(|_, _| {}).build()?;
    let start = bench.with_pins(|pins| pins.picoseconds())?;
    let rises = bench.attach(Closure::on_ifclk_rise(Vec::new(), move |times, pins| {
        times.push(pins.picoseconds() - start);
    }))?;
    bench.set_ifclk(Some(ExternalClock::from_hz(5_000_000).delayed_ps(123)))?;
    bench.run_clocks(27)?;
    bench.set_ifclk(None)?;
    bench.run_clocks(33)?;
    bench.set_ifclk(Some(ExternalClock::from_hz(40_000_000)))?;
    bench.run_clocks(4)?;
    assert_eq!(bench.model(rises).state, [200_123, 400_123, 1_025_000, 1_050_000]);
    Ok(())
}

#[test]
fn at_an_ifclk_edge_a_model_sees_the_levels_from_before_it() -> Result<()> {
    let (mut was_high, mut count) = (false, 0);
    let mut bench = around(move |inputs, outputs| {
        count += u8::from(inputs.clk && !std::mem::replace(&mut was_high, inputs.clk));
        was_high = inputs.clk;
        (outputs.ifclk_out, outputs.ifclk_oe) = (inputs.clk, true);
        (outputs.pb_out, outputs.pb_oe) = (count, 0xFF);
    })
    .build()?;
    bench.attach(Closure::on_ifclk_rise((), |(), pins| pins.write(Bus::PC, pins.read(Bus::PB))))?;
    bench.attach(Closure::on_ifclk_rise((), |(), pins| pins.write(Bus::PD, pins.read(Bus::PC))))?;
    bench.run_clocks(5)?;
    let [first, second, third] = [Bus::PB, Bus::PC, Bus::PD].map(|bus| bench.read(bus));
    assert_eq!((second, third), (first - 1, first - 2));
    Ok(())
}

#[test]
fn a_model_s_error_ends_the_run_for_good_and_it_is_still_finished() -> Result<()> {
    struct Fussy;
    impl PinModel for Fussy {
        fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
            if pins.fell(Pin::T0) { bail!("T0 fell") } else { Ok(()) }
        }

        fn finish(&mut self) -> Result<()> {
            bail!("finished")
        }
    }
    let mut bench = around(|_, _| {}).attach(Fussy).build()?;
    assert!(message(bench.run_until(Duration::from_micros(1), |_| false)).contains("within 1µs"));
    bench.set(Pin::T0, false)?;
    for _ in 0..2 {
        assert_eq!(message(bench.run_clocks(5)), "at 1.283µs of chip time: T0 fell");
    }
    assert!(message(bench.finish()).contains("finished"));
    Ok(())
}
