//! The numbers that `poised ask` has given to points, in a file beside the journal.
//!
//! The journal alone says which points wait. This file only lets a number stand for a point from
//! one command to the next, and makes commands that come at once take turns.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// A line of the file. A later one with the same number replaces it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ticket {
    pub(super) number: usize,
    pub(super) x: Vec<f64>,
    pub(super) asked: SystemTime,
    /// The problem's digest when its input files were written.
    pub(super) problem: String,
    pub(super) is_told: bool,
}

pub(super) struct Register {
    path: PathBuf,
    file: File,
    pub(super) tickets: Vec<Ticket>,
}

impl Register {
    /// Waits for its turn, which lasts until it is dropped.
    pub(super) fn open(journal: &Path) -> Result<Self, Error> {
        let mut path = journal.as_os_str().to_owned();
        path.push(".asked");
        let path = PathBuf::from(path);
        let open = || {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let mut file = File::options().read(true).append(true).create(true).open(&path)?;
            // Where the file system has no locks, opening the journal warns of it.
            let _ = file.lock();
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            if bytes.last().is_some_and(|last| *last != b'\n') {
                // A line torn by a crash was never printed. It must not spoil the next.
                file.write_all(b"\n")?;
            }
            Ok((file, bytes))
        };
        let (file, bytes) = open().map_err(Error::writing(&path))?;
        let mut register = Self { path, file, tickets: Vec::new() };
        let lines = bytes.split(|byte| *byte == b'\n');
        lines
            .filter_map(|line| serde_json::from_slice(line).ok())
            .for_each(|ticket| register.note(ticket));
        Ok(register)
    }

    pub(super) fn last_number(&self) -> usize {
        self.tickets.iter().map(|ticket| ticket.number).max().unwrap_or(0)
    }

    /// Puts the ticket on disk.
    pub(super) fn write(&mut self, ticket: Ticket) -> Result<(), Error> {
        let line = serde_json::to_string(&ticket).map_err(std::io::Error::other);
        line.and_then(|line| self.file.write_all((line + "\n").as_bytes()))
            .map_err(Error::writing(&self.path))?;
        // The journal has warned if the file system cannot do this.
        let _ = self.file.sync_data();
        self.note(ticket);
        Ok(())
    }

    fn note(&mut self, ticket: Ticket) {
        match self.tickets.iter_mut().rfind(|known| ticket.is_told && known.number == ticket.number)
        {
            Some(known) => *known = ticket,
            None => self.tickets.push(ticket),
        }
    }
}
