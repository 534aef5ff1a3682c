//! A map whose keys are links, which hashes nothing.
//!
//! Recording looks up every link that the interpreter touches. The links of one rule are close
//! together in their pools, so arrays in the same order stay in the cache where a hash table does not.

use crate::kernel::graph::Link;

pub struct LinkMap<T> {
    /// By pool, slot and node: one more than a place in `entries`, or 0.
    columns: Vec<Vec<Vec<u32>>>,
    entries: Vec<(Link, T)>,
}

impl<T> Default for LinkMap<T> {
    fn default() -> LinkMap<T> {
        LinkMap { columns: Vec::new(), entries: Vec::new() }
    }
}

fn grown<T: Default>(items: &mut Vec<T>, place: u32) -> &mut T {
    if items.len() <= place as usize {
        items.resize_with(place as usize + 1, T::default);
    }
    &mut items[place as usize]
}

impl<T> LinkMap<T> {
    /// The number of a link's entry. Entries are numbered in the order in which they were made.
    #[inline]
    pub fn number(&self, Link { origin, slot }: Link) -> Option<usize> {
        let column = self.columns.get(origin.pool().0 as usize)?.get(slot as usize)?;
        (*column.get(origin.index() as usize)? as usize).checked_sub(1)
    }

    #[inline]
    pub fn get(&self, link: Link) -> Option<&T> {
        self.number(link).map(|number| &self.entries[number].1)
    }

    /// Makes an entry for a link that has none, and gives its number.
    pub fn insert(&mut self, link: Link, value: T) -> usize {
        self.entries.push((link, value));
        *self.place(link) = self.entries.len() as u32;
        self.entries.len() - 1
    }

    pub fn get_or_default(&mut self, link: Link) -> &mut T
    where
        T: Default,
    {
        let number = self.number(link).unwrap_or_else(|| self.insert(link, T::default()));
        &mut self[number]
    }

    fn place(&mut self, Link { origin, slot }: Link) -> &mut u32 {
        grown(grown(grown(&mut self.columns, origin.pool().0), slot), origin.index())
    }

    pub fn entries(&self) -> &[(Link, T)] {
        &self.entries
    }

    /// Takes time for the entries only, so that one map can serve many recordings.
    pub fn clear(&mut self) {
        while let Some((link, _)) = self.entries.pop() {
            *self.place(link) = 0;
        }
    }
}

impl<T> std::ops::Index<usize> for LinkMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: usize) -> &T {
        &self.entries[number].1
    }
}

impl<T> std::ops::IndexMut<usize> for LinkMap<T> {
    #[inline]
    fn index_mut(&mut self, number: usize) -> &mut T {
        &mut self.entries[number].1
    }
}
