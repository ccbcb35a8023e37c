//! Calls of templates and functions: frames, depth, and tail calls.

use crate::context::{Argument, Context, Continuation, Frame, Passed, State, Variable};
use crate::output::Output;
use crate::package::{Unit, wrong_kind};
use crate::run::Run;
use hashbrown::HashMap;
use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::tree::NodeKey;
use xslc_model::{AtomicType, Error, Item, QName, Result, Sequence, StackFrame, Str};

/// The stack that the code between two checks may use.
pub(crate) const RED_ZONE: usize = if cfg!(debug_assertions) { 1 << 20 } else { 256 << 10 };
const SEGMENT: usize = 16 << 20;
/// The start of a segment, which is often all that is used. Beyond it, huge pages spare a recursion most of its faults.
const SHALLOW: usize = 512 << 10;
/// The most frames that an error lists.
const SHOWN_FRAMES: usize = 20;

#[inline(always)]
pub(crate) fn stack_pointer() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// The addresses at which the stack need not grow. On any other stack, such as a segment that a library made, it
/// is not known what is left.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    floor: usize,
    size: usize,
}

impl Room {
    pub fn below(top: usize, size: usize) -> Room {
        Room { floor: top.saturating_sub(size), size: size + RED_ZONE }
    }

    pub fn current() -> Room {
        // Asking the system about the main thread reads `/proc`, so a safe guess stands in.
        let is_main = std::thread::current().name() == Some("main") && cfg!(target_os = "linux");
        let is_ample = is_main && xslc_model::stack::is_main_stack_ample();
        Room::below(
            stack_pointer(),
            if is_ample { 512 << 10 } else { stacker::remaining_stack().unwrap_or(0).saturating_sub(RED_ZONE) },
        )
    }
}

impl Run<'_> {
    #[inline]
    pub fn with_stack<T>(&self, body: impl FnOnce() -> T) -> T {
        let room = self.room.get();
        if stack_pointer().wrapping_sub(room.floor) < room.size { body() } else { self.on_new_stack(body) }
    }

    #[cold]
    #[inline(never)]
    fn on_new_stack<T>(&self, body: impl FnOnce() -> T) -> T {
        stacker::grow(SEGMENT, || {
            let outer = self.room.replace(Room::below(stack_pointer(), SEGMENT - RED_ZONE));
            let deep_part = std::ptr::without_provenance_mut(stack_pointer() - (SEGMENT - RED_ZONE));
            xslc_allocator::prefer_huge_pages(deep_part, SEGMENT - RED_ZONE - SHALLOW);
            let result = body();
            self.room.set(outer);
            result
        })
    }

    /// Counts one level of recursion around `body`.
    #[inline]
    pub fn deeper<T>(&self, body: impl FnOnce() -> Result<T>) -> Result<T> {
        let depth = self.depth.get();
        if depth >= self.settings.max_depth {
            return Err(too_deep(self.settings.max_depth));
        }
        self.check_limits()?;
        self.depth.set(depth + 1);
        let result = self.with_stack(body);
        self.depth.set(depth);
        result
    }
}

#[cold]
pub(crate) fn too_deep(limit: u32) -> Error {
    Error::limit(format!("calls nest more deeply than the limit of {limit}"))
        .with_hint("look for a recursion that does not end, or raise the limit with `--max-depth`")
}

#[inline]
fn merge_tunnel<'a>(own: &'a [(Arc<QName>, Sequence)], inherited: &'a [Argument<'a>]) -> Cow<'a, [Argument<'a>]> {
    if own.is_empty() {
        return Cow::Borrowed(inherited);
    }
    let kept = inherited.iter().filter(|(name, _)| own.iter().all(|(own, _)| **own != **name));
    own.iter().map(|(name, value)| (&**name, value.clone())).chain(kept.cloned()).collect()
}

#[inline(never)]
fn on_stack<const N: usize, T>(body: &mut dyn FnMut(&[Variable]) -> T) -> T {
    body(&[const { RefCell::new(None) }; N])
}

/// Calls `body` with a frame of at least `count` empty slots; small ones need no allocation.
#[inline]
pub(crate) fn with_slots<T>(count: u32, mut body: impl FnMut(&[Variable]) -> T) -> T {
    match count {
        0 => body(&[]),
        1..=2 => on_stack::<2, T>(&mut body),
        3..=6 => on_stack::<6, T>(&mut body),
        7..=16 => on_stack::<16, T>(&mut body),
        _ => body(&vec![RefCell::new(None); count as usize]),
    }
}

/// An argument of a memo function, by identity.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Node(NodeKey),
    Atomic(AtomicType, Str),
    EndOfArgument,
}

type Memo = RefCell<HashMap<Vec<Identity>, Sequence>>;

fn identities(arguments: &[Sequence]) -> Option<Vec<Identity>> {
    let identity = |item: &Item| match item {
        Item::Node(node) => Some(Identity::Node(node.key())),
        Item::Atomic(xslc_model::Atomic::QName(name)) => {
            Some(Identity::Atomic(AtomicType::QName, format!("{} {}", name.lexical(), name.uri()).into()))
        }
        Item::Atomic(value) => Some(Identity::Atomic(value.atomic_type(), value.lexical().into())),
        _ => None,
    };
    let of = |argument: &Sequence| {
        argument.iter().map(|item| identity(&item)).chain([Some(Identity::EndOfArgument)]).collect::<Vec<_>>()
    };
    arguments.iter().flat_map(of).collect()
}

