//! The client's clocks, in a page of memory that the preload library shares.

use std::fs::File;
use std::io;
use std::path::Path;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use rustix::mm::{self, MapFlags, ProtFlags};
use rustix::time::{ClockId, clock_gettime};

/// Longer than a slice in `preload/clock.c`. A thread that still sleeps this long after its
/// deadline has seen it, and now waits for something else, such as a mutex; or it has been killed.
const OVERDUE: Duration = Duration::from_millis(300);

/// As `struct clock_page` in `preload/preload.h`. All are nanoseconds.
#[repr(C)]
struct Page {
    now: AtomicI64,
    realtime_offset: AtomicI64,
    monotonic_offset: AtomicI64,
    deadlines: [AtomicI64; 509],
}

pub struct Clock {
    page: NonNull<Page>,
    last_tick: Instant,
}

impl Clock {
    /// Starts the client's clocks at the machine's time.
    pub fn create(path: &Path, chip_time: Duration) -> io::Result<Self> {
        // Written out, so that a full disk is an error here and not a signal later.
        std::fs::write(path, [0; size_of::<Page>()])?;
        let file = File::options().read(true).write(true).open(path)?;
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: The mapping is new, so it replaces nothing.
        let page = unsafe {
            mm::mmap(ptr::null_mut(), size_of::<Page>(), access, MapFlags::SHARED, file, 0)?
        };
        let page = NonNull::new(page.cast()).expect("mmap does not choose address 0");
        let mut clock = Self { page, last_tick: Instant::now() };

        let offset = |id| {
            let now = Duration::try_from(clock_gettime(id)).unwrap_or_default();
            nanoseconds(now) - nanoseconds(chip_time)
        };
        clock.page().realtime_offset.store(offset(ClockId::Realtime), SeqCst);
        clock.page().monotonic_offset.store(offset(ClockId::Monotonic), SeqCst);
        clock.set(chip_time);
        Ok(clock)
    }

    fn page(&self) -> &Page {
        // SAFETY: The page is mapped until `drop`, and other processes change only atomics in it.
        unsafe { self.page.as_ref() }
    }

    pub fn set(&mut self, chip_time: Duration) {
        self.page().now.store(nanoseconds(chip_time), SeqCst);
        self.last_tick = Instant::now();
    }

    pub fn now(&self) -> Duration {
        Duration::from_nanos(self.page().now.load(SeqCst).unsigned_abs())
    }

    /// What one of the client's clocks shows, if it follows the chip.
    pub fn reading(&self, clock: libc::clockid_t) -> Option<Duration> {
        use libc::*;
        let steady = [CLOCK_MONOTONIC, CLOCK_MONOTONIC_RAW, CLOCK_MONOTONIC_COARSE, CLOCK_BOOTTIME];
        let time = nanoseconds(self.now()) + self.offset(clock);
        (is_realtime(clock) || steady.contains(&clock))
            .then(|| Duration::from_nanos(time.try_into().unwrap_or(0)))
    }

    fn offset(&self, clock: libc::clockid_t) -> i64 {
        let page = self.page();
        if is_realtime(clock) { &page.realtime_offset } else { &page.monotonic_offset }.load(SeqCst)
    }

    /// The chip time at which one of the client's clocks shows `reading`.
    pub fn chip_time_at(&self, clock: libc::clockid_t, reading: Duration) -> Duration {
        let time = nanoseconds(reading).saturating_sub(self.offset(clock));
        Duration::from_nanos(time.try_into().unwrap_or(0))
    }

    /// Whether a thread's deadline has come, and it has yet to wake and see that.
    pub fn is_waking_a_thread(&self) -> bool {
        let now = self.page().now.load(SeqCst);
        let mut is_waking = false;
        for slot in &self.page().deadlines {
            let deadline = slot.load(SeqCst);
            if deadline == 0 || deadline > now {
                continue;
            }
            is_waking = true;
            if self.last_tick.elapsed() > OVERDUE {
                let _ = slot.compare_exchange(deadline, 0, SeqCst, SeqCst);
            }
        }
        is_waking
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        // SAFETY: This is the mapping that `create` made, and nothing borrows it any more.
        let _ = unsafe { mm::munmap(self.page.as_ptr().cast(), size_of::<Page>()) };
    }
}

fn is_realtime(clock: libc::clockid_t) -> bool {
    matches!(clock, libc::CLOCK_REALTIME | libc::CLOCK_REALTIME_COARSE)
}

/// A `struct timespec`, if it is valid.
pub fn duration(time: libc::timespec) -> Option<Duration> {
    let nanoseconds = u32::try_from(time.tv_nsec).ok().filter(|&n| n < 1_000_000_000)?;
    Some(Duration::new(time.tv_sec.try_into().ok()?, nanoseconds))
}

/// `time` as a `struct timespec`, or with a `unit` of 1000 as a `struct timeval`.
pub fn encode(time: Duration, unit: u32) -> Vec<u8> {
    let fields = [time.as_secs(), (time.subsec_nanos() / unit).into()];
    fields.map(|field| (field as libc::c_long).to_ne_bytes()).concat()
}

fn nanoseconds(time: Duration) -> i64 {
    time.as_nanos().try_into().unwrap_or(i64::MAX)
}
