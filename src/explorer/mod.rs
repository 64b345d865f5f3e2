//! Serves Stateright's Explorer over a run, and every branch off it.
//!
//! The Explorer's own checker calls whatever it has not refuted "holds". So the real search comes
//! first, and a server of ours stands in front of Stateright's. It passes on the page and the
//! states, and adds a script that makes the page say only what is known.

mod backend;
mod front;
mod model;
mod overview;
mod tree;

use crate::report::Record;
use crate::trace::Run;
use anyhow::{Context, Result};
use backend::Backend;
use front::Front;
use overview::Overview;
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use tree::Tree;

/// A running Explorer.
pub(crate) struct Explorer {
    pub(crate) link: String,
    server: JoinHandle<()>,
}

/// Holds the address during the search, so that one which is taken is refused at once.
pub(crate) fn reserve(address: &str) -> Result<TcpListener> {
    TcpListener::bind(address).with_context(|| {
        format!("cannot listen on {address} (--address 127.0.0.1:0 picks a free port)")
    })
}

impl Explorer {
    /// `record` is the search's, if there was one.
    pub(crate) fn serve(reserved: TcpListener, run: Run, record: Option<&Record>) -> Result<Self> {
        let tree = Arc::new(Tree::new(run)?);
        let overview = Overview::new(&tree, record);
        let mut address = reserved.local_addr()?;
        if address.ip().is_unspecified() {
            address.set_ip(if address.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        let link = format!("http://{address}/#/steps/{}", overview.path);
        let backend = Backend::start(model::CausalDelivery::new(&tree, &overview))?;
        let front = Front::new(backend, tree, &overview)?;
        Ok(Self { link, server: thread::spawn(move || front.serve(&reserved)) })
    }

    pub(crate) fn is_running(&self) -> bool {
        !self.server.is_finished()
    }
}
