//! Streams the packets on the cable into a pcap file.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::{DataLink, Endianness, TsResolution};

use super::time::duration;

/// A pcap file that is being written. Its times count from power-on.
pub struct Capture {
    path: PathBuf,
    writer: PcapWriter<BufWriter<File>>,
}

impl Capture {
    pub fn new(file: File, path: &Path) -> Result<Self> {
        let header = PcapHeader {
            datalink: DataLink::USB_2_0,
            ts_resolution: TsResolution::NanoSecond,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        let writer = PcapWriter::with_header(BufWriter::new(file), header)?;
        Ok(Self { path: path.into(), writer })
    }

    /// Adds a packet, from its PID to its CRC, which began at the core clock `start`.
    pub fn record(&mut self, start: u64, bytes: &[u8]) -> Result<()> {
        let packet = PcapPacket::new(duration(start), bytes.len() as u32, bytes);
        self.writer.write_packet(&packet).with_context(|| cannot_write(&self.path))?;
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.writer.into_writer().flush().with_context(|| cannot_write(&self.path))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write the packet capture to {}", path.display())
}
