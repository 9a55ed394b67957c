//! The I2C master on a bus that something else disturbs.

use softfx2::testbench::Pin;
use softfx2::testbench::models::Closure;

use super::i2c::{ACK, BERR, DONE, FINISH, STATUS, STOP, begin, populate};
use super::{chip, micros};
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;
use crate::support::sdcc::compile;
use crate::support::tools::project_path;

fn assert_has_let_go(chip: &mut Puppet) {
    chip.run_for(micros(30)).unwrap();
    assert_eq!([Pin::SCL, Pin::SDA].map(|pin| chip.driven_by_chip(pin)), [0, 0]);
}

#[test]
fn a_start_on_a_busy_bus_is_an_error_that_the_next_start_clears() {
    let mut chip = chip();
    populate(&mut chip);
    chip.set(Pin::SDA, false).unwrap();
    assert_eq!(
        chip.run(&["xset I2CS,#I2CS_LASTRD\n", &begin(0xA2), STATUS].concat()),
        [BERR | DONE]
    );
    assert_has_let_go(&mut chip);
    assert_eq!(chip.run(&format!("xset I2CS,#I2CS_START\n{STATUS}"))[0] & BERR, BERR);

    chip.set(Pin::SDA, true).unwrap();
    assert_eq!(chip.run(&format!("xset I2CS,#I2CS_START\n{STATUS}"))[0] & BERR, 0);
    assert_eq!(chip.run(&[&begin(0xA2), STATUS, FINISH].concat()), [ACK | DONE]);
}

#[test]
fn losing_arbitration_releases_the_bus_and_a_stop_still_clears() {
    let mut chip = chip();
    // The other master sends 0 where 0xA2 has its second 1.
    let rival = Closure::on_change(0, |clocks, pins| {
        *clocks += u32::from(pins.fell(Pin::SCL));
        pins.set(Pin::SDA, *clocks < 3);
    });
    let rival = chip.attach(rival).unwrap();
    assert_eq!(chip.run(&(begin(0xA2) + STATUS)), [BERR | DONE]);
    assert_has_let_go(&mut chip);
    assert_eq!(chip.run(&[FINISH, STATUS].concat())[0] & (STOP | BERR), BERR);
    assert_eq!(chip.run(&format!("xread I2DAT\n{STATUS}")), [0]);
    assert_has_let_go(&mut chip);
    assert_eq!(chip.model(rival).state, 3, "no clock follows the lost bit");
}

#[test]
fn a_clock_that_is_held_low_has_no_time_limit() {
    let mut chip = chip();
    populate(&mut chip);
    chip.begin(&[&begin(0xA2), STATUS, FINISH].concat());
    chip.run_until(micros(100), |bench| !bench.get(Pin::SCL)).unwrap();
    chip.set(Pin::SCL, false).unwrap();
    chip.run_for(micros(40_000)).unwrap();
    assert!(chip.is_busy());
    chip.set(Pin::SCL, true).unwrap();
    assert_eq!(chip.join(), [ACK | DONE]);
}

#[test]
fn a_stop_on_an_idle_bus_waits_and_follows_the_next_byte() {
    let mut chip = chip();
    let (_, probe) = populate(&mut chip);
    chip.poke("I2CS", STOP);
    chip.run_for(micros(200)).unwrap();
    assert_eq!((chip.peek("I2CS"), chip.model(probe).edges(Pin::SCL, false).len()), (STOP, 0));

    let script = format!("{} xwaitclear I2CS,#I2CS_STOP\n{STATUS}", begin(0xA2));
    assert_eq!(chip.run(&script), [ACK | DONE]);
    assert_has_let_go(&mut chip);
    assert_eq!(chip.model(probe).edges(Pin::SCL, true).len(), 10, "a byte, and the stop");

    // So does a second stop after a transaction.
    chip.poke("I2CS", STOP);
    chip.run_for(micros(200)).unwrap();
    assert_eq!(chip.peek("I2CS") & STOP, STOP);
}

#[test]
#[ignore = "needs SDCC"]
fn compiled_c_sees_that_stop_stay_set() {
    let mut bench = chip_builder().build().unwrap();
    bench.start(&compile(&project_path("sim/cases/idle_stop.c"), &[])).unwrap();
    bench.run_for(micros(2000)).unwrap();
    assert_eq!(bench.read_ram(0xE000, 1).unwrap(), [STOP]);
}
