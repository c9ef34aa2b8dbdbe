//! Reads a line of JSON by comparing it with an earlier one.
//!
//! A program writes the same keys in the same order on most of its lines. A shape is such a line without its values, so
//! a line that fits one is valid JSON, and its fields are known by their places.

use super::json::{scalar, skip_space, string};
use super::value::RawValue;

const MAX_SHAPES: usize = 4;
const MAX_LINE_BYTES: usize = 8 << 10;
/// A reader that is given fewer lines than this would not gain by learning their shapes.
const FIRST_PAUSE: u32 = 8;
/// Learning a shape costs about as much as this many lines that fit one save.
const MISS_COST: i32 = 4;
const MAX_CREDIT: i32 = 64;
/// Once the credit is spent, shapes are not tried for this many lines.
const PAUSE: u32 = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Leaf {
    /// The contents of a string. Its quotes are part of the text around it.
    String,
    Scalar,
}

/// Some bytes that every line of the shape has, and the value that follows them, if any does.
struct Step {
    bytes: [u8; 16],
    mask: u128,
    length: usize,
    leaf: Option<Leaf>,
    /// The number of the name that the value has, if it is wanted.
    name: Option<usize>,
}

struct Shape(Vec<Step>);

impl Shape {
    /// `object` is valid, and has these `values`. `None` if one of those is an array or an object.
    fn of(object: &[u8], start: usize, values: &[Option<RawValue>]) -> Option<Self> {
        let mut shape = Self(Vec::new());
        let (mut fixed_from, mut at) = (start, start);
        while let Some(&byte) = object.get(at) {
            let (leaf, value) = match byte {
                b'"' => (Leaf::String, string(object, at + 1)?),
                b'-' | b'0'..=b'9' | b't' | b'f' | b'n' | b'N' | b'I' => {
                    (Leaf::Scalar, RawValue { start: at, end: scalar(object, at)?, has_escapes: false })
                }
                _ => {
                    at += 1;
                    continue;
                }
            };
            at = value.end + usize::from(leaf == Leaf::String);
            let is_key = object.get(skip_space(object, at)) == Some(&b':');
            if !is_key {
                let name = values.iter().position(|wanted| wanted.is_some_and(|wanted| wanted.start == value.start));
                shape.push(&object[fixed_from..value.start], Some(leaf), name);
                fixed_from = value.end;
            }
        }
        shape.push(&object[fixed_from..], None, None);
        let placed = shape.0.iter().filter(|step| step.name.is_some()).count();
        (placed == values.iter().flatten().count()).then_some(shape)
    }

    /// `fixed` is not empty.
    fn push(&mut self, fixed: &[u8], leaf: Option<Leaf>, name: Option<usize>) {
        self.0.extend(fixed.chunks(16).map(|part| Step {
            bytes: std::array::from_fn(|at| part.get(at).copied().unwrap_or(0)),
            mask: u128::MAX >> (8 * (16 - part.len())),
            length: part.len(),
            leaf: None,
            name: None,
        }));
        if let Some(last) = self.0.last_mut() {
            (last.leaf, last.name) = (leaf, name);
        }
    }

    #[inline]
    fn read(&self, line: &[u8], mut at: usize, values: &mut [Option<RawValue>]) -> Option<()> {
        for step in &self.0 {
            let rest = line.get(at..)?;
            let fits = match rest.first_chunk() {
                Some(&found) => u128::from_le_bytes(found) & step.mask == u128::from_le_bytes(step.bytes),
                None => rest.len() >= step.length && rest.iter().zip(&step.bytes[..step.length]).all(|(a, b)| a == b),
            };
            at += fits.then_some(step.length)?;
            let value = match step.leaf {
                Some(Leaf::String) => string(line, at)?,
                Some(Leaf::Scalar) => RawValue { start: at, end: scalar(line, at)?, has_escapes: false },
                None => continue,
            };
            if let Some(name) = step.name {
                values[name] = Some(value);
            }
            at = value.end;
        }
        (at == line.len()).then_some(())
    }
}

/// The shapes of recent lines, the latest first.
pub(super) struct Shapes {
    recent: Vec<Shape>,
    credit: i32,
    pause: u32,
}

impl Default for Shapes {
    fn default() -> Self {
        Self { recent: Vec::new(), credit: MAX_CREDIT, pause: FIRST_PAUSE }
    }
}

impl Shapes {
    /// Says whether the line, from the brace at `start` on, has a known shape. If not, `values` are left empty.
    #[inline]
    pub fn read(&mut self, line: &[u8], start: usize, values: &mut [Option<RawValue>]) -> bool {
        for (number, shape) in self.recent.iter().enumerate() {
            if shape.read(line, start, values).is_some() {
                if number > 0 {
                    self.recent[..=number].rotate_right(1);
                }
                self.credit = MAX_CREDIT.min(self.credit + 1);
                return true;
            }
            values.fill(None);
        }
        false
    }

    /// Takes note of a valid line that had no known shape.
    pub fn learn(&mut self, line: &[u8], start: usize, values: &[Option<RawValue>]) {
        if self.pause > 0 {
            self.pause -= 1;
        } else if self.credit < 0 {
            *self = Self { pause: PAUSE, ..Self::default() };
        } else {
            self.credit -= MISS_COST;
            if let Some(shape) =
                Some(line).filter(|line| line.len() <= MAX_LINE_BYTES).and_then(|line| Shape::of(line, start, values))
            {
                self.recent.truncate(MAX_SHAPES - 1);
                self.recent.insert(0, shape);
            }
        }
    }
}

#[test]
fn a_shape_gives_what_the_parser_does() {
    use super::json::{JsonScratch, Search};

    let names: [&[u8]; 3] = [b"level", b"http.ms", b"tags"];
    let leaves = [r#""error""#, r#""""#, r#""a\"b\u00e9""#, "12", "-0.5e3", "null", "012", r#""\x""#, "[1]", "\"", ""];
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut shapes = Shapes::default();
    let mut fitted = 0;
    for _ in 0..20_000 {
        let [level, ms, other] =
            [0, 3, 1].map(|usual| leaves[if rng.u8(..8) == 0 { rng.usize(..leaves.len()) } else { usual }]);
        let end = if rng.u8(..20) == 0 { ["", "} x", ",\"tags\":[]}", " } "][rng.usize(..4)] } else { "}" };
        let line =
            format!(r#"{{"a rather long key:" : {other}, "level":{level},"http":{{"ms":{ms}}}{end}"#).into_bytes();
        let [mut parsed, mut by_shape] = [[None; 3]; 2];
        let is_valid = Search { text: &line, names: &names, values: &mut parsed, scratch: &mut JsonScratch::default() }
            .whole_object(0);
        if shapes.read(&line, 0, &mut by_shape) {
            assert!(is_valid && by_shape == parsed, "{}", line.escape_ascii());
            fitted += 1;
        } else if is_valid {
            shapes.learn(&line, 0, &parsed);
        }
    }
    assert!(fitted > 10_000, "only {fitted} lines had a known shape");
}
