//! Numbers in English.

#[rustfmt::skip]
const BELOW_TWENTY: [&str; 20] = [
    "Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten",
    "Eleven", "Twelve", "Thirteen", "Fourteen", "Fifteen", "Sixteen", "Seventeen", "Eighteen", "Nineteen",
];
const TENS: [&str; 8] = ["Twenty", "Thirty", "Forty", "Fifty", "Sixty", "Seventy", "Eighty", "Ninety"];
const POWERS: [(u32, &str); 7] = [
    (18, "Quintillion"),
    (15, "Quadrillion"),
    (12, "Trillion"),
    (9, "Billion"),
    (6, "Million"),
    (3, "Thousand"),
    (2, "Hundred"),
];

/// In title case.
pub(super) fn cardinal(number: u64) -> String {
    let mut powers = POWERS.iter().map(|(zeros, name)| (10_u64.pow(*zeros), name));
    let Some((power, name)) = powers.find(|(power, _)| *power <= number) else {
        return match (number as usize / 10, number as usize % 10) {
            (0 | 1, _) => BELOW_TWENTY[number as usize].into(),
            (tens, 0) => TENS[tens - 2].into(),
            (tens, units) => format!("{}-{}", TENS[tens - 2], BELOW_TWENTY[units]),
        };
    };
    let head = cardinal(number / power);
    match number % power {
        0 => format!("{head} {name}"),
        rest @ ..100 => format!("{head} {name} and {}", cardinal(rest)),
        rest => format!("{head} {name} {}", cardinal(rest)),
    }
}

/// In title case.
pub(super) fn ordinal(number: u64) -> String {
    const ENDINGS: [(&str, &str); 8] = [
        ("One", "First"),
        ("Two", "Second"),
        ("Three", "Third"),
        ("Five", "Fifth"),
        ("Eight", "Eighth"),
        ("Nine", "Ninth"),
        ("Twelve", "Twelfth"),
        ("y", "ieth"),
    ];
    let words = cardinal(number);
    let irregular = ENDINGS.iter().find_map(|(ending, ordinal)| Some([words.strip_suffix(ending)?, ordinal].concat()));
    irregular.unwrap_or_else(|| words + "th")
}

/// What follows these digits in an ordinal.
pub(super) fn ordinal_suffix(digits: &str) -> &'static str {
    match digits.as_bytes() {
        [.., b'1', _] => "th",
        [.., b'1'] => "st",
        [.., b'2'] => "nd",
        [.., b'3'] => "rd",
        _ => "th",
    }
}
