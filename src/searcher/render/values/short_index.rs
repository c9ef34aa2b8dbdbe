//! Gives short values their numbers and counts. Unlike a library's table, it can fetch a slot before it is looked up.

use foldhash::fast::RandomState;

use super::short_value::ShortValue;
use crate::simd::prefetch;

const FIRST_SLOTS: usize = 16;

/// No slot lies across two lines of the cache.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Slot {
    value: ShortValue,
    pub number: usize,
    pub count: u64,
}

const EMPTY: Slot = Slot { value: ShortValue::NONE, number: 0, count: 0 };

/// A hash table with linear probing, which is at most half full.
pub(super) struct ShortIndex {
    slots: Vec<Slot>,
    len: usize,
    hasher: RandomState,
}

impl Default for ShortIndex {
    fn default() -> Self {
        Self { slots: vec![EMPTY; FIRST_SLOTS], len: 0, hasher: RandomState::default() }
    }
}

impl ShortIndex {
    #[inline(always)]
    fn home(&self, value: ShortValue) -> usize {
        value.hash(&self.hasher) as usize & (self.slots.len() - 1)
    }

    #[inline(always)]
    pub fn prefetch(&self, value: ShortValue) {
        prefetch(&self.slots, self.home(value));
    }

    /// The place of the value's slot, or of the empty one that it would get.
    #[inline(always)]
    fn place(&self, value: ShortValue) -> usize {
        let mut place = self.home(value);
        while self.slots[place].value != value && self.slots[place].value != ShortValue::NONE {
            place = (place + 1) & (self.slots.len() - 1);
        }
        place
    }

    #[inline(always)]
    pub fn get(&mut self, value: ShortValue) -> Option<&mut Slot> {
        let place = self.place(value);
        Some(&mut self.slots[place]).filter(|slot| slot.value == value)
    }

    /// Adds a value that it does not have.
    pub fn insert(&mut self, value: ShortValue, number: usize, count: u64) {
        self.len += 1;
        if 2 * self.len > self.slots.len() {
            self.grow();
        }
        self.put(Slot { value, number, count });
    }

    fn put(&mut self, slot: Slot) {
        let place = self.place(slot.value);
        self.slots[place] = slot;
    }

    fn grow(&mut self) {
        let mut larger = Vec::with_capacity(2 * self.slots.len());
        crate::sys::prefer_huge_pages(larger.spare_capacity_mut());
        larger.resize(2 * self.slots.len(), EMPTY);
        let old = std::mem::replace(&mut self.slots, larger);
        old.into_iter().filter(|slot| slot.value != ShortValue::NONE).for_each(|slot| self.put(slot));
    }

    pub fn into_slots(self) -> impl Iterator<Item = Slot> {
        self.slots.into_iter().filter(|slot| slot.value != ShortValue::NONE)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
