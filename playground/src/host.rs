//! The border with JavaScript, whose side is `page/worker/instance.ts`.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::panic;
use std::time::Duration;

use talos::services::Platform;

use crate::event::Event;
use crate::tasks;

/// The stack in linear memory. The library cannot tell how much is left of the first one, so it is given another.
const STACK: usize = 4 << 20;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
    fn read_request(buffer: *mut u8);
    fn write_event(json: *const u8, length: usize);
    /// Calls [`enter`] with `level`, before it returns.
    fn on_new_stack(level: *mut c_void);
}

pub fn now() -> Duration {
    Duration::from_secs_f64(milliseconds() / 1e3)
}

/// Gives the bytes that it took.
pub fn send(event: &Event) -> usize {
    let json = serde_json::to_vec(event).expect("an event has no map with odd keys");
    // SAFETY: the host reads just these bytes, and keeps no pointer.
    unsafe { write_event(json.as_ptr(), json.len()) };
    json.len()
}

/// Carries out the request that the host holds, which is `length` bytes long.
#[unsafe(no_mangle)]
extern "C" fn serve(length: usize) {
    panic::set_hook(Box::new(|panic| _ = send(&Event::Fault { text: panic.to_string() })));
    // SAFETY: the level outlives the call.
    Platform { now, on_new_stack: |mut level| unsafe { on_new_stack((&raw mut level).cast()) } }.install();
    let mut json = vec![0; length];
    // SAFETY: the host writes `length` bytes.
    unsafe { read_request(json.as_mut_ptr()) };
    match serde_json::from_slice(&json) {
        Ok(request) => stacker::grow(STACK, || tasks::carry_out(&request)),
        Err(error) => _ = send(&Event::Fault { text: format!("the request is malformed: {error}") }),
    }
}

#[unsafe(no_mangle)]
extern "C" fn enter(level: &mut &mut dyn FnMut()) {
    level();
}
