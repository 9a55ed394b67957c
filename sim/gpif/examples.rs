//! The waveforms of firmware that is in use, with the behaviour that its hardware relies on.

use softfx2::testbench::models::{Closure, Sram, from_description};
use softfx2::testbench::{Bench, Bus, EngineKind};

use super::harness::*;
use crate::support::random::Random;

/// AN57322's two clocks for each byte.
fn sram_transfer(kind: Kind, address: u16, length: usize) -> Transaction {
    let (output, first, second) =
        if kind == Kind::FifoRead { (0x74, 0, DATA) } else { (0x72, DATA, NEXT) };
    let states = [
        State::lasting(1).doing(first).showing(output),
        State::branch(EXPIRED, IDLE, 0).doing(second | INCAD).showing(0x77),
    ];
    Transaction::new(kind, &states).with(|it| {
        (it.is_wide, it.address, it.count) = (false, address, length as u32);
        (it.ctl_config, it.idle_ctl, it.ready_config) = (TRICTL, 0x77, TCXRDY5);
    })
}

fn sram_write(address: u16, data: &[u8]) -> Transaction {
    sram_transfer(Kind::FifoWrite, address, data.len()).with(|it| it.packets = vec![data.to_vec()])
}

#[test]
fn an57322_fills_the_sram_and_reads_it_back_at_two_clocks_a_byte() {
    let (mut rig, data) = (Rig::new(), Random::new("SRAM").bytes(512));
    rig.drive_nothing();
    let sram = rig.attach(Sram::default()).unwrap();
    assert_eq!(rig.check(&sram_write(0, &data)).trace.active().len(), 1024);
    assert_eq!(rig.model(sram).bytes(), data);
    assert_eq!(rig.check(&sram_transfer(Kind::FifoRead, 0, 512)).packets, [data]);

    rig.model_mut(sram).bytes_mut()[0xFF..=0x100].copy_from_slice(&[0x12, 0x34]);
    let read = rig.check(&sram_transfer(Kind::FifoRead, 0xFF, 2));
    let clocks = read.trace.column(|clock| (clock.ctl_pin(1), clock.address, clock.data as u8));
    let expected =
        [(false, 0xFF, 0x12), (true, 0x100, 0xFF), (false, 0x100, 0x34), (true, 0x101, 0xFF)];
    assert_eq!((clocks, read.packets), (expected.to_vec(), vec![vec![0x12, 0x34]]));
}

#[test]
#[ignore = "needs Verilator"]
fn bytes_go_through_the_sram_with_all_engines_in_lock_step() {
    let mut rig = Rig::on(Bench::builder().engine(EngineKind::LockStep), "");
    rig.drive_nothing();
    rig.attach(from_description("sram").unwrap()).unwrap();
    rig.check(&sram_write(0x1FE, b"GPIF"));
    assert_eq!(rig.check(&sram_transfer(Kind::FifoRead, 0x1FF, 4)).packets, [b"PIF\0"]);
}

/// The Hantek 6022BE's waveform, which clocks its ADC from CTL2.
fn hantek(period: usize) -> Transaction {
    let (low, high) = (0x40, 0x44);
    let sample = State::lasting((period / 2) as u8).doing(DATA).showing(low);
    let back = State::branch(RDY0, 0, 1).showing(high);
    let states = match period {
        1 => vec![State::jump(0).doing(DATA).re_executed()],
        2 => vec![sample, back],
        _ => vec![sample, State::lasting((period - 1 - period / 2) as u8).showing(high), back],
    };
    Transaction::new(Kind::FifoRead, &states).with(|it| {
        (it.ctl_config, it.idle_ctl, it.count, it.polls) = (TRICTL, 0, 0x2800, 15);
        // 12 MHz, and ASYNC, which means nothing to the GPIF.
        it.registers = vec![("CPUCS", 0), ("IFCONFIG", 0xEE)];
    })
}

