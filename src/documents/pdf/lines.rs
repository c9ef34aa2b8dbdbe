//! Gathers a page's glyphs into printed lines, with spaces between words and tabs between cells.

use unicode_bidi::{BidiClass, BidiInfo, Level, ParagraphBidiInfo, bidi_class};
use unicode_normalization::char::is_combining_mark;

use super::glyph::{Glyph, Glyphs};

/// These are in ems. Kerning stays under the first, and justified text seldom reaches the others.
const WORD_GAP: f32 = 0.13;
const CELL_GAP: f32 = 1.15;
const CERTAIN_CELL_GAP: f32 = 3.0;
/// Scripts with no spaces are justified between their characters.
const UNSPACED_WORD_GAP: f32 = 0.6;
const MAX_LETTER_SPACING: f32 = 0.2;

/// A line, in its glyphs' coordinates. A right-to-left line is mirrored, so that it starts at `left` too.
pub(super) struct TextLine {
    pub text: String,
    pub left: f32,
    pub right: f32,
    pub y: f32,
    pub size: f32,
    pub angle: i16,
    pub first_word_width: f32,
    /// Where its last cell starts, if it has several.
    pub last_cell: Option<f32>,
}

/// Whether a character is of a script that puts no spaces between words.
pub(super) fn is_unspaced(character: char) -> bool {
    matches!(character, '\u{e00}'..='\u{eff}' | '\u{2e80}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{ff00}'..='\u{ff65}')
}

fn is_right_to_left(character: char) -> bool {
    character >= '\u{590}' && matches!(bidi_class(character), BidiClass::R | BidiClass::AL)
}

/// The combining form of an accent that is drawn as a glyph of its own.
fn as_mark(text: &str) -> Option<char> {
    const SPACING: &str = "`´ˆ˜¯˘˙¨˚˝ˇ¸˛";
    const COMBINING: &str =
        "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{327}\u{328}";
    let first = text.chars().next().filter(|&first| first == '`' || !first.is_ascii())?;
    let accent = SPACING.chars().zip(COMBINING.chars()).find(|&(spacing, _)| spacing == first);
    accent.map(|(_, combining)| combining).or(Some(first).filter(|&first| is_combining_mark(first)))
}

/// A glyph, with the accent that is drawn over it.
struct Letter<'a> {
    glyph: &'a Glyph,
    text: &'a str,
    mark: Option<char>,
    follows_space: bool,
}

impl Letter<'_> {
    fn first(&self) -> char {
        self.text.chars().next().unwrap_or('?')
    }

    fn push_to(&self, text: &mut String) {
        text.push_str(if self.mark.is_some() && self.text == "ı" { "i" } else { self.text });
        text.extend(self.mark);
    }
}

fn letters<'a>(page: &'a Glyphs, glyphs: &'a [Glyph]) -> Vec<Letter<'a>> {
    let mut letters = Vec::<Letter>::with_capacity(glyphs.len());
    let mut waiting = None;
    for (number, glyph) in glyphs.iter().enumerate() {
        let text = page.text_of(glyph);
        let is_under = |base: &Glyph| {
            (base.x..base.end()).contains(&(glyph.x + glyph.width / 2.0))
                && page.text_of(base).starts_with(char::is_alphabetic)
        };
        match (as_mark(text), letters.last_mut()) {
            (Some(mark), Some(last)) if last.mark.is_none() && is_under(last.glyph) => last.mark = Some(mark),
            (Some(mark), _) if glyph.width > 0.0 && glyphs.get(number + 1).is_some_and(is_under) => {
                waiting = Some((mark, glyph.follows_space))
            }
            _ => {
                let (mark, had_space) = waiting.take().unzip();
                letters.push(Letter {
                    glyph,
                    text,
                    mark,
                    follows_space: glyph.follows_space || had_space == Some(true),
                });
            }
        }
    }
    letters
}

/// What stands before each letter: nothing, a space or a tab.
fn separators(letters: &[Letter], size: f32, trusts_spaces: bool) -> Vec<Option<char>> {
    let mut end = letters[0].glyph.x;
    let gap_before = |letter: &Letter| {
        let gap = (letter.glyph.x - end) / size;
        end = end.max(letter.glyph.end());
        gap
    };
    let gaps = Vec::from_iter(letters.iter().map(gap_before));
    let is_in_word = |pair: &[Letter]| pair.iter().all(|letter| letter.first().is_alphabetic());
    let between_letters =
        || letters.windows(2).zip(&gaps[1..]).filter(|(pair, _)| is_in_word(pair)).map(|(_, &gap)| gap);
    let is_spaced_out = between_letters().all(|gap| gap > WORD_GAP / 4.0);
    let letter_spacing =
        between_letters().reduce(f32::min).filter(|&least| is_spaced_out && least < MAX_LETTER_SPACING);
    let word_gap = WORD_GAP + letter_spacing.filter(|_| between_letters().count() > 3).unwrap_or(0.0);
    let least_word_gap = gaps.iter().copied().filter(|&gap| gap > word_gap).fold(f32::MAX, f32::min);
    let separator = |(number, (letter, &gap)): (usize, (&Letter, &f32))| {
        let is_unspaced = number > 0 && is_unspaced(letter.first()) && is_unspaced(letters[number - 1].first());
        if gap > CERTAIN_CELL_GAP || gap > CELL_GAP && gap > 2.5 * least_word_gap {
            Some('\t')
        } else {
            let is_wide = gap > if is_unspaced { UNSPACED_WORD_GAP } else { word_gap };
            (is_wide || trusts_spaces && letter.follows_space && number > 0).then_some(' ')
        }
    };
    letters.iter().zip(&gaps).enumerate().map(separator).collect()
}

