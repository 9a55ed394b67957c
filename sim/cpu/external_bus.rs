//! The strobes of the external bus.

use std::cell::RefCell;
use std::rc::Rc;

use softfx2::testbench::{Bus, Pin};

use super::rig::{CLOCKS_PER_CYCLE, run_with_pins};

/// The length in clocks of each pulse on `strobe`, while `source` runs.
fn pulses(source: &str, strobe: Pin) -> Vec<u64> {
    let edges = Rc::new(RefCell::new(Vec::new()));
    let noted = edges.clone();
    run_with_pins(source, move |pins| {
        let reads = !pins.get(Pin::PSEN) || !pins.get(Pin::RD);
        let writes = !pins.get(Pin::WR);
        assert_eq!(!pins.get(Pin::OE), reads, "OE#");
        assert_eq!(!pins.get(Pin::CS), reads || writes, "CS#");
        assert!(!reads || pins.driven_by_chip(Bus::D) == 0, "the chip drives during a read");
        if writes || pins.rose(Pin::WR) {
            assert_eq!(pins.driven_by_chip(Bus::D), 0xFF, "data around WR#");
        }
        if pins.fell(strobe) || pins.rose(strobe) || !pins.get(strobe) {
            assert_eq!(pins.read(Bus::A), pins.before().read(Bus::A), "the address moves");
        }
        if pins.fell(strobe) || pins.rose(strobe) {
            noted.borrow_mut().push(pins.clocks());
        }
    });
    edges.borrow().chunks_exact(2).map(|edges| edges[1] - edges[0]).collect()
}

#[test]
fn data_strobes_last_half_a_cycle_or_one_for_each_stretch() {
    let accesses = (0..8).map(|stretch| format!("mov CKCON,#{stretch} \n xcopy 0x8001,0x8000 \n"));
    let source =
        accesses.collect::<String>() + "xcopy 0x3000,0xE000 \n mov CKCON,#0 \n ljmp finish";
    let expected: Vec<u64> = [3].into_iter().chain((1..8).map(|s| s * CLOCKS_PER_CYCLE)).collect();
    assert_eq!(pulses(&source, Pin::RD), expected);
    assert_eq!(pulses(&source, Pin::WR)[..8], expected);
}

#[test]
fn psen_pulses_only_for_external_code_and_is_never_stretched() {
    let internal = "mov CKCON,#7 \n xread 0x3000 \n ljmp finish";
    assert_eq!(pulses(internal, Pin::PSEN), [0; 0]);
    let external = pulses(&format!("ljmp outside \n org 0x8000 \n outside: {internal}"), Pin::PSEN);
    assert!(external.len() >= 10 && external.iter().all(|clocks| *clocks == 3), "{external:?}");
}
