//! A seeded campaign of faults, against two bulk loops and a control endpoint that are all busy.

pub mod campaign;
mod damage;
mod stream;

use anyhow::Result;
use softfx2::testbench::{Speed, models};

use super::builder;
use crate::support::random::scaled;
use campaign::Campaign;
use damage::ON_THE_CABLE;
use stream::Stream;

/// Sets the slave FIFO up once, then returns EP1's packets. It keeps no state of its own, so that
/// it may be reset at any instruction: a packet has been copied once both byte counts are equal.
const FIRMWARE: &str = "
        xwrite CPUCS,#CPUCS_CLKSPD1
        xread IFCONFIG
        jb acc.0,echo
        xwrite EP2FIFOCFG,#EP2FIFOCFG_AUTOOUT|EP2FIFOCFG_WORDWIDE
        xwrite EP6FIFOCFG,#EP6FIFOCFG_AUTOIN|EP6FIFOCFG_WORDWIDE
        xwrite EP6AUTOINLENH,#high(PACKET_SIZE)
        xwrite EP6AUTOINLENL,#low(PACKET_SIZE)
        xwrite IFCONFIG,#0xA3
        xwrite EP1INBC,#0
        xwrite EP1INCS,#EP1INCS_BUSY
echo:   mov AUTOPTRSETUP,#7
        xwaitclear EP1OUTCS,#EP1OUTCS_BUSY
        xread EP1OUTBC
        mov r7,a
        xread EP1INBC
        xrl a,r7
        jz copied
        xwaitclear EP1INCS,#EP1INCS_BUSY
        mov AUTOPTRH1,#high(EP1OUTBUF)
        mov AUTOPTRL1,#low(EP1OUTBUF)
        mov AUTOPTRH2,#high(EP1INBUF)
        mov AUTOPTRL2,#low(EP1INBUF)
        mov 6,r7
copy:   xcopy XAUTODAT2,XAUTODAT1
        djnz r6,copy
        xwrite EP1INBC,r7
copied: xwrite EP1OUTBC,#0
        sjmp echo
";

fn run(speed: Speed, faults: usize) -> Result<()> {
    let packet_size = if speed == Speed::High { 512 } else { 64 };
    let bench = builder(speed).attach(models::from_description("fifo-loopback")?).build()?;
    let firmware = format!("PACKET_SIZE equ {packet_size} \n {FIRMWARE}");
    let mut campaign = Campaign::new(&format!("at {speed} speed"), bench, &firmware, 512)?;
    campaign.streams = vec![Stream::new((1, 1), 64), Stream::new((2, 6), packet_size)];
    campaign.run(faults)?;
    assert!(campaign.streams.iter().all(Stream::is_drained));

    let (counts, windows) = (campaign.counts(), campaign.windows_checked);
    let returned: Vec<_> = campaign.streams.iter().map(|stream| stream.returned).collect();
    println!("{counts:?}\nbytes returned: {returned:?}, control: {windows}");
    assert_eq!(counts.len(), ON_THE_CABLE.len() + 5, "some kind of fault never came up");
    assert!(returned.iter().all(|bytes| *bytes > faults) && windows > faults / 200);
    Ok(())
}

#[test]
fn no_byte_is_lost_repeated_or_misplaced_under_faults_at_high_speed() -> Result<()> {
    run(Speed::High, scaled(12_000))
}

#[test]
fn no_byte_is_lost_repeated_or_misplaced_under_faults_at_full_speed() -> Result<()> {
    run(Speed::Full, scaled(3_000))
}