/// The text of a line that has right-to-left letters, which stand as they are seen. Unicode's algorithm for showing
/// text also undoes itself, for all but nested quotations.
fn in_reading_order(letters: &[Letter], separators: &[Option<char>], level: Level) -> String {
    let mut pieces = Vec::new();
    for (letter, separator) in letters.iter().zip(separators) {
        pieces.extend(separator.map(|separator| (separator, None)));
        pieces.push((letter.first(), Some(letter)));
    }
    let seen = String::from_iter(pieces.iter().map(|&(first, _)| if first.is_control() { ' ' } else { first }));
    let levels = ParagraphBidiInfo::new(&seen, Some(level)).reordered_levels_per_char(0..seen.len());
    let mut text = String::new();
    for place in BidiInfo::reorder_visual(&levels) {
        match pieces[place] {
            (_, Some(letter)) => letter.push_to(&mut text),
            (separator, None) => text.push(separator),
        }
    }
    with_brackets_turned(&text)
}

/// A bracket in right-to-left text is drawn mirrored, and some fonts name it by its shape. Its neighbours tell which it is.
fn with_brackets_turned(text: &str) -> String {
    let characters = Vec::from_iter([' '].into_iter().chain(text.chars()).chain([' ']));
    let turned = |three: &[char]| match *three {
        [' ', ')', next] if next.is_alphanumeric() => '(',
        [last, '(', ' ' | '.' | '،' | ','] if last.is_alphanumeric() => ')',
        _ => three[1],
    };
    characters.windows(3).map(turned).collect()
}

fn line(page: &Glyphs, glyphs: &[Glyph]) -> Option<TextLine> {
    let mut letters = letters(page, glyphs);
    let right_to_left = letters.iter().filter(|letter| is_right_to_left(letter.first())).count();
    if right_to_left > 0 {
        letters.sort_by(|a, b| a.glyph.x.total_cmp(&b.glyph.x));
    }
    // A line's own size is that of most of its glyphs, whatever drop capitals and superscripts it has.
    let mut by_size = Vec::from_iter(glyphs.iter().step_by(glyphs.len().div_ceil(15)));
    by_size.sort_by(|a, b| a.size.total_cmp(&b.size));
    let &Glyph { y, size, angle, .. } = by_size[by_size.len() / 2];
    let (left, right) =
        (letters.first()?.glyph.x, letters.iter().map(|letter| letter.glyph.end()).fold(f32::MIN, f32::max));
    let separators = separators(&letters, size, right_to_left == 0);
    let start_of = |number: usize| letters[number].glyph.x;
    let first_word = if is_unspaced(letters[0].first()) {
        Some(1).filter(|_| letters.len() > 1)
    } else {
        separators.iter().position(Option::is_some)
    };
    let mut line = TextLine {
        text: String::with_capacity(letters.len() * 5 / 4),
        left,
        right,
        y,
        size,
        angle,
        first_word_width: first_word.map_or(right, start_of) - left,
        last_cell: separators.iter().rposition(|&separator| separator == Some('\t')).map(start_of),
    };
    if right_to_left == 0 {
        for (letter, separator) in letters.iter().zip(separators) {
            line.text.extend(separator);
            letter.push_to(&mut line.text);
        }
    } else if 2 * right_to_left < letters.iter().filter(|letter| letter.first().is_alphabetic()).count() {
        line.text = in_reading_order(&letters, &separators, Level::ltr());
    } else {
        line.text = in_reading_order(&letters, &separators, Level::rtl());
        (line.left, line.right, line.last_cell) = (-right, -left, line.last_cell.map(|cell| -cell));
    }
    Some(line).filter(|line| !line.text.trim().is_empty())
}

pub(super) fn of(page: &Glyphs) -> Vec<TextLine> {
    // Right-to-left text may be drawn from either side, word by word.
    let may_go_back = page.text.chars().any(is_right_to_left);
    let is_on_line = |last: &Glyph, next: &Glyph| {
        let size = last.size.max(next.size);
        last.angle == next.angle
            && (last.y - next.y).abs() < 0.7 * size
            && (may_go_back || next.x > last.x - 1.5 * size)
    };
    page.all.chunk_by(is_on_line).filter_map(|glyphs| line(page, glyphs)).collect()
}
