//! Packs statements and rows into as few round trips as the server's packet limit allows.

use std::borrow::Borrow;

use super::{Cell, Db};
use crate::base::error::Result;

/// Larger packets save little and cost memory on both sides.
const COMFORTABLE_PACKET: usize = 1 << 20;

pub struct Script {
    packets: Vec<String>,
    packet_bytes: usize,
}

impl Script {
    pub fn new(packet_limit: usize) -> Self {
        Self { packets: Vec::new(), packet_bytes: packet_limit.min(COMFORTABLE_PACKET) }
    }

    pub fn statement(&mut self, sql: &str) {
        if !self.extend(';', sql) {
            self.packets.push(sql.to_owned());
        }
    }

    pub fn insert<'a, C: Iterator<Item = &'a Cell>>(
        &mut self,
        table: &str,
        columns: &[impl Borrow<str>],
        rows: impl Iterator<Item = C>,
    ) {
        let opening = format!("INSERT INTO {table} (`{}`) VALUES ", columns.join("`,`"));
        let mut tuple = String::new();
        for (index, cells) in rows.enumerate() {
            tuple.clear();
            for cell in cells {
                tuple.push(if tuple.is_empty() { '(' } else { ',' });
                cell.write_value(&mut tuple);
            }
            tuple.push(')');
            if index == 0 || !self.extend(',', &tuple) {
                self.statement(&[opening.as_str(), &tuple].concat());
            }
        }
    }

    /// Stops at the first statement that fails.
    pub fn run(self, db: &mut Db) -> Result<()> {
        self.packets.iter().try_for_each(|packet| db.execute(packet))
    }

    /// Like `run`, but may return as soon as the server has all of it. The script must end its
    /// transaction, which a failure then rolls back without a word.
    pub fn send(self, db: &mut Db) -> Result<()> {
        match &self.packets[..] {
            [packet] if db.send(packet)? => Ok(()),
            _ => self.run(db),
        }
    }

    fn extend(&mut self, separator: char, sql: &str) -> bool {
        let Some(packet) = self.packets.last_mut().filter(|packet| packet.len() + sql.len() < self.packet_bytes) else {
            return false;
        };
        packet.push(separator);
        packet.push_str(sql);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_overflow_a_packet_start_a_new_insert() {
        let rows = [[Cell::from("it's")], [Cell::NULL], [Cell::from([0xff])]];
        let mut script = Script::new(46);
        script.insert("t", &["a"], rows.iter().map(|row| row.iter()));
        script.statement("COMMIT");
        assert_eq!(
            script.packets,
            [r"INSERT INTO t (`a`) VALUES ('it\'s'),(NULL)", "INSERT INTO t (`a`) VALUES (0xFF);COMMIT"]
        );
    }
}
