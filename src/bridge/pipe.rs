//! The core's calls over a pair of streams. A request is `name length\n` and that many bytes of
//! JSON; a reply is `status length\n` and its JSON.

use std::io::{self, BufRead, Read, Write};

use crate::bridge::calls::{self, Reply};
use crate::bridge::wiping::Wiped;

const LONGEST_HEADING: u64 = 128;

/// Until the input ends, or says `exit 0`.
pub fn serve(mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
    // The reply tells of a panic, and nobody may be reading standard error.
    std::panic::set_hook(Box::new(|_| {}));
    let outcome = answer_all(&mut input, &mut output);
    crate::bridge::process::end();
    outcome
}

fn answer_all(input: &mut impl BufRead, output: &mut impl Write) -> io::Result<()> {
    loop {
        let mut heading = String::new();
        if input.take(LONGEST_HEADING).read_line(&mut heading)? == 0 || heading == "exit 0\n" {
            return Ok(());
        }
        let (name, length) = heading
            .strip_suffix('\n')
            .and_then(|heading| heading.split_once(' '))
            .and_then(|(name, length)| Some((name, length.parse::<usize>().ok()?)))
            .ok_or_else(|| io::Error::other("a request starts with a line of its name and length"))?;
        let Reply { status, json } = match calls::check_size(length) {
            Ok(()) => {
                let mut request = Wiped(vec![0; length]);
                input.read_exact(&mut request.0)?;
                calls::call(name, &request.0)
            }
            Err(error) => io::copy(&mut input.take(length as u64), &mut io::sink()).map(|_| error.into())?,
        };
        let json = Wiped(json);
        output.write_all(&Wiped([format!("{} {}\n", status as i32, json.0.len()).as_bytes(), &json.0].concat()).0)?;
        output.flush()?;
    }
}