impl Context<'_> {
    /// Runs `body` in a new frame for a component.
    #[inline]
    pub fn enter<T>(
        &self,
        id: ComponentId,
        unit: &Unit,
        arguments: &[Argument],
        mut body: impl FnMut(&Context) -> Result<T>,
    ) -> Result<T> {
        let timing = self.run.profiler.map(|profiler| profiler.start(id));
        let result = self.run.deeper(|| {
            with_slots(unit.code.body.slots, |slots| {
                body(&Context { frame: &Frame::new(slots, arguments), deferred: None, ..*self })
            })
        });
        drop(timing);
        result.map_err(|error| self.add_frame(error, unit))
    }

    #[cold]
    fn add_frame(&self, mut error: Error, unit: &Unit) -> Error {
        let location = self.run.package.locate(unit.place());
        let frame = StackFrame { description: unit.declaration.describe(), location: location.clone() };
        if error.stack.len() < SHOWN_FRAMES && error.stack.last() != Some(&frame) {
            error.stack.push(frame);
        }
        error.at(location)
    }

    /// Runs a template, and gives what it left for its caller to call.
    #[inline]
    pub fn run_template(
        &self,
        id: ComponentId,
        arguments: &[Argument],
        out: &mut Output,
    ) -> Result<Option<Box<Continuation>>> {
        let unit = self.run.package.unit(id)?;
        if unit.does_nothing() {
            return Ok(None);
        }
        let body = unit.push(self.run.package);
        self.enter(id, unit, arguments, |cx| body.call(cx, out).map(|_| cx.frame.next.take()))
    }

    #[inline]
    pub fn call_template(&self, id: ComponentId, arguments: &[Argument], out: &mut Output) -> Result<()> {
        match self.run_template(id, arguments, out)? {
            None => Ok(()),
            Some(next) => self.continue_with(*next, out),
        }
    }

    /// Makes tail calls until none is left.
    #[inline(never)]
    pub fn continue_with(&self, mut next: Continuation, out: &mut Output) -> Result<()> {
        let (mut state, mut moved_to) = (*self.state, None);
        let mut tunnelled: Vec<(Arc<QName>, Sequence)> = Vec::new();
        for count in 0u64.. {
            if self.run.settings.counts_tail_calls
                && count + u64::from(self.run.depth.get()) >= u64::from(self.run.settings.max_depth)
            {
                return Err(too_deep(self.run.settings.max_depth));
            }
            let (template, Passed { names, mut values, tunnel }) = match next {
                Continuation::Template(id, arguments) => (Some(id), arguments),
                Continuation::Rules(mode, item, arguments) => {
                    state.mode = mode;
                    state.rule = self.find_rule(mode, &item, 0, None)?;
                    moved_to = Some(item);
                    (state.rule.map(|(rule, _)| rule.template), arguments)
                }
                Continuation::Function(..) => return Err(wrong_kind("a template")),
            };
            let cx = moved_to.as_ref().map_or(*self, |item| self.with_focus(item, 1, 1));
            for (name, value) in tunnel {
                tunnelled.retain(|(earlier, _)| *earlier != name);
                tunnelled.push((name, value.settled()));
            }
            let (mut state, merged) = (state, merge_tunnel(&tunnelled, self.state.tunnel));
            state.tunnel = &merged;
            let (cx, mut arguments) = (cx.with_state(&state), smallvec::SmallVec::<[Argument; 6]>::new());
            for (name, value) in names.iter().zip(&mut values) {
                arguments.push((name, std::mem::take(value).settled()));
            }
            let Some(template) = template else { return cx.built_in_rule(&arguments, out) };
            match cx.run_template(template, &arguments, out)? {
                Some(further) => next = *further,
                None => break,
            }
        }
        Ok(())
    }

    /// Calls `body` with no focus and nothing current, as in a function.
    #[inline]
    pub fn in_function<T>(&self, body: impl FnOnce(&Context) -> T) -> T {
        let state = State { mode: self.run.package.manifest.unnamed_mode, ..self.state.detached() };
        body(&Context { item: None, state: &state, ..*self })
    }

    /// Puts the arguments of a function in its frame.
    #[inline]
    pub fn take_arguments(&self, arguments: &mut [Sequence]) -> Result<()> {
        (0..).zip(arguments).try_for_each(|(slot, argument)| self.set(slot, Some(std::mem::take(argument))))
    }

    /// Calls a stylesheet function with arguments that match its signature.
    pub fn call_function(&self, id: ComponentId, arguments: &mut [Sequence]) -> Result<Sequence> {
        let Declaration::Function { memo, .. } = self.run.package.unit(id)?.declaration else {
            return Err(wrong_kind("a function"));
        };
        let Some(key) = memo.then(|| identities(arguments)).flatten() else { return self.run_function(id, arguments) };
        let memo = self.run.site::<Memo>(u64::from(id));
        if let Some(known) = memo.borrow().get(&key) {
            return Ok(known.clone());
        }
        let result = self.run_function(id, arguments)?;
        memo.borrow_mut().insert(key, result.clone());
        Ok(result)
    }

    #[inline]
    fn run_function(&self, id: ComponentId, arguments: &mut [Sequence]) -> Result<Sequence> {
        self.in_function(|cx| {
            let once = |id, arguments: &mut [Sequence]| {
                let unit = cx.run.package.unit(id)?;
                let body = unit.value(cx.run.package);
                cx.enter(id, unit, &[], |cx| {
                    cx.take_arguments(arguments)?;
                    Ok((body.get(cx)?, cx.frame.next.take()))
                })
            };
            let mut outcome = once(id, arguments)?;
            while let Some(next) = outcome.1 {
                let Continuation::Function(id, mut arguments) = *next else { return Err(wrong_kind("a function")) };
                arguments.iter_mut().for_each(Sequence::settle);
                outcome = once(id, &mut arguments)?;
            }
            Ok(outcome.0)
        })
    }
}
