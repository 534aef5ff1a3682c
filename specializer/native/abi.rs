//! The boundary between Rust and generated code. All the crate's `unsafe` is here, but for the two
//! calls of the unsafe functions in this file.
//!
//! Generated code touches the shared words, the rows and statuses of pools, and the unread input.
//! It stays within a pool because it reaches a node only behind a guard on its pool, every node in
//! the graph has a row, and all code is dropped when a row that it uses changes shape. It stays
//! within the input because a guard on [`UNREAD`] comes first. Debug builds check both as they run.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use cranelift_codegen::ir::{AbiParam, Function, types};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetFrontendConfig};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use smallvec::SmallVec;

use super::layout::{CAPACITY, LAST_LOST, LENGTH, Layout, PoolWords, ROWS, STATUSES};
use crate::kernel::Kernel;
use crate::kernel::devices::Stream;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, PoolId};
use crate::kernel::primitives::Primitive;
use crate::specializer::expr::Id;
use crate::specializer::library::Library;
use crate::specializer::words::{ENVIRONMENT, OPERANDS, STREAM_END, TEXT_END, UNREAD, Words};

/// Takes the shared words and the place of a site in the unit. Gives an exit, packed.
type Entry = unsafe extern "C" fn(*mut i64, i64) -> i64;

/// Takes the shared words and one operand.
pub type Helper = unsafe extern "C" fn(*mut i64, i64) -> i64;

/// Generated code counts the words of a pool's rows in 32 bits. This leaves room for them to grow.
const MOST_WORDS: usize = 1 << 31;

/// A module that gives its memory back, which Cranelift's does not do by itself.
struct Mapping(ManuallyDrop<JITModule>);

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the code runs only while it is borrowed, and the module is not used again.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

pub struct Code {
    _mapping: Mapping,
    entry: Entry,
}

// SAFETY: a shared `Code` gives access to its entry alone, and never to the module.
unsafe impl Sync for Code {}

impl Code {
    /// Gives nothing if Cranelift cannot compile the function, or the host refuses to run it.
    ///
    /// # Safety
    /// The function that `build` makes must keep to the memory named at the top of this file.
    pub unsafe fn compile(
        isa: OwnedTargetIsa,
        build: impl FnOnce(&mut Function, TargetFrontendConfig),
    ) -> Option<Code> {
        let module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let mut mapping = Mapping(ManuallyDrop::new(module));
        let module = &mut *mapping.0;
        let mut context = module.make_context();
        context.func.signature.params = vec![AbiParam::new(types::I64); 2];
        context.func.signature.returns = vec![AbiParam::new(types::I64)];
        let function = module.declare_anonymous_function(&context.func.signature).ok()?;
        build(&mut context.func, module.target_config());
        let defined = module.define_function(function, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;
        let address = module.get_finalized_function(function);
        // SAFETY: the function has the signature just given, in the host's calling convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(address) };
        Some(Code { _mapping: mapping, entry })
    }
}

/// A time during which generated code may run, and the shared words speak for the pools and the
/// input. The kernel is told what has become of those when it ends, and before each call.
pub struct Session<'a> {
    kernel: &'a mut Kernel,
    library: &'a Library,
    layout: &'a Layout,
    words: *mut [i64],
    borrow: PhantomData<&'a mut Words>,
}

