//! Every source of the USARTs' bit rate, measured at the pins and decoded by sigrok.

use super::probe::{Probe, assert_all};
use super::usart::{PORTS, feed, transmit};
use super::{SPEEDS, chip};
use crate::support::puppet::Puppet;

const MODE_1: u8 = 0x50;
const MODE_2: u8 = 0x90;
const MODE_3: u8 = 0xD0;

/// The 48 MHz / 13 / 32 of UART230, in core clocks.
const UART230_BIT: u64 = 520;

fn timer_1(ckcon: u8, reload: u8) -> String {
    format!("mov CKCON,#{ckcon}\n mov TMOD,#0x20\n mov TH1,#{reload}\n mov TL1,TH1\n setb TR1\n")
}

fn timer_2(t2con: u8, reload: u8) -> String {
    format!(
        "mov RCAP2H,#0xFF\n mov TH2,#0xFF\n mov RCAP2L,#{reload}\n mov TL2,RCAP2L
         mov T2CON,#{t2con} | T2CON_TR2\n"
    )
}

fn smod(n: u8) -> &'static str {
    if n == 0 { "orl PCON,#0x80\n" } else { "setb SMOD1\n" }
}

fn chip_with(setup: &str, n: u8, scon: u8) -> Puppet {
    let mut chip = chip();
    chip.run(&format!("{setup}\n mov SCON{n},#{scon} | SCON0_TB8_0"));
    chip
}

/// Port `n` sends bits of exactly `bit_time` core clocks, which sigrok reads at `baud`.
#[track_caller]
fn assert_sends(chip: &mut Puppet, n: u8, bit_time: u64, baud: u64) {
    let (_, txd, _) = PORTS[usize::from(n)];
    let probe = Probe::attach(chip, &[txd]);
    chip.run(&(transmit(n, 0x55) + &transmit(n, 0xC6)));
    chip.run_clocks(2 * bit_time).unwrap();
    let probe = chip.model(probe);
    assert_all(&probe.widths(txd, false)[..5], bit_time, &format!("port {n} at {baud}"));
    let decoder = format!("uart:rx=0:baudrate={baud}");
    assert_eq!(probe.decode(&decoder, "uart=rx-data:rx-warnings"), ["55", "C6"]);
}

#[track_caller]
fn assert_receives(chip: &mut Puppet, n: u8, baud: u64) {
    let (_, _, rxd) = PORTS[usize::from(n)];
    feed(chip, rxd, 0x1A6, 9, softfx2::internals::CORE_HZ / baud);
    assert_eq!(chip.peek(&format!("SBUF{n}")), 0xA6, "port {n} at {baud}");
}

#[track_caller]
fn assert_rate(setup: &str, n: u8, scon: u8, bit_time: u64, baud: u64) {
    let mut chip = chip_with(setup, n, scon);
    assert_sends(&mut chip, n, bit_time, baud);
    assert_receives(&mut chip, n, baud);
}

#[test]
#[ignore = "needs sigrok-cli"]
fn timer_1_gives_a_bit_in_32_overflows_or_with_smod_in_16() {
    for n in 0..2 {
        assert_rate(&(timer_1(0x11, 0xB2) + smod(n)), n, MODE_1, 6240, 9600);
        assert_rate(&(timer_1(0x11, 0xF3) + smod(1 - n)), n, MODE_3, 2080, 28_800);
        assert_rate(&(timer_1(0x11, 0xFF) + smod(n)), n, MODE_1, 80, 750_000);
        assert_rate(&(timer_1(0x01, 0xFF) + "xwrite CPUCS,#0"), n, MODE_1, 1920, 31_250);
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn timer_2_gives_port_0_a_bit_in_16_overflows_whatever_smod_says() {
    assert_rate(&(timer_2(0x30, 0x64) + smod(0)), 0, MODE_1, 6240, 9600);
    assert_rate(&timer_2(0x30, 0xF3), 0, MODE_3, 520, 115_200);
    assert_rate(&timer_2(0x30, 0xFF), 0, MODE_1, 40, 1_500_000);
    assert_rate(&(timer_2(0x30, 0xF3) + "xwrite CPUCS,#8"), 0, MODE_1, 1040, 57_600);
}

#[test]
#[ignore = "needs sigrok-cli"]
fn rclk_and_tclk_each_take_one_direction_of_port_0() {
    let (of_timer_2, others) = ((200, 300_000), [(480, 125_000), (UART230_BIT, 115_200)]);
    for (other, setup) in others.into_iter().zip([&timer_1(0x01, 0xFF), "xwrite UART230,#3\n"]) {
        for (t2con, sent, heard) in [(0x10, of_timer_2, other), (0x20, other, of_timer_2)] {
            let mut chip = chip_with(&(timer_2(t2con, 0xFB) + setup), 0, MODE_1);
            assert_sends(&mut chip, 0, sent.0, sent.1);
            assert_receives(&mut chip, 0, heard.1);
        }
        assert_rate(&(timer_2(0x30, 0xFB) + setup), 1, MODE_1, other.0, other.1);
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn uart230_gives_115200_or_with_smod_230400_at_every_cpu_speed() {
    for n in 0..2 {
        for (speed, _) in SPEEDS {
            let setup = format!("xwrite CPUCS,#{speed}\n xwrite UART230,#{}\n", 1 << n);
            assert_rate(&setup, n, MODE_1, UART230_BIT, 115_200);
            assert_rate(&(setup + smod(n)), n, MODE_3, UART230_BIT / 2, 230_400);
        }
        let of_other_port = format!("xwrite UART230,#{}\n", 2 >> n);
        assert_rate(&(of_other_port + &timer_1(0x11, 0xFF)), n, MODE_1, 160, 375_000);
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn mode_2_divides_the_cpu_clock_by_64_or_with_smod_by_32() {
    for n in 0..2 {
        assert_rate(&(timer_2(0x30, 0xF3) + "xwrite UART230,#3"), n, MODE_2, 80, 750_000);
        assert_rate(smod(n), n, MODE_2, 40, 1_500_000);
        assert_rate(&format!("{} xwrite CPUCS,#0", smod(n)), n, MODE_2, 160, 375_000);
    }
}
