//! Weeks as ISO 8601 numbers them, and the English names of months and days.

use xslc_model::atomic::{DateTime, days_from_civil, days_in_month};

#[rustfmt::skip]
pub(crate) const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];

pub(crate) const DAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

pub(crate) fn month_name(date: &DateTime) -> &'static str {
    MONTHS[usize::from(date.month) - 1]
}

pub(crate) fn day_name(date: &DateTime) -> &'static str {
    DAYS[day_of_week(date) as usize - 1]
}

/// Monday is 1.
pub(crate) fn day_of_week(date: &DateTime) -> i64 {
    (date.days() + 3).rem_euclid(7) + 1
}

pub(crate) fn day_of_year(date: &DateTime) -> i64 {
    date.days() - days_from_civil(date.year.into(), 1, 1) + 1
}

/// The number of a week within a year or month. A week belongs to the period that has its Thursday.
fn week(date: &DateTime, day_of_period: i64, length: i64, previous_length: i64) -> i64 {
    let thursday = match day_of_period + 4 - day_of_week(date) {
        before @ ..1 => before + previous_length,
        after if after > length => after - length,
        within => within,
    };
    (thursday + 6) / 7
}

pub(crate) fn week_of_year(date: &DateTime) -> i64 {
    let length = |year: i64| 337 + i64::from(days_in_month(year, 2));
    week(date, day_of_year(date), length(date.year.into()), length(i64::from(date.year) - 1))
}

pub(crate) fn week_of_month(date: &DateTime) -> i64 {
    let length = |month: u8| i64::from(days_in_month(date.year.into(), month));
    week(date, date.day.into(), length(date.month), length((date.month + 10) % 12 + 1))
}