impl<'a> Session<'a> {
    /// There is none once a pool has outgrown what generated code can address.
    pub fn open(
        kernel: &'a mut Kernel,
        library: &'a Library,
        layout: &'a Layout,
        words: &'a mut Words,
    ) -> Option<Session<'a>> {
        if layout.pools().any(|(pool, _)| kernel.graph.pool(pool).rows.len() > MOST_WORDS) {
            return None;
        }
        let words = std::ptr::from_mut(words.0.as_mut_slice());
        let mut session = Session { kernel, library, layout, words, borrow: PhantomData };
        layout.pools().for_each(|pool| session.publish(pool));
        session.publish_streams();
        Some(session)
    }

    pub fn word(&self, word: u32) -> i64 {
        // SAFETY: the session has all the words on loan, and the index is checked.
        unsafe { (*self.words)[word as usize] }
    }

    fn set_word(&mut self, word: u32, value: i64) {
        // SAFETY: as for `word`.
        unsafe { (*self.words)[word as usize] = value }
    }

    /// Runs generated code from one of its places, and gives its packed exit.
    ///
    /// # Safety
    /// The code must have been made with this session's library, layout and words, and no type
    /// whose rows it uses may have gained a link or a constraint since.
    pub unsafe fn enter(&mut self, code: &Code, place: usize) -> i64 {
        let (words, environment) = (self.words, std::ptr::from_mut(self).expose_provenance());
        // SAFETY: see the top of this file. The helpers get the session back while it is on loan here.
        unsafe {
            (*words)[ENVIRONMENT as usize] = environment as i64;
            (code.entry)(words.cast(), place as i64)
        }
    }

    /// Tells generated code where a pool is now.
    fn publish(&mut self, (id, PoolWords { first, has_statuses }): (PoolId, PoolWords)) {
        let pool = self.kernel.graph.pool_mut(id);
        let mut capacity = pool.rows.len().checked_div(pool.stride).unwrap_or(u32::MAX as usize);
        if has_statuses {
            pool.status_mut(pool.len);
            capacity = capacity.min(pool.statuses.len());
        }
        let words = [
            (ROWS, pool.rows.as_mut_ptr().expose_provenance() as i64),
            (STATUSES, pool.statuses.as_mut_ptr().expose_provenance() as i64),
            (LENGTH, pool.len.into()),
            (CAPACITY, capacity.min(u32::MAX as usize) as i64),
            (LAST_LOST, pool.last_lost),
        ];
        words.into_iter().for_each(|(which, value)| self.set_word(first + which, value));
    }

    /// Tells a pool what generated code has made and lost.
    fn collect(&mut self, (id, PoolWords { first, .. }): (PoolId, PoolWords)) {
        let (len, last_lost) = (self.word(first + LENGTH) as u32, self.word(first + LAST_LOST));
        let pool = self.kernel.graph.pool_mut(id);
        (pool.len, pool.last_lost) = (len, last_lost);
    }

    fn publish_streams(&mut self) {
        if self.layout.has_streams {
            let (input, (text, position)) =
                (self.kernel.devices.input(), self.kernel.devices.text());
            let words = [
                (UNREAD + Stream::Terminal as u32, input.len()),
                (
                    STREAM_END + Stream::Terminal as u32,
                    input.as_ptr_range().end.expose_provenance(),
                ),
                (UNREAD + Stream::Text as u32, text.len()),
                (STREAM_END + Stream::Text as u32, text.as_ptr_range().end.expose_provenance()),
                (TEXT_END, position + text.len()),
            ];
            words.into_iter().for_each(|(word, value)| self.set_word(word, value as i64));
        }
    }

    fn collect_streams(&mut self) {
        if self.layout.has_streams {
            let before = [self.kernel.devices.input().len(), self.kernel.devices.text().0.len()];
            for (stream, before) in Stream::ALL.into_iter().zip(before) {
                let unread = self.word(UNREAD + stream as u32) as usize;
                self.kernel.devices.skip(stream, before - unread);
            }
        }
    }

    fn operands(&self, count: usize) -> SmallVec<[Node; 5]> {
        (OPERANDS..).take(count).map(|word| Node(self.word(word))).collect()
    }

    /// Makes a call, with the kernel brought up to date on what that may look at.
    fn call(&mut self, primitive: Primitive, actor: Actor, arguments: &[Node]) -> Option<Node> {
        let of = match primitive {
            Primitive::Locate => arguments[0].as_type(),
            Primitive::Lose => Some(arguments[0].type_of()),
            _ => None,
        };
        let pools = self.layout.pools_of(of);
        let is_device = matches!(primitive, Primitive::ReadChar | Primitive::WriteChar);
        pools.iter().for_each(|&pool| self.collect(pool));
        is_device.then(|| self.collect_streams());
        let results = self.kernel.apply(primitive, actor, arguments);
        pools.iter().for_each(|&pool| self.publish(pool));
        is_device.then(|| self.publish_streams());
        results.ok().map(|[result, _]| result)
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.layout.pools().for_each(|pool| self.collect(pool));
        self.collect_streams();
    }
}

/// # Safety
/// For generated code only, with the words that it was entered with.
unsafe fn session<'a>(words: *mut i64) -> &'a mut Session<'a> {
    // SAFETY: `enter` has put its session there, and does not use it until the code returns.
    unsafe {
        &mut *std::ptr::with_exposed_provenance_mut(words.add(ENVIRONMENT as usize).read() as usize)
    }
}

/// Computes an expression from the operands in the shared words.
pub unsafe extern "C" fn compute(words: *mut i64, id: i64) -> i64 {
    // SAFETY: generated code passes on the words that it was entered with.
    let session = unsafe { session(words) };
    let expr = &session.library.exprs[Id(id as u32)];
    let ids = expr.operands();
    let place = |id| ids.iter().position(|&known| known == id).unwrap_or(0) as u32;
    expr.compute(session.kernel, |id| Node(session.word(OPERANDS + place(id)))).0
}

/// Makes a trace's call, leaves the result in place of the operands, and tells whether it worked.
pub unsafe extern "C" fn call(words: *mut i64, trace: i64) -> i64 {
    // SAFETY: as for `compute`.
    let session = unsafe { session(words) };
    let call = session.library.traces[trace as usize].residue.call.as_ref();
    let result = call.filter(|_| !session.kernel.should_yield()).and_then(|call| {
        session.call(call.primitive, call.actor, &session.operands(call.arguments.len()))
    });
    result.inspect(|result| session.set_word(OPERANDS, result.0)).is_some().into()
}

/// Calls `note` with so many operands.
pub unsafe extern "C" fn note(words: *mut i64, count: i64) -> i64 {
    // SAFETY: as for `compute`.
    let session = unsafe { session(words) };
    let arguments = session.operands(count as usize);
    session.kernel.apply(Primitive::Note, Actor::at(0), &arguments).is_ok().into()
}

pub unsafe extern "C" fn print(words: *mut i64, character: i64) -> i64 {
    // SAFETY: as for `compute`.
    let session = unsafe { session(words) };
    session.kernel.devices.output().extend(Node(character).as_character());
    0
}
