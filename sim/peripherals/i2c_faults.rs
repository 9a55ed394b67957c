//! The I2C master on a bus that something else disturbs.

use softfx2::testbench::Pin;
use softfx2::testbench::models::Closure;

use super::i2c::{ACK, BERR, DONE, FINISH, STATUS, STOP, begin, populate};
use super::{chip, micros};
use crate::support::puppet::Puppet;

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
