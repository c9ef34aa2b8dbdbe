//! A parsed pattern.

use regex_syntax::hir::ClassUnicode;

/// A test of the place between two characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Look {
    LineStart,
    LineEnd,
    WordStart,
    WordEnd,
    WordEdge,
    NoWordEdge,
    NoWordBefore,
    NoWordAfter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Count {
    pub least: u32,
    pub most: Option<u32>,
}

impl Count {
    pub const ANY: Self = Self { least: 0, most: None };
    pub const SOME: Self = Self { least: 1, most: None };
    pub const MAYBE: Self = Self { least: 0, most: Some(1) };
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// One of these characters, with their other cases if case is ignored. Where characters are bytes, each
    /// stands as the code point of its value.
    Class(ClassUnicode),
    /// A byte of the pattern that is not UTF-8.
    Stray(u8),
    Look(Look),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat(Box<Node>, Count),
    /// Groups are numbered from 1, as they open.
    Group(Box<Node>),
    BackReference(u32),
    /// Some bytes of the line, of which nothing more is known.
    Unknown,
}

impl Node {
    pub const EMPTY: Self = Self::Sequence(Vec::new());

    pub fn choice(mut branches: Vec<Self>) -> Self {
        if branches.len() == 1 { branches.remove(0) } else { Self::Choice(branches) }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(nodes) | Self::Choice(nodes) => nodes,
            Self::Repeat(node, _) | Self::Group(node) => std::slice::from_ref(node),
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

    pub fn looks_at_words(&self) -> bool {
        self.has(&|node| matches!(node, Self::Look(look) if !matches!(look, Look::LineStart | Look::LineEnd)))
    }

    pub fn refers_back(&self) -> bool {
        self.has(&|node| matches!(node, Self::BackReference(_)))
    }

    /// Whether it can match no characters, if each node that only may do so is taken to.
    pub fn may_be_empty(&self) -> bool {
        self.is_empty_if(true)
    }

    /// Whether it matches no characters at every place.
    pub fn matches_everywhere(&self) -> bool {
        self.is_empty_if(false)
    }

    fn is_empty_if(&self, doubtful: bool) -> bool {
        match self {
            Self::Class(_) | Self::Stray(_) => false,
            Self::Look(_) | Self::BackReference(_) | Self::Unknown => doubtful,
            Self::Choice(nodes) => nodes.iter().any(|node| node.is_empty_if(doubtful)),
            Self::Repeat(_, Count { least: 0, .. }) => true,
            _ => self.children().iter().all(|node| node.is_empty_if(doubtful)),
        }
    }

    /// About how many states an automaton needs for it.
    pub fn size(&self) -> u64 {
        match self {
            Self::Repeat(node, Count { least, most }) => {
                let (copies, branches) = most.map_or((*least.max(&1), 1), |most| (most, most.saturating_sub(*least)));
                node.size().saturating_mul(copies.into()).saturating_add(branches.into())
            }
            _ => self.children().iter().fold(0, |sum, node| node.size().saturating_add(sum)).max(1),
        }
    }
}
