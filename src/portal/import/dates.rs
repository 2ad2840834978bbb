//! Dates as people and spreadsheets write them. What could be two days is never guessed, which is
//! why no lenient date parser is used: they settle on one reading, and this needs all of them.

use jiff::ToSpan;
use jiff::civil::Date;
use serde::Deserialize;

use super::text::quoted;
use crate::base::table::xlsx::DAY_ZERO;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A spreadsheet's day numbers from 1982 to 2118. Any other number is more likely a mistake.
const SERIALS: std::ops::Range<i32> = 30_000..80_000;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    Dmy,
    Mdy,
    Ymd,
}

pub const ORDERS: [Order; 3] = [Order::Dmy, Order::Mdy, Order::Ymd];

/// The order that a column's dates leave no doubt of. `None` where none needs one.
pub fn order_of<'a>(cells: impl Iterator<Item = (u64, &'a str)>) -> Result<Option<Order>, String> {
    let (mut possible, mut doubtful) = (ORDERS.to_vec(), Vec::new());
    for (row, cell) in cells {
        let readings = ORDERS.map(|order| read(cell, Some(order)));
        if readings.iter().any(Option::is_some) && read(cell, None).is_none() {
            possible.retain(|order| readings[*order as usize].is_some());
            doubtful.push((row, cell, readings));
            if possible.is_empty() {
                return Err(format!(
                    "{} in row {row} is not in the order of the dates above it. Write them alike, or choose a date order to see which rows differ",
                    quoted(cell)
                ));
            }
        }
    }
    // Few write the year first with two digits, so that is only for where nothing else fits.
    if possible.len() > 1 {
        possible.retain(|order| *order != Order::Ymd);
    }
    let differs = |readings: &[Option<Date>; 3]| {
        possible.iter().any(|order| readings[*order as usize] != readings[possible[0] as usize])
    };
    match doubtful.iter().find(|(.., readings)| differs(readings)) {
        Some((row, cell, _)) => Err(format!(
            "{} in row {row} could have the day or the month first. Choose the date order: day first (dmy) or month first (mdy)",
            quoted(cell)
        )),
        None => Ok(doubtful.first().map(|_| possible[0])),
    }
}

pub fn read(text: &str, order: Option<Order>) -> Option<Date> {
    let text = without_time(text).to_lowercase();
    if let Some(serial) = text.parse::<f64>().ok().map(|serial| serial as i32).filter(|serial| SERIALS.contains(serial))
    {
        return DAY_ZERO.checked_add(serial.days()).ok();
    }
    let mut parts: Vec<&str> =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|part| !part.is_empty()).collect();
    if let [compact] = parts[..]
        && compact.len() == 8
    {
        parts = vec![&compact[..4], &compact[4..6], &compact[6..]];
    }
    if parts.len() == 4 && ["mon", "tue", "wed", "thu", "fri", "sat", "sun"].iter().any(|day| parts[0].starts_with(day))
    {
        parts.remove(0);
    }
    let [a, b, c] = parts[..] else { return None };
    let is_dotted = text.matches('.').count() == 2;
    let order = match (month_named(a), month_named(b)) {
        _ if a.len() == 4 && a.parse::<u16>().is_ok() => Order::Ymd,
        (Some(_), _) => Order::Mdy,
        (_, Some(_)) => Order::Dmy,
        _ => order.or((is_dotted && c.len() == 4).then_some(Order::Dmy))?,
    };
    let (year, month, day) = match order {
        Order::Dmy => (c, b, a),
        Order::Mdy => (c, a, b),
        Order::Ymd => (a, b, c),
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, year) => year + if year < 70 { 2000 } else { 1900 },
        (4, year) if year >= 1900 => year,
        _ => return None,
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day);
    Date::new(year, month_named(month).or_else(|| month.parse().ok())?, day.parse().ok()?).ok()
}

/// The date as `YYYY-MM-DD`, followed by the time as it was written. A day number with a fraction is not read.
pub fn read_with_time(text: &str, order: Option<Order>) -> Option<String> {
    let time = text[without_time(text).len()..].trim_start_matches('T').trim_start();
    let has_fraction = text.parse::<f64>().is_ok_and(|serial| serial.fract() != 0.0);
    read(text, order).filter(|_| !has_fraction).map(|date| format!("{date} {time}").trim_end().into())
}

fn month_named(word: &str) -> Option<i8> {
    (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && name.starts_with(word)).map(|(number, _)| number)
}

fn without_time(text: &str) -> &str {
    text.split_once(':').and_then(|(start, _)| start.rsplit_once([' ', 'T'])).map_or(text, |(day, _)| day)
}
