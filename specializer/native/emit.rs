//! The control flow of a unit: its entry, its exits, and the jumps between sites.

use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, Function, InstBuilder, SigRef, Signature, Value, types,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch};
use rustc_hash::FxHashMap;

use super::Exit;
use super::contract::{self, Contract, Edge};
use super::layout::Layout;
use super::region::Region;
use crate::kernel::Kernel;
use crate::specializer::expr::{Guard, Id};
use crate::specializer::facts::Facts;
use crate::specializer::library::Library;
use crate::specializer::trace::{SiteId, Trace};
use crate::specializer::words::{COUNTER, EMPTY, OPERANDS, Words};

/// What has been computed and tested on the way from a site to the current block.
#[derive(Clone, Default)]
pub struct Known {
    pub facts: Facts,
    pub values: FxHashMap<Id, Value>,
    /// For a node, the place of its row in its pool.
    pub rows: FxHashMap<Id, Value>,
    /// The shared words that hold addresses. Only a call changes those.
    pub addresses: FxHashMap<u32, Value>,
}

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub kernel: &'a Kernel,
    pub library: &'a Library,
    pub words: &'a mut Words,
    pub layout: &'a mut Layout,
    /// The address of the shared words.
    pub base: Value,
    pub helper: SigRef,
    pub known: Known,
    region: &'a Region,
    contracts: &'a [Contract],
    blocks: Vec<Block>,
    /// The blocks that leave the unit, each made when it is first needed.
    exits: Vec<(i64, Block)>,
    margin: i64,
}

pub fn unit(
    function: &mut Function,
    config: TargetFrontendConfig,
    (kernel, library): (&Kernel, &Library),
    (words, layout): (&mut Words, &mut Layout),
    region: &Region,
) {
    let (mut context, contracts) = (FunctionBuilderContext::new(), contract::all(library, region));
    let mut builder = FunctionBuilder::new(function, &mut context);
    let mut helper = Signature::new(config.default_call_conv);
    (helper.params, helper.returns) =
        (vec![AbiParam::new(types::I64); 2], vec![AbiParam::new(types::I64)]);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (base, place) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    let site_block = |contract: &Contract| {
        let block = builder.create_block();
        contract.carried.iter().for_each(|_| _ = builder.append_block_param(block, types::I64));
        block
    };
    let mut emitter = Emitter {
        blocks: contracts.iter().map(site_block).collect(),
        helper: builder.import_signature(helper),
        margin: region.margin(library),
        known: Known::default(),
        exits: Vec::new(),
        contracts: &contracts,
        builder,
        kernel,
        library,
        words,
        layout,
        base,
        region,
    };
    emitter.prologue(place);
    (0..region.sites.len()).for_each(|place| emitter.site(place));
    emitter.epilogue();
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(config);
}

