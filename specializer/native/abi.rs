//! The boundary between Rust and generated code, and the only `unsafe` in the crate.
//!
//! Generated code touches the shared words and the rows of pools, and nothing else. It stays within
//! the rows because it reaches a node only behind a guard on its pool, every node in the graph has
//! a row, and all code is dropped when any row changes shape.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use cranelift_codegen::ir::{AbiParam, Function, types};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetFrontendConfig};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, PoolId};
use crate::kernel::vocabulary::UNDEF;
use crate::specializer::expr::Id;
use crate::specializer::library::Library;
use crate::specializer::trace::SiteId;
use crate::specializer::words::{ENVIRONMENT, OPERANDS, Words};

/// A pool's words: the address of its rows, its count of nodes, and the count that it has rows for.
pub const ROWS: u32 = 0;
pub const LENGTH: u32 = 1;
pub const CAPACITY: u32 = 2;

/// A table of answers has this many pairs of a question and its answer.
pub const ANSWERS: usize = 256;
/// No node is this word, so it marks an empty pair.
const NO_QUESTION: i64 = i64::MIN;

/// Takes the shared words and the place of a site in the unit. Gives an [`Exit`], packed.
type Entry = unsafe extern "C" fn(*mut i64, i64) -> i64;

/// Takes the shared words and one operand.
pub type Helper = unsafe extern "C" fn(*mut i64, i64) -> i64;

pub struct Exit {
    pub site: SiteId,
    /// Whether the unit has the site, but none of its traces there fitted.
    pub missed: bool,
}

impl Exit {
    pub fn packed(self) -> i64 {
        self.site as i64 * 2 + i64::from(self.missed)
    }
}

pub struct Code {
    module: ManuallyDrop<JITModule>,
    entry: Entry,
}

// SAFETY: a shared `Code` gives access to its entry alone, and never to the module.
unsafe impl Sync for Code {}

impl Code {
    pub fn compile(
        isa: OwnedTargetIsa,
        build: impl FnOnce(&mut Function, TargetFrontendConfig),
    ) -> Option<Code> {
        let mut module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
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
        Some(Code { module: ManuallyDrop::new(module), entry })
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: the code runs only while it is borrowed, and the module is not used again.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

/// Which of the shared words generated code has been told to look at.
#[derive(Default)]
pub struct Layout {
    pools: IndexMap<PoolId, u32, FxBuildHasher>,
    answers: IndexMap<Id, u32, FxBuildHasher>,
}

impl Layout {
    /// The first of a pool's words.
    pub fn pool(&mut self, words: &mut Words, pool: PoolId) -> u32 {
        *self.pools.entry(pool).or_insert_with(|| words.reserve(3))
    }

    /// The first word of the table that remembers the values of an expression.
    pub fn answers(&mut self, words: &mut Words, id: Id) -> u32 {
        *self.answers.entry(id).or_insert_with(|| {
            let table = words.reserve(2 * ANSWERS);
            words.0[table as usize..].fill(NO_QUESTION);
            table
        })
    }

    pub fn forget_answers(&self, words: &mut Words) {
        for &table in self.answers.values() {
            words.0[table as usize..][..2 * ANSWERS].fill(NO_QUESTION);
        }
    }

    pub fn open<'a>(
        &'a self,
        kernel: &'a mut Kernel,
        library: &'a Library,
        words: &'a mut Words,
    ) -> Session<'a> {
        let mut session = Session {
            kernel,
            library,
            layout: self,
            words: words.0.as_mut_ptr(),
            borrow: PhantomData,
        };
        self.pools.iter().for_each(|pool| session.publish(pool));
        session
    }
}

/// A time during which generated code may run, and the shared words speak for the pools.
pub struct Session<'a> {
    kernel: &'a mut Kernel,
    library: &'a Library,
    layout: &'a Layout,
    words: *mut i64,
    borrow: PhantomData<&'a mut Words>,
}

impl Session<'_> {
    pub fn word(&self, word: u32) -> i64 {
        // SAFETY: only reserved words are asked for, and the session has them all on loan.
        unsafe { self.words.add(word as usize).read() }
    }

    fn set_word(&mut self, word: u32, value: i64) {
        // SAFETY: as for `word`.
        unsafe { self.words.add(word as usize).write(value) }
    }

    pub fn enter(&mut self, code: &Code, place: usize) -> Exit {
        let (words, environment) = (self.words, std::ptr::from_mut(self).expose_provenance());
        // SAFETY: see the top of this file. The helpers get the session back while it is on loan here.
        let packed = unsafe {
            words.add(ENVIRONMENT as usize).write(environment as i64);
            (code.entry)(words, place as i64)
        };
        Exit { site: packed as usize / 2, missed: packed % 2 == 1 }
    }

    /// Tells generated code where a pool is now, given the first of its words.
    fn publish(&mut self, (&id, &first): (&PoolId, &u32)) {
        let pool = self.kernel.graph.pool_mut(id);
        let capacity = pool.rows.len().checked_div(pool.stride).unwrap_or(usize::MAX);
        // The place of a lost node must be used first, and that takes more than counting.
        let most = if pool.free.is_empty() { u32::MAX } else { pool.len };
        let (rows, length) = (pool.rows.as_mut_ptr().expose_provenance(), pool.len);
        self.set_word(first + ROWS, rows as i64);
        self.set_word(first + LENGTH, length.into());
        self.set_word(first + CAPACITY, capacity.min(most as usize) as i64);
    }

    /// Tells a pool how many nodes generated code has made.
    fn collect(&mut self, (&id, &first): (&PoolId, &u32)) {
        self.kernel.graph.pool_mut(id).len = self.word(first + LENGTH) as u32;
    }

    fn operands(&self, count: usize) -> SmallVec<[Node; 4]> {
        (OPERANDS..).take(count).map(|word| Node(self.word(word))).collect()
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.layout.pools.iter().for_each(|pool| self.collect(pool));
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
    expr.compute(session.kernel, &session.operands(expr.operands().len())).unwrap_or(UNDEF).0
}

/// Makes a trace's call, leaves the results in place of the operands, and tells whether it worked.
pub unsafe extern "C" fn call(words: *mut i64, trace: i64) -> i64 {
    // SAFETY: as for `compute`.
    let session = unsafe { session(words) };
    let Some(call) = &session.library.traces[trace as usize].residue.call else { return 0 };
    if session.kernel.should_yield() {
        return 0;
    }
    let arguments = session.operands(call.arguments.len());
    let pool = call.pool.and_then(|id| session.layout.pools.get_key_value(&id));
    pool.into_iter().for_each(|pool| session.collect(pool));
    let outcome = session.kernel.apply(call.primitive, call.actor, &arguments);
    pool.into_iter().for_each(|pool| session.publish(pool));
    for (word, result) in (OPERANDS..).zip(outcome.iter().flatten()) {
        session.set_word(word, result.0);
    }
    outcome.is_ok().into()
}

pub unsafe extern "C" fn print(words: *mut i64, character: i64) -> i64 {
    // SAFETY: as for `compute`.
    let session = unsafe { session(words) };
    session.kernel.devices.output().extend(Node(character).as_character());
    0
}
