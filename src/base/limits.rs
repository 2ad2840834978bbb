//! Every stated limit. `docs/reference/recording.md` says what happens past each one.

/// Bytes in one request to the core.
pub const REQUEST_BYTES: usize = 128 << 20;

/// Bytes of one value that the bridge hands over whole.
pub const VALUE_BYTES: usize = 8 << 20;

/// Levels of one value that the bridge hands over whole. A request itself may nest 127 deep.
#[allow(dead_code, reason = "PHP applies it: see Definitions.php")]
pub const VALUE_DEPTH: usize = 100;

/// Items in one value that the bridge hands over whole.
#[allow(dead_code, reason = "PHP applies it: see Definitions.php")]
pub const VALUE_ITEMS: usize = 500_000;

/// Bytes of an entry's `metadata`, as JSON.
pub const METADATA_BYTES: usize = 256 << 10;

/// Characters of a user agent or a route.
pub const HEADER_CHARS: usize = 4096;

/// Characters of a field name, file name, title or other name.
pub const NAME_CHARS: usize = 255;

/// Characters of an identifier that a filter matches, such as an object type or a scope.
pub const KEY_CHARS: usize = 191;

/// Bytes of a record's notes, and of each field of a credential set.
pub const NOTES_BYTES: usize = 65_535;

/// Items in a record's list field.
pub const LIST_ITEMS: usize = 200;

/// Fields of one post type, the removed ones included.
pub const FIELDS_OF_A_TYPE: usize = 200;

/// Characters of the reason for a change.
pub const REASON_CHARS: usize = 1000;

/// Characters of a field's label.
pub const LABEL_CHARS: usize = 100;

/// Events sealed in one transaction.
pub const BATCH_EVENTS: usize = 1000;

/// Bytes of values after which a batch is sealed early.
pub const BATCH_BYTES: usize = 8 << 20;

/// The shortest and the longest time after which entries can expire.
pub const FEWEST_RETENTION_DAYS: u64 = 7;
pub const MOST_RETENTION_DAYS: u64 = 36_500;

/// Bytes of a file to import.
pub const IMPORT_BYTES: u64 = 64 << 20;

/// Bytes that a workbook unpacks to, and of all the text in its cells.
pub const IMPORT_UNPACKED_BYTES: u64 = 256 << 20;

/// Rows of a file to import, below its header.
pub const IMPORT_ROWS: usize = 100_000;

/// Columns of a file to import.
pub const IMPORT_COLUMNS: usize = 256;

/// Bytes of one cell to import.
pub const IMPORT_CELL_BYTES: usize = 1 << 20;
