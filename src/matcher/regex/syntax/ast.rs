//! A parsed pattern.

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, Hir};
use regex_syntax::utf8::{Utf8Sequence, Utf8Sequences};

/// A test of the place between two characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    LineStart,
    LineEnd,
    /// After a CR, that no LF follows. Only a search across lines has it.
    AfterLoneReturn,
    WordStart,
    WordEnd,
    WordBoundary,
    NotWordBoundary,
    NoWordBefore,
    NoWordAfter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl Bounds {
    pub const ANY: Self = Self { min: 0, max: None };
    pub const SOME: Self = Self { min: 1, max: None };
    pub const MAYBE: Self = Self { min: 0, max: Some(1) };
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    /// One of these characters, with their other cases if case is ignored. Where characters are bytes, each
    /// stands as the code point of its value.
    Class(ClassUnicode),
    /// A byte of the pattern that is not UTF-8. As in a string, it matches that byte wherever it is.
    InvalidByte(u8),
    Look(Look),
    Concatenation(Vec<Node>),
    Alternation(Vec<Node>),
    Repetition(Box<Node>, Bounds),
    /// Groups are numbered from 1, as they open.
    Group(Box<Node>),
    BackReference(u32),
    /// Stands for a condition that has been left out, so that the tree matches in more places than its pattern.
    Widened,
    /// Some bytes of the line, of which nothing more is known.
    Unknown,
}

impl Node {
    pub const EMPTY: Self = Self::Concatenation(Vec::new());

    pub fn alternation(mut branches: Vec<Self>) -> Self {
        if branches.len() == 1 { branches.remove(0) } else { Self::Alternation(branches) }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Concatenation(nodes) | Self::Alternation(nodes) => nodes,
            Self::Repetition(node, _) | Self::Group(node) => std::slice::from_ref(node),
            _ => &[],
        }
    }

    /// Calls `visit` with this node and all below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.children().iter().for_each(|child| child.walk(visit));
    }

    pub fn has(&self, is_it: &impl Fn(&Self) -> bool) -> bool {
        is_it(self) || self.children().iter().any(|child| child.has(is_it))
    }

    pub fn has_word_assertion(&self) -> bool {
        self.has(&|node| matches!(node, Self::Look(look) if !matches!(look, Look::LineStart | Look::LineEnd | Look::AfterLoneReturn)))
    }

    pub fn has_invalid_bytes(&self) -> bool {
        self.has(&|node| matches!(node, Self::InvalidByte(_)))
    }

    /// A copy in which `leaf` has translated the nodes that have no children.
    pub fn map_leaves(&self, leaf: &impl Fn(&Self) -> Self) -> Self {
        let all = |nodes: &[Self]| nodes.iter().map(|node| node.map_leaves(leaf)).collect();
        match self {
            Self::Concatenation(nodes) => Self::Concatenation(all(nodes)),
            Self::Alternation(nodes) => Self::Alternation(all(nodes)),
            Self::Repetition(node, count) => Self::Repetition(node.map_leaves(leaf).into(), *count),
            Self::Group(node) => Self::Group(node.map_leaves(leaf).into()),
            _ => leaf(self),
        }
    }

    /// A copy for text in which every byte is a character, so that an invalid byte can match part of one.
    pub fn in_bytes(&self) -> Self {
        let bytes =
            |first: u8, last: u8| Self::Class(ClassUnicode::new([ClassUnicodeRange::new(first.into(), last.into())]));
        self.map_leaves(&|leaf| match leaf {
            Self::Class(class) if !class.is_ascii() => {
                let forms = class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
                let spell = |form: Utf8Sequence| {
                    Self::Concatenation(form.into_iter().map(|one| bytes(one.start, one.end)).collect())
                };
                Self::alternation(forms.map(spell).collect())
            }
            Self::InvalidByte(byte) => bytes(*byte, *byte),
            _ => leaf.clone(),
        })
    }

    /// The tree as an `Hir`, without its groups. `leaf` translates the nodes that have no children.
    pub fn to_hir(&self, leaf: &impl Fn(&Self) -> Hir) -> Hir {
        let all = |nodes: &[Self]| nodes.iter().map(|node| node.to_hir(leaf)).collect();
        match self {
            Self::Concatenation(nodes) => Hir::concat(all(nodes)),
            Self::Alternation(nodes) => Hir::alternation(all(nodes)),
            Self::Repetition(node, Bounds { min, max }) => {
                Hir::repetition(hir::Repetition { min: *min, max: *max, greedy: true, sub: node.to_hir(leaf).into() })
            }
            Self::Group(node) => node.to_hir(leaf),
            _ => leaf(self),
        }
    }

    /// Whether the tree leaves out nothing that its pattern says.
    pub fn is_complete(&self) -> bool {
        !self.has(&|node| matches!(node, Self::Widened | Self::Unknown))
    }

    pub fn has_back_reference(&self) -> bool {
        self.has(&|node| matches!(node, Self::BackReference(_)))
    }

    /// Whether the tree can match no characters, if each node that only may do so is taken to.
    pub fn may_be_empty(&self) -> bool {
        self.is_empty_if(true)
    }

    /// Whether the tree has an empty match at every place.
    pub fn matches_everywhere(&self) -> bool {
        self.is_empty_if(false)
    }

    fn is_empty_if(&self, doubtful: bool) -> bool {
        match self {
            Self::Class(_) | Self::InvalidByte(_) => false,
            Self::Look(_) | Self::BackReference(_) | Self::Widened | Self::Unknown => doubtful,
            Self::Alternation(nodes) => nodes.iter().any(|node| node.is_empty_if(doubtful)),
            Self::Repetition(_, Bounds { min: 0, .. }) => true,
            _ => self.children().iter().all(|node| node.is_empty_if(doubtful)),
        }
    }

    #[cfg(feature = "fs")]
    pub fn depth(&self) -> usize {
        1 + self.children().iter().map(Self::depth).max().unwrap_or(0)
    }

    /// About how many states an automaton needs for it.
    pub fn size(&self) -> u64 {
        match self {
            Self::Repetition(node, Bounds { min, max }) => {
                let (copies, branches) = max.map_or((*min.max(&1), 1), |max| (max, max.saturating_sub(*min)));
                node.size().saturating_mul(copies.into()).saturating_add(branches.into())
            }
            _ => self.children().iter().fold(0, |sum, node| node.size().saturating_add(sum)).max(1),
        }
    }
}
