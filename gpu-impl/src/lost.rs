//! Turns the loss of a device, as after a watchdog's reset, into an error.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};

use crate::Error;

/// Set once a device is lost, which is for good.
#[derive(Clone, Default)]
pub struct Lost(Arc<AtomicBool>);

impl Lost {
    pub fn watch(device: &wgpu::Device) -> Self {
        let lost = Self::default();
        let flag = lost.0.clone();
        device.set_device_lost_callback(move |reason, _| {
            if reason != wgpu::DeviceLostReason::Destroyed {
                flag.store(true, Ordering::Relaxed);
                silence_failed_waits();
            }
        });
        lost
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Lost) } else { Ok(()) }
    }

    /// Waits for all the work that has been submitted to the device.
    pub fn wait(&self, device: &wgpu::Device) -> Result<(), Error> {
        let poll = || device.poll(wgpu::PollType::wait_indefinitely());
        let polled = panic::catch_unwind(AssertUnwindSafe(poll));
        self.check()?;
        polled.unwrap_or_else(|other| panic::resume_unwind(other)).map(drop).map_err(Error::device)
    }
}

/// wgpu reports a loss during a wait only by panicking. [`Lost::wait`] makes an error of that panic,
/// so it is not printed. Every other one still is.
fn silence_failed_waits() {
    static ONCE: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    ONCE.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !panic.payload_as_str().is_some_and(|text| text.contains("Device::poll")) {
                print(panic);
            }
        }));
    });
}
