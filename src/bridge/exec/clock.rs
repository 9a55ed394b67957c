//! The page of memory through which the client reads chip time and tells its deadlines.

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

    /// The chip time at which one of the client's clocks shows `reading`.
    pub fn chip_time_at(&self, clock: libc::clockid_t, reading: Duration) -> Duration {
        let page = self.page();
        let is_realtime = matches!(clock, libc::CLOCK_REALTIME | libc::CLOCK_REALTIME_COARSE);
        let offset = if is_realtime { &page.realtime_offset } else { &page.monotonic_offset };
        let time = nanoseconds(reading).saturating_sub(offset.load(SeqCst));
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

fn nanoseconds(time: Duration) -> i64 {
    time.as_nanos().try_into().unwrap_or(i64::MAX)
}
