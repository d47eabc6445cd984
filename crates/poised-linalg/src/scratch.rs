use std::fmt;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};

/// Working memory for faer, which grows to the largest need and is then reused.
#[derive(Default)]
pub(crate) struct Scratch(Option<MemBuffer>);

impl Scratch {
    pub(crate) fn stack(&mut self, need: StackReq) -> &mut MemStack {
        self.0.take_if(|buffer| !MemStack::new(buffer).can_hold(need));
        MemStack::new(self.0.get_or_insert_with(|| MemBuffer::new(need)))
    }
}

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl fmt::Debug for Scratch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Scratch")
    }
}
