//! Keeps recording from costing much more than it gains. Knows nothing of traces.
//!
//! Everything is counted in the time that the stepper takes for one plain rule. Recording may take
//! as much as the stepper has spent, and a quarter of what traces have saved. So a short run, or one
//! that keeps spoiling its traces, takes at most about twice as long as with the stepper alone.

use super::Specializer;

/// What it costs to record one plain rule, and to finish a recording.
const RECORDING: i64 = 6;
const ADMITTING: i64 = 1000;
/// What may be spent before anything is earned: a millisecond or two.
const CREDIT: i64 = 100_000;
/// A good past pays for about a second of bad luck, and no more.
const MOST: i64 = 1 << 26;

#[derive(Clone, Copy)]
pub struct Account {
    balance: i64,
    /// The count of plain rules up to which income has been entered.
    entered: u64,
    /// A lower threshold asks for more eagerness, and makes everything cheaper in proportion.
    threshold: u32,
}

impl Account {
    pub fn new(threshold: u32) -> Account {
        Account { balance: CREDIT, entered: 0, threshold }
    }

    pub fn is_solvent(&self) -> bool {
        self.balance >= 0
    }

    /// Enters the plain rules up to `count` as run by the stepper.
    pub fn stepped(&mut self, count: u64) {
        self.earn(count, 1);
    }

    /// Enters the plain rules up to `count` as run by traces.
    pub fn traced(&mut self, count: u64) {
        self.earn(count, 4);
    }

    /// Lends against work that is sure to come: each byte of a text takes several plain rules to load.
    pub fn expect_text(&mut self, bytes: usize) {
        self.balance = self.balance.saturating_add_unsigned(2 * bytes as u64).min(MOST);
    }

    fn earn(&mut self, count: u64, share: u64) {
        let income = (count.saturating_sub(self.entered) / share).min(MOST as u64) as i64;
        (self.balance, self.entered) = ((self.balance + income).min(MOST), count);
    }

    pub fn recorded(&mut self, plain_rules: u64) {
        let (cost, usual) =
            (plain_rules as i64 * RECORDING + ADMITTING, Specializer::DEFAULT_THRESHOLD);
        self.balance -= cost * i64::from(self.threshold.min(usual)) / i64::from(usual);
    }
}
