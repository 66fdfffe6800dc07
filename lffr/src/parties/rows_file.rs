//! An owner's file as the server reads it: item by item, and only the items that it asks for.

use std::{
    cell::{Cell, RefCell},
    collections::HashMap,
    path::{Path, PathBuf},
};

use ckks::{Ciphertext, Context};

use super::{
    file::{Binding, Input},
    label::Kind,
};
use crate::{
    Result,
    encrypted::{Circuit, Contents, Upload},
    method::Bounds,
};

/// A file of rows, or a summary.
pub(super) struct RowsFile<'a> {
    pub path: PathBuf,
    /// The same for every copy of the file.
    pub hash: String,
    contents: Contents,
    bounds: Bounds,
    key: &'a Binding,
    context: &'a Context,
    /// The open file, and the index of its next item.
    cursor: RefCell<Option<(Input, usize)>>,
}

impl<'a> RowsFile<'a> {
    /// Checks that the file belongs with `key` and is all there. Each item's checksum is checked when it is read.
    pub fn open(path: &Path, key: &'a Binding, context: &'a Context, circuit: &Circuit) -> Result<Self> {
        let mut input = Input::open_for(path, &[Kind::Rows], key)?;
        let contents = input.contents()?;
        key.task.admit(contents).map_err(|error| error.within(path.display()))?;
        if input.label.bounds.is_some() != key.task.training.standardizes() {
            return Err(input.fault("its bounds do not fit its job"));
        }
        let bounds = input.label.bounds.unwrap_or_default();
        (0..circuit.item_count(contents)).try_for_each(|_| input.skip())?;
        Ok(Self {
            path: path.into(),
            hash: input.finish()?,
            contents,
            bounds,
            key,
            context,
            cursor: RefCell::new(None),
        })
    }
}

impl Upload<Ciphertext> for RowsFile<'_> {
    fn contents(&self) -> Contents {
        self.contents
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn item(&self, index: usize) -> Result<Ciphertext> {
        let (mut input, next) = match self.cursor.take() {
            Some((input, next)) if next <= index => (input, next),
            _ => (Input::open_for(&self.path, &[Kind::Rows], self.key)?, 0),
        };
        (next..index).try_for_each(|_| input.skip())?;
        let item = input.read(self.context)?;
        if !input.at_end()? {
            self.cursor.replace(Some((input, index + 1)));
        }
        Ok(item)
    }
}

/// An upload whose items stay in memory once fetched, for as long as there is room.
///
/// A descent goes over its rows in a cycle, so keeping the first items serves it better than keeping the latest.
pub(super) struct CachedUpload<'a> {
    upload: &'a dyn Upload<Ciphertext>,
    /// The bytes that all uploads together may still take.
    room: &'a Cell<u64>,
    context: &'a Context,
    items: RefCell<HashMap<usize, Ciphertext>>,
}

impl<'a> CachedUpload<'a> {
    pub fn new(upload: &'a dyn Upload<Ciphertext>, room: &'a Cell<u64>, context: &'a Context) -> Self {
        Self { upload, room, context, items: RefCell::default() }
    }
}

impl Upload<Ciphertext> for CachedUpload<'_> {
    fn contents(&self) -> Contents {
        self.upload.contents()
    }

    fn bounds(&self) -> Bounds {
        self.upload.bounds()
    }

    fn item(&self, index: usize) -> Result<Ciphertext> {
        if let Some(item) = self.items.borrow().get(&index) {
            return Ok(item.clone());
        }
        let item = self.upload.item(index)?;
        let bytes = self.context.params().forecast().ciphertext_bytes(item.level());
        if let Some(room) = self.room.get().checked_sub(bytes) {
            self.room.set(room);
            self.items.borrow_mut().insert(index, item.clone());
        }
        Ok(item)
    }
}
