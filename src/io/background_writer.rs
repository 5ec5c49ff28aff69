//! Writing a long file on a thread of its own, so that a build waits for the disk as little as it
//! can.

use super::atomic::AtomicFile;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::thread::{self, JoinHandle};

/// How many buffers may wait to be written. They come in bursts, and this is about the size of one
/// partition's burst.
const MAX_QUEUED: usize = 16;

/// Appends buffers to an [`AtomicFile`] from a worker thread, in the order in which they are given.
pub(crate) struct BackgroundWriter {
    file: Arc<AtomicFile>,
    /// The first write starts the worker, so a file that is all given to `finish` needs no thread.
    worker: Option<Worker>,
    /// Once a write has failed, so does every later one, with the same cause.
    failure: Option<Arc<io::Error>>,
}

struct Worker {
    /// Takes buffers to the thread.
    full: SyncSender<Vec<u8>>,
    /// Brings the written buffers back, to be filled again.
    emptied: Receiver<Vec<u8>>,
    thread: JoinHandle<io::Result<()>>,
}

impl Worker {
    fn start(file: Arc<AtomicFile>) -> io::Result<Self> {
        let ((full, queue), (done, emptied)) = (sync_channel::<Vec<u8>>(MAX_QUEUED), channel());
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

impl BackgroundWriter {
    pub(crate) fn new(file: AtomicFile) -> Self {
        Self { file: Arc::new(file), worker: None, failure: None }
    }

    /// Queues `bytes` to be written, and leaves an empty buffer in their place. An error may come
    /// from an earlier write.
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

    /// Waits for the queued writes, appends `bytes`, and gives the file back to be committed.
    pub(crate) fn finish(mut self, bytes: &[u8]) -> io::Result<AtomicFile> {
        self.drain()?;
        (&*self.file).write_all(bytes)?;
        let file = self.file.clone();
        drop(self);
        Arc::into_inner(file).ok_or_else(|| io::Error::other("it is still being written"))
    }

    /// Waits for the worker to write what is queued and end, and returns the first failure so far.
    fn drain(&mut self) -> io::Result<()> {
        if let Some(Worker { full, thread, .. }) = self.worker.take() {
            drop(full);
            let ended = thread.join().unwrap_or_else(|_| Err(io::Error::other("a write panicked")));
            self.failure = ended.err().map(Arc::new);
        }
        self.failure.clone().map_or(Ok(()), |cause| Err(io::Error::new(cause.kind(), cause)))
    }
}

impl Drop for BackgroundWriter {
    /// The worker shares the temporary file, which must be gone when a failed build returns.
    fn drop(&mut self) {
        let _ = self.drain();
    }
}