impl Emitter<'_> {
    /// The counter goes in the pinned register, whose old value waits in the counter's word. It runs
    /// ahead by the margin, so that one bit tells when the fuel is too low for another lap.
    fn prologue(&mut self, place: Value) {
        self.swap_counter(self.margin, 0);
        let entries: Vec<Block> = self.blocks.iter().map(|_| self.builder.create_block()).collect();
        let mut switch = Switch::new();
        for (place, &entry) in entries.iter().enumerate().skip(1) {
            switch.set_entry(place as u128, entry);
        }
        switch.emit(&mut self.builder, place, entries[0]);
        for (place, entry) in entries.into_iter().enumerate() {
            self.builder.switch_to_block(entry);
            self.known = Known::default();
            self.jump_to_site(place, &self.contracts[place].guards);
        }
    }

    fn epilogue(&mut self) {
        let leave = self.builder.create_block();
        let exit = self.builder.append_block_param(leave, types::I64);
        for (packed, block) in std::mem::take(&mut self.exits) {
            self.builder.switch_to_block(block);
            self.builder.set_cold_block(block);
            let packed = self.constant(packed);
            self.builder.ins().jump(leave, &[packed.into()]);
        }
        self.builder.switch_to_block(leave);
        self.builder.set_cold_block(leave);
        self.swap_counter(0, -self.margin);
        self.builder.ins().return_(&[exit]);
    }

    fn swap_counter(&mut self, add_to_word: i64, add_to_register: i64) {
        let (word, register) = (self.word(COUNTER), self.builder.ins().get_pinned_reg(types::I64));
        let word = self.builder.ins().iadd_imm_s(word, add_to_word);
        let register = self.builder.ins().iadd_imm_s(register, add_to_register);
        self.builder.ins().set_pinned_reg(word);
        self.set_word(COUNTER, register);
    }

    pub fn exit(&mut self, why: Exit, site: SiteId) -> Block {
        let known = self.exits.iter().rfind(|&&(packed, _)| packed == why.pack(site));
        known.map(|&(_, block)| block).unwrap_or_else(|| {
            self.exits.push((why.pack(site), self.builder.create_block()));
            self.exits[self.exits.len() - 1].1
        })
    }

    fn site(&mut self, place: usize) {
        let (contract, block) = (&self.contracts[place], self.blocks[place]);
        let Some((&site, traces)) = self.region.sites.get_index(place) else { return };
        self.builder.switch_to_block(block);
        let parameters = self.builder.block_params(block).iter().copied();
        let values = contract.carried.iter().copied().zip(parameters).collect();
        self.known =
            Known { facts: contract.facts(&self.library.exprs), values, ..Known::default() };
        let missed = self.exit(Exit::Missed, site);
        self.tree(traces.clone(), 0, missed);
    }

    /// Goes on in a new block if a guard holds.
    pub fn branch(&mut self, guard: Guard, otherwise: Block) {
        self.test_and_branch(guard, otherwise);
        self.known.facts.learn(&self.library.exprs, guard);
    }

    /// The same, and gives what is known in either case.
    pub fn branch_keeping(&mut self, guard: Guard, otherwise: Block) -> Known {
        self.test_and_branch(guard, otherwise);
        let known = self.known.clone();
        self.known.facts.learn(&self.library.exprs, guard);
        known
    }

    fn test_and_branch(&mut self, guard: Guard, otherwise: Block) {
        if self.known.facts.decide(&self.library.exprs, guard.test) != Some(guard.holds) {
            let condition = self.test(guard.test);
            self.go_on_if(condition, guard.holds, otherwise);
        }
    }

    pub fn go_on_if(&mut self, condition: Value, wanted: bool, otherwise: Block) {
        let next = self.builder.create_block();
        let (yes, no) = if wanted { (next, otherwise) } else { (otherwise, next) };
        self.builder.ins().brif(condition, yes, &[], no, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    /// Every loop has a jump to an earlier place, and only such a jump checks the fuel.
    pub fn go_on(&mut self, trace: &Trace, counter: Value) {
        let (site, exprs) = (trace.next.unwrap_or(trace.site), &self.library.exprs);
        let Some(place) = self.region.sites.get_index_of(&site) else {
            let arrived = self.exit(Exit::Arrived, site);
            self.builder.ins().jump(arrived, &[]);
            return;
        };
        if Some(place) <= self.region.sites.get_index_of(&trace.site) {
            let is_low = self.builder.ins().band_imm_u(counter, EMPTY);
            let arrived = self.exit(Exit::Arrived, site);
            self.go_on_if(is_low, false, arrived);
        }
        // From here on, an expression means what it does at the next site.
        let (contract, before) = (&self.contracts[place], self.known.clone());
        let edge = Edge { library: self.library, trace, facts: &before.facts };
        let mut after = Known { addresses: before.addresses.clone(), ..Known::default() };
        for load in contract.loads(exprs) {
            let Some(earlier) = edge.before(load) else { continue };
            after.facts.narrow(load, before.facts.range(exprs, earlier));
            after.values.extend(self.at_hand(earlier).map(|value| (load, value)));
        }
        self.known = after;
        let unsure: Vec<Guard> =
            contract.guards.iter().copied().filter(|&it| !edge.ensures(it)).collect();
        self.jump_to_site(place, &unsure);
    }

    /// Tests these guards of a site's contract, and supplies its values.
    fn jump_to_site(&mut self, place: usize, guards: &[Guard]) {
        let Some((&site, _)) = self.region.sites.get_index(place) else { return };
        for &guard in guards {
            let refused = self.exit(Exit::Refused, site);
            self.branch(guard, refused);
        }
        let carried = self.contracts[place].carried.iter();
        let arguments: Vec<BlockArg> = carried.map(|&id| self.value(id).into()).collect();
        self.builder.ins().jump(self.blocks[place], &arguments);
    }

    /// Puts values where a helper looks for its operands.
    pub fn pass(&mut self, operands: &[Id]) {
        let values: Vec<Value> = operands.iter().map(|&id| self.value(id)).collect();
        (OPERANDS..).zip(values).for_each(|(word, value)| self.set_word(word, value));
    }

    pub fn add_to_word(&mut self, word: u32, amount: i64) {
        let before = self.word(word);
        let after = self.builder.ins().iadd_imm_s(before, amount);
        self.set_word(word, after);
    }
}
