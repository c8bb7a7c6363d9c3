//! Threads that stand in for the processes of a team.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use biscore::{Result, Team};

#[derive(Clone)]
pub(crate) struct Member {
    number: usize,
    thread: ThreadId,
    outboxes: Vec<Sender<Vec<u8>>>,
    inboxes: Arc<Mutex<Vec<Receiver<Vec<u8>>>>>,
}

impl Team for Member {
    fn size(&self) -> usize {
        self.outboxes.len()
    }

    fn process(&self) -> usize {
        self.number
    }

    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        assert_eq!(thread::current().id(), self.thread, "an exchange left the caller's thread");
        for (outbox, message) in self.outboxes.iter().zip(outgoing) {
            outbox.send(message).expect("a process has left early");
        }
        let receive = |inbox: &Receiver<_>| {
            inbox.recv_timeout(Duration::from_secs(600)).expect("a process never answered")
        };
        Ok(self.inboxes.lock().unwrap().iter().map(receive).collect())
    }
}

/// What `work` gives on each of `size` members.
pub(crate) fn together<R: Send>(size: usize, work: impl Fn(Member) -> R + Sync) -> Vec<R> {
    let mut outboxes = vec![Vec::new(); size];
    let mut inbox = |from: usize| {
        let (sender, receiver) = channel();
        outboxes[from].push(sender);
        receiver
    };
    let inboxes: Vec<Vec<_>> = (0..size).map(|_| (0..size).map(&mut inbox).collect()).collect();
    thread::scope(|scope| {
        let start = |(number, (outboxes, inboxes))| {
            let (work, inboxes) = (&work, Arc::new(Mutex::new(inboxes)));
            scope.spawn(move || {
                work(Member { number, thread: thread::current().id(), outboxes, inboxes })
            })
        };
        let threads: Vec<_> = outboxes.into_iter().zip(inboxes).enumerate().map(start).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// The result that all of `size` members get. An error is its message.
#[track_caller]
pub(crate) fn agreed<R: PartialEq + Send>(
    size: usize,
    work: impl Fn(Member) -> Result<R> + Sync,
) -> Result<R, String> {
    let mut all = together(size, |member| work(member).map_err(|error| error.to_string()));
    let errors: Vec<_> = all.iter().map(|result| result.as_ref().err()).collect();
    assert!(all.iter().all(|result| *result == all[0]), "the members differ: {errors:?}");
    all.remove(0)
}
