//! The control flow of a unit. The traces of a site become a tree that tests shared guards once.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, Function, InstBuilder, MemFlagsData, SigRef, Signature, Value, types,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch, Variable};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::abi::{self, Exit, LENGTH, Layout};
use super::{Sites, carried, runnable};
use crate::kernel::Kernel;
use crate::specializer::expr::{Guard, Id};
use crate::specializer::library::Library;
use crate::specializer::trace::{Trace, TraceId};
use crate::specializer::words::{CLOCK, COUNTS, FUEL, OPERANDS, Words};

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub kernel: &'a Kernel,
    pub library: &'a Library,
    pub words: &'a mut Words,
    pub layout: &'a mut Layout,
    /// The address of the shared words.
    pub base: Value,
    pub helper: SigRef,
    /// What has been computed on the way from the site to the current block.
    pub values: IndexMap<Id, Value, FxBuildHasher>,
    sites: &'a Sites,
    blocks: Vec<Block>,
    /// For each site, the loads whose values its block takes as parameters.
    carried: Vec<Vec<Id>>,
    /// Takes a packed exit, and returns it.
    leave: Block,
    fuel: Variable,
    clock: Variable,
    margin: i64,
}

pub fn unit(
    function: &mut Function,
    config: TargetFrontendConfig,
    kernel: &Kernel,
    library: &Library,
    words: &mut Words,
    layout: &mut Layout,
    sites: &Sites,
) {
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(function, &mut context);
    let mut helper = Signature::new(config.default_call_conv);
    (helper.params, helper.returns) =
        (vec![AbiParam::new(types::I64); 2], vec![AbiParam::new(types::I64)]);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (base, place) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    let mut emitter = Emitter {
        helper: builder.import_signature(helper),
        blocks: sites.iter().map(|_| builder.create_block()).collect(),
        carried: sites.iter().map(|&site| carried::at(library, site)).collect(),
        leave: builder.create_block(),
        fuel: builder.declare_var(types::I64),
        clock: builder.declare_var(types::I64),
        margin: super::margin(library, sites),
        values: IndexMap::default(),
        builder,
        kernel,
        library,
        words,
        layout,
        base,
        sites,
    };
    emitter.prologue(place);
    (0..sites.len()).for_each(|place| emitter.site(place));
    emitter.epilogue();
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(config);
}