#[test]
fn hantek_takes_one_sample_in_each_period_with_rdy0_unconnected() {
    let mut rig = Rig::new();
    let mut noise = Random::new("Hantek's ADC");
    rig.drive(move |_, pins| pins.write(Bus::FD, noise.range(0..=0xFFFF) as u16));
    for period in [1, 2, 3, 4, 6, 12, 24, 48, 96, 240, 480] {
        let outcome = rig.check(&hantek(period));
        let clocks = outcome.trace.active().len();
        assert!(!outcome.has_finished && clocks > 4 * period);
        let sampled = outcome.trace.data_before((0..clocks).step_by(period).take(512));
        assert_eq!(outcome.words(), sampled, "period {period}");
        let adc_clock = (0..clocks).map(|clock| clock % period >= period / 2);
        assert_eq!(outcome.trace.column(|clock| clock.ctl_pin(2)), Vec::from_iter(adc_clock));
    }
    let at_30_mhz = hantek(1).with(|it| it.registers = vec![("IFCONFIG", 0xAE)]);
    let outcome = rig.check(&at_30_mhz);
    assert_eq!(outcome.words(), outcome.trace.data_before(0..512));
}

#[test]
fn glasgow_clocks_a_bitstream_out_at_three_clocks_a_byte() {
    let (mut rig, bitstream) = (Rig::new(), Random::new("bitstream").bytes(300));
    let fpga = Closure::on_change(Vec::new(), |received, pins| {
        if pins.rose(Bus::CTL.pin(1)) {
            received.push(pins.before().read(Bus::PB) as u8);
        }
    });
    let states = [State::lasting(1).doing(DATA), State::jump(IDLE).doing(DATA | NEXT).showing(2)];
    let write = Transaction::new(Kind::FifoWrite, &states).with(|it| {
        (it.waveform_number, it.is_wide, it.idle_ctl, it.count) = (1, false, 2, 300);
        it.registers = vec![("REVCTL", 3), ("EP2FIFOCFG", 0), ("FIFORESET", 2)];
        it.registers.extend([("OUTPKTEND", 0x82); 2]);
    });
    rig.prepare(&write);
    let fpga = rig.attach(fpga).unwrap();
    rig.bulk_out(2, &bitstream).unwrap();
    rig.run(&format!("{}\n xwrite OUTPKTEND,#2\n {WAIT_FOR_DONE}", write.trigger()));
    assert_eq!(rig.model(fpga).state, bitstream);
    assert_eq!(rig.trace().active().len(), 3 * 300 - 1);
}

fn usrp(kind: Kind, states: &[State], flowing: u8) -> Transaction {
    Transaction::new(kind, states).with(|it| {
        (it.is_inverted, it.count, it.ready_config, it.idle_ctl) = (true, 256, TCXRDY5, 0);
        it.registers = vec![
            ("FLOWSTATE", 0x81),
            ("FLOWLOGIC", EXPIRED),
            ("FLOWEQ0CTL", flowing),
            ("FLOWEQ1CTL", 0),
            ("FLOWSTB", 4),
            ("FLOWSTBEDGE", 3),
            ("FLOWSTBPERIOD", 2),
        ];
    })
}

#[test]
fn usrp1_reads_256_words_under_an_enable_of_257_clocks() {
    let states = [
        State::lasting(1).showing(0x06),
        State::branch(EXPIRED, 2, 1).doing(DATA),
        State::lasting(1).showing(0x04),
        State::jump(IDLE),
    ];
    let outcome = Rig::new().perform(&usrp(Kind::FifoRead, &states, 0x26));
    assert_eq!(outcome.words(), outcome.trace.data_before(1..=256));
    assert_eq!(outcome.trace.column(|clock| clock.ctl & 7), [&[6; 257][..], &[4, 0]].concat());
    assert!(outcome.has_finished);
}

#[test]
fn usrp1_writes_256_words_under_an_enable_of_257_clocks() {
    let states = [State::lasting(1), State::branch(EXPIRED, IDLE, 1).doing(DATA)];
    let outcome = Rig::new().perform(&usrp(Kind::FifoWrite, &states, 0x21).with(|it| {
        it.packets = bytes_of(&pattern(512)).chunks(512).map(Vec::from).collect();
    }));
    assert_eq!(outcome.trace.column(|clock| clock.ctl & 7), [&[0][..], &[1; 257]].concat());
    let mid_clock = outcome.trace.halves_from_start()[2..].iter().step_by(2).take(256);
    assert_eq!(Vec::from_iter(mid_clock.filter_map(Sample::driven_word)), pattern(256));
    assert_eq!((outcome.has_finished, outcome.results.fifo_bytes), (true, 512));
}
