//! `char`, `position` and `note`. The terminal and the text being loaded are buffers that a trace
//! reads ahead in and adds to. Any other device is left to the kernel.

use super::{Recorded, Recorder, Value, require};
use crate::kernel::devices::Stream;
use crate::kernel::level::Actor;
use crate::kernel::node::Type;
use crate::kernel::primitives::Primitive;
use crate::kernel::vocabulary::UNDEF;
use crate::specializer::expr::Expr;
use crate::specializer::range::Range;

/// How many devices a link may use at one site and still know which.
const MOST_DEVICES: usize = 4;

/// The bytes of UTF-8 that are whole characters.
const ASCII: Range = Range::new(0, 127);

impl Recorder<'_> {
    pub(super) fn read_char(&mut self, actor: Actor, device: Value) -> Recorded<Value> {
        if self.try_pin(device, MOST_DEVICES)?
            && self.recording.residue.call.is_none()
            && let Some(stream) = self.context.kernel.devices.stream(device.now)
        {
            let earlier = self.recording.residue.consumed[stream as usize];
            let unread = self.derive([], |[]| Expr::Unread(stream));
            if self.within(unread, Range::new(i64::from(earlier) + 1, i64::MAX))? {
                let code = self.derive([], |[]| Expr::Ahead(stream, earlier));
                if stream == Stream::Terminal || self.within(code, ASCII)? {
                    self.recording.residue.consumed[stream as usize] += 1;
                    return Ok(self.offset(code, Range::CHARACTERS.low));
                }
            }
        }
        self.call(Primitive::ReadChar, actor, &[device])
    }

    pub(super) fn write_char(
        &mut self,
        actor: Actor,
        [device, head]: [Value; 2],
    ) -> Recorded<Value> {
        let devices = &self.context.kernel.devices;
        if !(self.try_pin(device, MOST_DEVICES)? && devices.is_terminal(device.now)) {
            return self.call(Primitive::WriteChar, actor, &[device, head]);
        }
        require(self.has_type(head, Type::CHAR)? && self.within(head, Range::CHARACTERS)?)?;
        let character = self.id(self.resolve(head));
        self.recording.residue.output.push(character);
        Ok(UNDEF.into())
    }

    pub(super) fn position(&mut self) -> Recorded<Value> {
        require(self.recording.residue.call.is_none())?;
        let before = self.derive([], |[]| Expr::Position);
        Ok(self.offset(before, self.recording.residue.consumed[Stream::Text as usize].into()))
    }

    pub(super) fn note(&mut self, actor: Actor, arguments: &[Value]) -> Value {
        let note = self.call_of(Primitive::Note, actor, arguments);
        self.recording.residue.notes.push(note);
        UNDEF.into()
    }
}
