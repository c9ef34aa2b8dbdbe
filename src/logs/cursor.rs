//! Takes the small parts of a timestamp off the front of a text.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];

/// What is left of a text. A step that fails may leave it anywhere, unless it runs under [`Self::attempt`].
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    /// Runs a step, and takes nothing if it fails.
    #[inline(always)]
    pub fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        step(&mut ahead).inspect(|_| *self = ahead)
    }

    #[inline(always)]
    pub fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| bytes.iter().any(|byte| byte == *first))?;
        self.0 = rest;
        Some(first)
    }

    #[inline(always)]
    pub fn literal(&mut self, text: &[u8]) -> Option<()> {
        self.0 = self.0.strip_prefix(text)?;
        Some(())
    }

    /// One blank or more.
    #[inline(always)]
    pub fn blanks(&mut self) -> Option<()> {
        self.one_of(b" \t")?;
        while self.one_of(b" \t").is_some() {}
        Some(())
    }

    /// A number of `least` to `most` digits, of which there are 19 at most.
    #[inline(always)]
    pub fn digits(&mut self, least: usize, most: usize) -> Option<u64> {
        let mut number = 0;
        let mut count = 0;
        while count < most
            && let Some(digit @ 0..=9) = self.0.get(count).map(|byte| byte.wrapping_sub(b'0'))
        {
            number = 10 * number + u64::from(digit);
            count += 1;
        }
        self.0 = &self.0[count..];
        (count >= least).then_some(number)
    }

    #[inline(always)]
    pub fn digit_count(self) -> usize {
        self.0.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    /// The ASCII letters that come next, of which there may be none.
    #[inline(always)]
    pub fn letters(&mut self) -> &'a [u8] {
        let (letters, rest) = self.0.split_at(self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        self.0 = rest;
        letters
    }

    /// Succeeds unless a letter or a digit comes next.
    #[inline(always)]
    pub fn word_end(self) -> Option<()> {
        (!self.0.first().is_some_and(u8::is_ascii_alphanumeric)).then_some(())
    }

    /// The index of the name that comes next, whole or as its first three letters, in any case.
    fn name(&mut self, names: &[&str]) -> Option<u8> {
        let start = self.0.first_chunk::<3>()?.map(|byte| byte | 0x20);
        let index = names.iter().position(|name| name.as_bytes()[..3] == start)?;
        let word = self.letters();
        let is_known =
            word.len() == 3 || [names[index], "sept"].iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
        is_known.then_some(index as u8)
    }

    /// An English month's name, as a number from 1.
    pub fn month(&mut self) -> Option<u8> {
        Some(self.name(&MONTHS)? + 1)
    }

    /// An English weekday's name, as a number from 0 for Sunday.
    pub fn weekday(&mut self) -> Option<u8> {
        self.name(&WEEKDAYS)
    }

    /// The digits after a decimal point, in nanoseconds.
    #[inline(always)]
    pub fn fraction_digits(&mut self) -> Option<u32> {
        let length = self.0.len();
        let fraction = self.digits(1, 9)? as u32;
        let nanos = fraction * 10_u32.pow(9 - (length - self.0.len()) as u32);
        self.0 = &self.0[self.digit_count()..];
        Some(nanos)
    }

    /// One of `marks` and a fraction, in nanoseconds. If they are not there, it is 0.
    #[inline(always)]
    pub fn optional_fraction(&mut self, marks: &[u8]) -> u32 {
        self.attempt(|ahead| ahead.one_of(marks).and_then(|_| ahead.fraction_digits())).unwrap_or(0)
    }

    /// `AM` or `PM`, as the hours that it adds.
    #[inline(always)]
    pub fn half_of_day(&mut self) -> Option<u64> {
        let letter = self.one_of(b"APap")?;
        self.one_of(b"Mm")?;
        Some(if letter | 0x20 == b'p' { 12 } else { 0 })
    }
}
