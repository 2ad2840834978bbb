//! A zip file that is handed out while it is written.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

#[derive(Clone, Default)]
struct Unsent(Arc<Mutex<Vec<u8>>>);

impl Write for Unsent {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Unsent {
    fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub struct ZipStream {
    zip: ZipWriter<StreamWriter<Unsent>>,
    unsent: Unsent,
}

impl Default for ZipStream {
    fn default() -> Self {
        let unsent = Unsent::default();
        Self { zip: ZipWriter::new_stream(unsent.clone()), unsent }
    }
}

impl ZipStream {
    /// Ends the file before it. One that may pass 4 GiB needs Zip64, which not every program reads.
    pub fn begin(&mut self, name: &str, may_be_huge: bool) -> io::Result<()> {
        let deflated = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        Ok(self.zip.start_file(name, deflated.compression_level(Some(1)).large_file(may_be_huge))?)
    }

    /// What has been written since the last time.
    pub fn take(&self) -> Vec<u8> {
        self.unsent.take()
    }

    pub fn finish(self) -> io::Result<Vec<u8>> {
        self.zip.finish()?;
        Ok(self.unsent.take())
    }
}

impl Write for ZipStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.zip.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.zip.flush()
    }
}
