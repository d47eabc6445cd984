//! Drains one of a program's streams, so that it never blocks on a full pipe.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use super::stopwatch::Stopwatch;

/// At least this many of the last bytes are kept, and at most twice as many.
const KEPT: usize = 32 << 20;

pub(super) struct Capture {
    bytes: Arc<Mutex<Vec<u8>>>,
    /// Disconnects at the stream's end.
    open: mpsc::Receiver<()>,
}

impl Capture {
    pub(super) fn start(stream: Option<impl Read + Send + 'static>, mut log: Option<File>) -> Self {
        let (sender, open) = mpsc::channel();
        let capture = Self { bytes: Arc::default(), open };
        let (Some(mut stream), bytes) = (stream, capture.bytes.clone()) else { return capture };
        thread::spawn(move || {
            let (_sender, mut buffer) = (sender, vec![0; 1 << 16]);
            loop {
                let chunk = match stream.read(&mut buffer) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    Ok(0) | Err(_) => return,
                    Ok(count) => &buffer[..count],
                };
                // A full disk costs the log, but not the evaluation.
                log.take_if(|log| log.write_all(chunk).is_err());
                keep(&mut bytes.lock().unwrap_or_else(PoisonError::into_inner), chunk);
            }
        });
        capture
    }

    /// What has come by the stream's end or the limit: a process left in the background may hold
    /// it open.
    pub(super) fn finish(self, limit: &mut Stopwatch) -> Vec<u8> {
        let _ = limit.receive(&self.open, || false);
        std::mem::take(&mut self.bytes.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

fn keep(bytes: &mut Vec<u8>, chunk: &[u8]) {
    bytes.extend_from_slice(chunk);
    if bytes.len() > 2 * KEPT {
        // The first four bytes stay, to show the encoding. The `????` keeps the cut line from being
        // read as a value.
        bytes.splice(4..KEPT, *b"????");
    }
}