impl Emitter<'_> {
    fn prologue(&mut self, place: Value) {
        self.builder.append_block_param(self.leave, types::I64);
        for (variable, word) in [(self.fuel, FUEL), (self.clock, CLOCK)] {
            let value = self.word(word);
            self.builder.def_var(variable, value);
        }
        let entries: Vec<Block> = self.blocks.iter().map(|_| self.builder.create_block()).collect();
        let mut switch = Switch::new();
        for (place, &entry) in entries.iter().enumerate().skip(1) {
            switch.set_entry(place as u128, entry);
        }
        switch.emit(&mut self.builder, place, entries[0]);
        for (place, entry) in entries.into_iter().enumerate() {
            for _ in &self.carried[place] {
                self.builder.append_block_param(self.blocks[place], types::I64);
            }
            self.builder.switch_to_block(entry);
            self.builder.set_cold_block(entry);
            let arguments = self.arguments(None, place);
            self.builder.ins().jump(self.blocks[place], &arguments);
        }
    }

    fn epilogue(&mut self) {
        self.builder.switch_to_block(self.leave);
        self.builder.set_cold_block(self.leave);
        for (variable, word) in [(self.fuel, FUEL), (self.clock, CLOCK)] {
            let value = self.builder.use_var(variable);
            self.set_word(word, value);
        }
        let exit = self.builder.block_params(self.leave)[0];
        self.builder.ins().return_(&[exit]);
    }

    fn site(&mut self, place: usize) {
        let site = self.sites[place];
        let miss = self.builder.create_block();
        self.builder.switch_to_block(self.blocks[place]);
        let parameters = self.builder.block_params(self.blocks[place]).iter().copied();
        self.values = self.carried[place].iter().copied().zip(parameters).collect();
        let mut traces: Vec<TraceId> = runnable(self.library, site).collect();
        traces.sort_by_key(|&id| std::cmp::Reverse(self.library.traces[id].runs));
        self.tree(&traces, 0, miss, miss);
        self.builder.switch_to_block(miss);
        self.builder.set_cold_block(miss);
        self.exit(Exit { site, missed: true });
    }

    /// Emits traces that agree on their first `depth` guards. Where none fits, goes to `otherwise`.
    fn tree(&mut self, traces: &[TraceId], mut depth: usize, otherwise: Block, miss: Block) {
        let library = self.library;
        let guard =
            |id: TraceId, depth: usize| library.traces[id].residue.guards.get(depth).copied();
        let mut rest = traces.to_vec();
        loop {
            let Some(first) = guard(rest[0], depth) else { return self.commit(rest[0], miss) };
            let with = |wanted: Guard, rest: &mut Vec<TraceId>| -> Vec<TraceId> {
                rest.extract_if(.., |id| guard(*id, depth) == Some(wanted)).collect()
            };
            let agreeing = with(first, &mut rest);
            let opposed = with(Guard { holds: !first.holds, ..first }, &mut rest);
            let others = if rest.is_empty() { otherwise } else { self.builder.create_block() };
            let alternative = if opposed.is_empty() { others } else { self.builder.create_block() };
            self.branch(first, alternative);
            if opposed.is_empty() && rest.is_empty() {
                (rest, depth) = (agreeing, depth + 1);
                continue;
            }
            let shared = self.values.len();
            self.tree(&agreeing, depth + 1, others, miss);
            self.values.truncate(shared);
            if !opposed.is_empty() {
                self.builder.switch_to_block(alternative);
                self.tree(&opposed, depth + 1, others, miss);
                self.values.truncate(shared);
            }
            if rest.is_empty() {
                return;
            }
            self.builder.switch_to_block(others);
        }
    }

    /// Goes on in a new block if a guard holds.
    fn branch(&mut self, guard: Guard, otherwise: Block) {
        let condition = self.test(guard.test);
        let next = self.builder.create_block();
        let (yes, no) = if guard.holds { (next, otherwise) } else { (otherwise, next) };
        self.builder.ins().brif(condition, yes, &[], no, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    fn commit(&mut self, id: TraceId, miss: Block) {
        let trace = &self.library.traces[id];
        trace.inputs.iter().for_each(|&input| _ = self.value(input));
        if let Some(call) = &trace.residue.call {
            self.pass(&call.arguments);
            let worked = self.call_with(abi::call, id as i64);
            let next = self.builder.create_block();
            self.builder.ins().brif(worked, next, &[], miss, &[]);
            self.builder.switch_to_block(next);
        }
        // A helper may overwrite the results of the call, so everything is computed first.
        let stored = trace.plan.eager.iter().map(|store| store.value);
        let needed = stored.chain(trace.saves.iter().chain(&trace.residue.output).copied());
        needed.for_each(|id| _ = self.value(id));
        for store in &trace.plan.eager {
            let value = self.value(store.value);
            let (address, offset) = self.address(store.origin, store.pool, store.slot);
            self.builder.ins().store(MemFlagsData::trusted(), value, address, offset);
        }
        for &(pool, count) in &trace.residue.fresh {
            let length = self.layout.pool(self.words, pool) + LENGTH;
            self.add_to_word(length, count.into());
        }
        for &character in &trace.residue.output {
            let character = self.value(character);
            self.call(abi::print, character);
        }
        self.post(trace);
        self.go_on(trace);
    }

    /// Counts a trace's rules and fills its mailbox.
    fn post(&mut self, trace: &Trace) {
        let residue = &trace.residue;
        for level in 1..residue.counts.len() - 1 {
            self.add_to_word(COUNTS + level as u32, residue.counts[level] as i64);
        }
        self.add_to_variable(self.fuel, -(residue.steps() as i64));
        let now = self.add_to_variable(self.clock, residue.ticks() as i64);
        self.set_word(trace.mailbox, now);
        for (word, &save) in (trace.mailbox + 1..).zip(&trace.saves) {
            let value = self.value(save);
            self.set_word(word, value);
        }
    }

    /// Every loop has a jump to an earlier place, and only such a jump checks the fuel.
    fn go_on(&mut self, trace: &Trace) {
        let site = trace.next.unwrap_or(trace.site);
        let exit = Exit { site, missed: false };
        let Some(place) = self.sites.get_index_of(&site) else { return self.exit(exit) };
        let arguments = self.arguments(Some(trace), place);
        if Some(place) > self.sites.get_index_of(&trace.site) {
            self.builder.ins().jump(self.blocks[place], &arguments);
            return;
        }
        let fuel = self.builder.use_var(self.fuel);
        let enough = self.compare(IntCC::SignedGreaterThanOrEqual, fuel, self.margin);
        let spent = self.builder.create_block();
        self.builder.ins().brif(enough, self.blocks[place], &arguments, spent, &[]);
        self.builder.switch_to_block(spent);
        self.builder.set_cold_block(spent);
        self.exit(exit);
    }

    /// The values to carry to a site: those that a trace has at hand, and the rest from the graph.
    fn arguments(&mut self, from: Option<&Trace>, place: usize) -> Vec<BlockArg> {
        let loads = self.carried[place].clone();
        let argument = |load: Id| {
            let left = from.and_then(|trace| carried::after(&self.library.exprs, trace, load));
            let at_hand = left.filter(|&value| value != load || self.values.contains_key(&load));
            BlockArg::from(match at_hand {
                Some(value) => self.value(value),
                None => self.load(load),
            })
        };
        loads.into_iter().map(argument).collect()
    }

    fn exit(&mut self, exit: Exit) {
        let packed = self.constant(exit.packed());
        self.builder.ins().jump(self.leave, &[packed.into()]);
    }

    /// Puts values where a helper looks for its operands.
    pub fn pass(&mut self, operands: &[Id]) {
        let values: Vec<Value> = operands.iter().map(|&id| self.value(id)).collect();
        (OPERANDS..).zip(values).for_each(|(word, value)| self.set_word(word, value));
    }

    fn add_to_variable(&mut self, variable: Variable, amount: i64) -> Value {
        let before = self.builder.use_var(variable);
        let after = self.builder.ins().iadd_imm_s(before, amount);
        self.builder.def_var(variable, after);
        after
    }

    fn add_to_word(&mut self, word: u32, amount: i64) {
        let before = self.word(word);
        let after = self.builder.ins().iadd_imm_s(before, amount);
        self.set_word(word, after);
    }
}
