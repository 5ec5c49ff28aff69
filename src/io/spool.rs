//! Writing a long file on a thread of its own, so that a build waits for the disk as little as it can.

use super::atomic::AtomicFile;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::thread::{self, JoinHandle};

/// The most buffers that wait to be written: about a partition's worth, since they come in bursts.
const QUEUED: usize = 16;

pub(crate) struct Spool {
    file: Arc<AtomicFile>,
    /// Started by the first write, so that a short file needs none.
    worker: Option<Worker>,
    /// Once a write has failed, so does every later one, with the same cause.
    failure: Option<Arc<io::Error>>,
}

struct Worker {
    full: SyncSender<Vec<u8>>,
    emptied: Receiver<Vec<u8>>,
    thread: JoinHandle<io::Result<()>>,
}

impl Worker {
    fn start(file: Arc<AtomicFile>) -> io::Result<Self> {
        let ((full, queue), (done, emptied)) = (sync_channel::<Vec<u8>>(QUEUED), channel());
        let thread = thread::Builder::new().spawn(move || {
            queue.into_iter().try_for_each(|mut bytes| {
                (&*file).write_all(&bytes)?;
                file.start_syncing();
                bytes.clear();
                let _ = done.send(bytes);
                Ok(())
            })
        })?;
        Ok(Self { full, emptied, thread })
    }
}

impl Spool {
    pub(crate) fn new(file: AtomicFile) -> Self {
        Self { file: Arc::new(file), worker: None, failure: None }
    }

    /// Takes the bytes, and leaves an empty buffer. An error may be that of an earlier write.
    pub(crate) fn write(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        if self.worker.is_none() && self.failure.is_none() {
            match Worker::start(self.file.clone()) {
                Ok(worker) => self.worker = Some(worker),
                Err(error) => self.failure = Some(error.into()),
            }
        }
        let is_queued = self.worker.as_ref().is_some_and(|worker| {
            let spare = worker.emptied.try_recv();
            let spare = spare.unwrap_or_else(|_| Vec::with_capacity(bytes.len()));
            worker.full.send(std::mem::replace(bytes, spare)).is_ok()
        });
        if is_queued { Ok(()) } else { self.drain() }
    }

    /// Writes the last bytes, and gives the file back.
    pub(crate) fn finish(mut self, bytes: &[u8]) -> io::Result<AtomicFile> {
        self.drain()?;
        (&*self.file).write_all(bytes)?;
        let file = self.file.clone();
        drop(self);
        Arc::into_inner(file).ok_or_else(|| io::Error::other("it is still being written"))
    }

    /// Waits for the worker to end.
    fn drain(&mut self) -> io::Result<()> {
        if let Some(Worker { full, thread, .. }) = self.worker.take() {
            drop(full);
            let ended = thread.join().unwrap_or_else(|_| Err(io::Error::other("a write panicked")));
            self.failure = ended.err().map(Arc::new);
        }
        self.failure.clone().map_or(Ok(()), |cause| Err(io::Error::new(cause.kind(), cause)))
    }
}

impl Drop for Spool {
    /// The worker shares the temporary file, which must be gone when a failed build returns.
    fn drop(&mut self) {
        let _ = self.drain();
    }
}
