//! The tree as it is stored: every eighth level, in rows of up to 256 hashes. It outlives pruning.
//! Nothing read from it is believed until it has been held against a signed root.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

use tlog_tiles::{Hash, HashReader};

use super::Frontier;
use crate::base::db::{Cell, Db, Script};
use crate::base::error::{Error, Result};
use crate::ledger::schema::Tables;

const HEIGHT: u8 = 8;
const WIDTH: usize = 1 << HEIGHT;
const LEVELS: u8 = 64 / HEIGHT;

/// Proofs are asked for in order, so little that is forgotten is needed again.
const MOST_KEPT_TILES: usize = 64;

fn read_tile(db: &mut Db, tables: &Tables, level: u8, tile: u64, lock: &str) -> Result<Vec<Hash>> {
    let stored =
        db.cell(&format!("SELECT hashes FROM {} WHERE level = {level} AND tile = {tile} {lock}", tables.tree))?;
    Ok(stored.bytes().as_chunks().0.iter().copied().map(Hash).collect())
}

/// Reads the tree, and remembers what it read and worked out last.
#[derive(Default)]
pub struct Tiles {
    tiles: HashMap<(u8, u64), Vec<Hash>>,
    nodes: HashMap<(u8, u64), Hash>,
}

impl Tiles {
    /// The root of the `index`th subtree of 2^`level` leaves, where the tree has all of them.
    pub fn node(&mut self, db: &mut Db, tables: &Tables, level: u8, index: u64) -> Result<Option<Hash>> {
        if let Some(known) = self.nodes.get(&(level, index)) {
            return Ok(Some(*known));
        }
        if self.tiles.len() > MOST_KEPT_TILES {
            *self = Self::default();
        }
        let first = index << (level % HEIGHT);
        let hashes = match self.tiles.entry((level / HEIGHT, first >> HEIGHT)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(read_tile(db, tables, level / HEIGHT, first >> HEIGHT, "")?),
        };
        let start = first as usize % WIDTH;
        let root = hashes.get(start..start + (1 << (level % HEIGHT))).map(Frontier::root_of);
        self.nodes.extend(root.map(|root| ((level, index), root)));
        Ok(root)
    }

    /// Runs one of the tlog crate's provers on the stored tree.
    pub fn prove(
        &mut self,
        db: &mut Db,
        tables: &Tables,
        prover: impl FnOnce(&Reader) -> std::result::Result<Vec<Hash>, tlog_tiles::Error>,
    ) -> Result<Vec<Hash>> {
        let reader = Reader(RefCell::new((self, db, None)), tables);
        prover(&reader).map_err(|_| reader.0.into_inner().2.unwrap_or_else(super::pause::damaged_tree))
    }
}

/// Keeps the database's error, for which the crate's trait has no room.
pub struct Reader<'a>(RefCell<(&'a mut Tiles, &'a mut Db, Option<Error>)>, &'a Tables);

impl HashReader for Reader<'_> {
    fn read_hashes(&self, indexes: &[u64]) -> std::result::Result<Vec<Hash>, tlog_tiles::Error> {
        let (tiles, db, failure) = &mut *self.0.borrow_mut();
        let mut read = |index| {
            let (level, index) = tlog_tiles::split_stored_hash_index(index);
            tiles.node(db, self.1, level, index).map_err(|error| *failure = Some(error)).ok().flatten()
        };
        indexes.iter().map(|index| read(*index).ok_or(tlog_tiles::Error::IndexesNotInTree)).collect()
    }
}

/// The unfinished tile of each level, and the tiles finished since it was loaded.
#[derive(Default)]
pub struct Edge {
    pub size: u64,
    open: [Vec<Hash>; LEVELS as usize],
    finished: Vec<(u8, u64, Vec<Hash>)>,
    pub last_leaf: Option<Hash>,
}

impl Edge {
    /// `None` unless the stored tiles are those of a tree with this size and root.
    pub fn load(db: &mut Db, tables: &Tables, size: u64, root: Hash) -> Result<Option<Self>> {
        let mut edge = Self { size, ..Self::default() };
        for (level, count) in (0..LEVELS).map(|level| (level, size >> (level * HEIGHT))).filter(|(_, count)| *count > 0)
        {
            let open = &mut edge.open[level as usize];
            *open = read_tile(db, tables, level, count >> HEIGHT, "FOR UPDATE")?;
            open.resize(count as usize % WIDTH, Hash::default());
        }
        if let Some(index) = size.checked_sub(1) {
            edge.last_leaf =
                read_tile(db, tables, 0, index >> HEIGHT, "FOR UPDATE")?.get(index as usize % WIDTH).copied();
        }
        Ok(Some(edge).filter(|edge| edge.root() == root))
    }

    pub fn push(&mut self, leaf: Hash) {
        let mut hash = leaf;
        for (level, open) in (0..LEVELS).zip(&mut self.open) {
            open.push(hash);
            if open.len() < WIDTH {
                break;
            }
            hash = Frontier::root_of(open);
            self.finished.push((level, self.size >> (level * HEIGHT) >> HEIGHT, std::mem::take(open)));
        }
        (self.size, self.last_leaf) = (self.size + 1, Some(leaf));
    }

    pub fn root(&self) -> Hash {
        let mut frontier = Frontier::default();
        for (level, open) in (0..LEVELS).zip(&self.open).rev() {
            open.iter().for_each(|hash| frontier.push((level * HEIGHT).into(), *hash));
        }
        frontier.root()
    }

    pub fn save(&self, script: &mut Script, tables: &Tables) {
        let open =
            (0..LEVELS).zip(&self.open).map(|(level, open)| (level, self.size >> (level * HEIGHT) >> HEIGHT, open));
        let finished = self.finished.iter().map(|(level, tile, hashes)| (*level, *tile, hashes));
        for (level, tile, hashes) in finished.chain(open).filter(|(.., hashes)| !hashes.is_empty()) {
            let bytes: Vec<u8> = hashes.iter().flat_map(|hash| hash.0).collect();
            script.statement(&format!(
                "REPLACE INTO {} VALUES ({level}, {tile}, {})",
                tables.tree,
                Cell::from(&bytes[..]).sql()
            ));
        }
    }
}
