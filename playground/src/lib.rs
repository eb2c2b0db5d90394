//! The Talos library as a WebAssembly module. It reads one request as JSON, and answers with a stream of events.

mod event;
mod host;
mod request;
mod tasks;
mod utf16;
