//! What the implementations of [`Vectors`](super::Vectors) share.

/// The CPU's own prefetcher stops at each page's end; ours looks across it.
pub(super) const PREFETCH_DISTANCE: usize = 4096;

/// Defines methods of the trait by the intrinsics they call, and adds those that all widths share.
macro_rules! operations {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        $(
            #[inline(always)]
            fn $name(self, $($argument: $type),*) -> $result {
                // SAFETY: `self` proves that the CPU has these instructions, and none of them touches memory.
                // A transmute is between bytes and a register of the same size.
                unsafe { $body }
            }
        )*

        #[inline(always)]
        fn load(self, bytes: &[u8; BLOCK]) -> Self::Bytes {
            // SAFETY: the registers hold exactly a block, and any bytes are valid in them.
            unsafe { bytes.as_ptr().cast::<Self::Bytes>().read_unaligned() }
        }

        #[inline(always)]
        fn store(self, bytes: Self::Bytes) -> [u8; BLOCK] {
            // SAFETY: the registers hold exactly a block.
            unsafe { transmute::<Self::Bytes, [u8; BLOCK]>(bytes) }
        }

        #[inline(always)]
        fn prefetch(self, text: &[u8], at: usize) {
            prefetch(text, at + super::macros::PREFETCH_DISTANCE);
        }
    };
}

/// A block made of `$count` registers, each the value of an expression in its index.
macro_rules! registers {
    (2, |$i:ident| $value:expr) => { registers!([0, 1], |$i| $value) };
    (4, |$i:ident| $value:expr) => { registers!([0, 1, 2, 3], |$i| $value) };
    ([$($index:literal),*], |$i:ident| $value:expr) => { [$({ let $i = $index; $value }),*] };
}

pub(super) use {operations, registers};
