//! The packets that the rules speak of, to and from those of a protocol.

use crate::Seq;
use crate::actor::machine::{Packet, Source};
use crate::actor::token::Token;
use crate::protocols::{CykasPacket, MfssPacket};

/// A packet of Cykas or of MFSS. It is known by its type, whatever the protocol's `label` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wire {
    Normal(Token),
    Eager(Token),
    Ack,
    Yct,
}

impl Wire {
    /// `packet` must not have been renamed.
    pub fn of(packet: &Packet) -> Option<Self> {
        let value = packet.as_rust()?;
        let of_cykas = |packet: &CykasPacket<Seq>| match packet {
            CykasPacket::Normal(message) => Self::Normal(message.0),
            CykasPacket::Eager(message) => Self::Eager(message.0),
            CykasPacket::Ack => Self::Ack,
            CykasPacket::Yct => Self::Yct,
        };
        let of_mfss = |packet: &MfssPacket<Seq>| match packet {
            MfssPacket::Normal(message) => Self::Normal(message.0),
            MfssPacket::Ack => Self::Ack,
        };
        value.downcast_ref().map(of_cykas).or_else(|| value.downcast_ref().map(of_mfss))
    }

    /// `None` if the protocol has no such packet.
    pub fn for_source(self, source: &dyn Source) -> Option<Packet> {
        let (cykas, mfss) = match self {
            Self::Normal(m) => (CykasPacket::Normal(Seq(m)), Some(MfssPacket::Normal(Seq(m)))),
            Self::Eager(m) => (CykasPacket::Eager(Seq(m)), None),
            Self::Ack => (CykasPacket::Ack, Some(MfssPacket::Ack)),
            Self::Yct => (CykasPacket::Yct, None),
        };
        source.packet_from_rust(&cykas).or_else(|| source.packet_from_rust(&mfss?))
    }

    pub fn kind(self) -> &'static str {
        match self {
            Self::Normal(_) => "normal",
            Self::Eager(_) => "eager",
            Self::Ack => "ack",
            Self::Yct => "yct",
        }
    }

    pub fn message(self) -> Option<Token> {
        match self {
            Self::Normal(message) | Self::Eager(message) => Some(message),
            Self::Ack | Self::Yct => None,
        }
    }
}
