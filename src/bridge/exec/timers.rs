//! The client's timer descriptors, which expire in chip time.

use std::collections::BTreeMap;
use std::time::Duration;

use rustix::io::{Errno, Result};

use super::call::{Call, Subscriber, Values};
use super::clock::{Clock, duration, encode};

struct Timer {
    reader: Subscriber,
    clock: libc::clockid_t,
    expiry: Option<Duration>,
    /// Zero for a timer that expires once.
    interval: Duration,
    /// Expiries that the reader has had no room for.
    unsent: u64,
}

impl Timer {
    /// Returns whether it has told the reader of an expiry.
    fn run_until(&mut self, now: Duration) -> bool {
        if let Some(expiry) = self.expiry.filter(|&expiry| expiry <= now) {
            let (late, interval) = ((now - expiry).as_nanos(), self.interval.as_nanos());
            self.unsent += 1 + late.checked_div(interval).unwrap_or(0) as u64;
            self.expiry = late.checked_rem(interval).map(|since_last| {
                now.saturating_add(self.interval) - Duration::from_nanos(since_last as u64)
            });
        }
        let has_sent = self.unsent > 0 && self.reader.send(&self.unsent.to_ne_bytes());
        if has_sent {
            self.unsent = 0;
        }
        has_sent
    }

    /// As a `struct itimerspec`.
    fn setting(&self, now: Duration) -> Vec<u8> {
        let left = self.expiry.unwrap_or(now).saturating_sub(now);
        [self.interval, left].map(|time| encode(time, 1)).concat()
    }
}

/// The timers, by the inode of the client's descriptor.
#[derive(Default)]
pub struct Timers(BTreeMap<u64, Timer>);

impl Timers {
    pub fn create(&mut self, call: Call) {
        self.0.retain(|_, timer| !timer.reader.is_closed());
        let clock = call.arguments[0] as libc::clockid_t;
        let Some((reader, file)) = call.caller.subscribe() else { return };
        let timer = Timer { reader, clock, expiry: None, interval: Duration::ZERO, unsent: 0 };
        self.0.insert(file, timer);
    }

    pub fn set(&mut self, call: &Call, clock: &Clock, now: Duration) -> Result<usize> {
        let [flags, new, old] = call.arguments.map(|argument| argument as usize);
        let timer = self.0.get_mut(&call.file).ok_or(Errno::INVAL)?;
        let new: libc::itimerspec = call.read_value(new)?;
        let (value, interval) =
            duration(new.it_value).zip(duration(new.it_interval)).ok_or(Errno::INVAL)?;
        if old != 0 {
            call.write(old, &timer.setting(now))?;
        }

        let expiry = if flags as libc::c_int & libc::TFD_TIMER_ABSTIME != 0 {
            clock.chip_time_at(timer.clock, value)
        } else {
            now.saturating_add(value)
        };
        timer.expiry = (!value.is_zero()).then_some(expiry);
        timer.interval = interval;
        timer.unsent = 0;
        timer.run_until(now);
        Ok(0)
    }

    pub fn get(&self, call: &Call, now: Duration) -> Result<usize> {
        let timer = self.0.get(&call.file).ok_or(Errno::INVAL)?;
        call.write(call.arguments[0] as usize, &timer.setting(now))?;
        Ok(0)
    }

    /// Returns whether any has told its reader of an expiry.
    pub fn run_until(&mut self, now: Duration) -> bool {
        let mut has_sent = false;
        for timer in self.0.values_mut() {
            has_sent |= timer.run_until(now);
        }
        has_sent
    }
}
