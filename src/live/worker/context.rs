//! What one turn of the worker works with.

use super::pace::Clock;
use crate::live::Request;
use crate::live::messages::feed::Mailbox;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) request: &'a Request,
    pub(crate) mailbox: &'a Mailbox,
    pub(crate) clock: Clock<'a>,
}
