//! First-order formulas about actors and messages.

/// A variable is known by how many were bound before it. Message 0 is the watched message, W.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Actor(usize),
    Message(usize),
    /// The sender of a message variable.
    From(usize),
    /// Its addressee.
    To(usize),
}

impl Term {
    pub fn is_message(self) -> bool {
        matches!(self, Self::Message(_))
    }
}

/// The text's other connectives and its definitions are spelt out in these.
#[derive(Clone, Debug)]
pub enum Formula {
    /// A relation, by its place in the theory.
    Holds(usize, Vec<Term>),
    Equal(Term, Term),
    /// The first message was sent no later than the second.
    NoLater(Term, Term),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    All(Term, Box<Self>),
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            formula => Self::Not(Box::new(formula)),
        }
    }
}

impl Formula {
    pub(super) fn implies(self, other: Self) -> Self {
        Self::Or(vec![!self, other])
    }

    /// `then` where this is true, and `otherwise` elsewhere.
    pub(super) fn choosing(self, then: Self, otherwise: Self) -> Self {
        Self::Or(vec![Self::And(vec![self.clone(), then]), Self::And(vec![!self, otherwise])])
    }
}
