//! Operands of which several may read the same stream.

use crate::core::{Context, Operand, Operands};
use crate::services::streams::{Branch, run_together, shared_reader};
use std::cell::Cell;
use xslc_model::{Result, Sequence};

struct Member {
    operand: Operand,
    consumes: bool,
}

pub(crate) struct ForkedOperands {
    members: Vec<Member>,
    has_several_readers: bool,
}

impl ForkedOperands {
    pub fn new(operands: Operands) -> ForkedOperands {
        let members: Vec<_> =
            operands.map(|it| Member { operand: Operand::new(it), consumes: it.consumes() }).collect();
        let has_several_readers = members.iter().filter(|member| member.consumes).count() > 1;
        ForkedOperands { members, has_several_readers }
    }

    pub fn values(&self, cx: &Context) -> Result<Vec<Sequence>> {
        let reader = if self.has_several_readers { shared_reader(cx) } else { None };
        let Some(reader) = reader else {
            return self.members.iter().map(|member| member.operand.get(cx)).collect();
        };
        let mut values = vec![Sequence::EMPTY; self.members.len()];
        let mut branches = Vec::<Branch>::new();
        for (Member { operand, consumes }, value) in self.members.iter().zip(&mut values) {
            if *consumes {
                branches.push(Box::new(move || {
                    *value = operand.get(cx)?;
                    Ok(())
                }));
            } else {
                *value = operand.get(cx)?;
            }
        }
        run_together(cx, &reader, branches, &Cell::new(false))?;
        Ok(values)
    }
}
