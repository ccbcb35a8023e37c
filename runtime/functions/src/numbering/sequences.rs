//! The numbering sequences that a format token can name (Functions 3.1 §4.6.1).

use super::digits::DigitPattern;
use super::english;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    pub fn apply(self, title_case: &str) -> String {
        match self {
            Case::Lower => title_case.to_lowercase(),
            Case::Upper => title_case.to_uppercase(),
            Case::Title => title_case.into(),
        }
    }
}

/// A sequence with one character for each number.
#[derive(Clone, Copy)]
pub(crate) struct Symbols {
    /// For 1 and up.
    runs: &'static [RangeInclusive<char>],
    zero: Option<char>,
}

#[derive(Clone)]
pub(crate) enum Numbering {
    Digits(DigitPattern),
    /// After the last letter come two letters.
    Alphabet(&'static str),
    Roman(Case),
    Words(Case),
    Symbols(Symbols),
    /// Letters for 1 to 9, 10 to 90 and so on, which add up; then a closing sign.
    Additive(&'static str, &'static str),
    Han,
}

const ALPHABETS: [&str; 11] = [
    "abcdefghijklmnopqrstuvwxyz",
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "αβγδεζηθικλμνξοπρςστυφχψω",
    "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ",
    "абвгдежзиклмнопрстуфхцчшщыэюя",
    "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЫЭЮЯ",
    "אבגדהוזחטיכלמנסעפצקרשת",
    "あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわゐゑをん",
    "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヰヱヲン",
    "いろはにほへとちりぬるをわかよたれそつねならむうゐのおくやまけふこえてあさきゆめみしゑひもせす",
    "イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセス",
];

const SYMBOLS: [Symbols; 17] = [
    Symbols { runs: &['①'..='⑳', '㉑'..='㉟', '㊱'..='㊿'], zero: Some('⓪') },
    Symbols { runs: &['⑴'..='⒇'], zero: None },
    Symbols { runs: &['⒈'..='⒛'], zero: Some('\u{1F100}') },
    Symbols { runs: &['⓵'..='⓾'], zero: None },
    Symbols { runs: &['❶'..='❿', '⓫'..='⓴'], zero: Some('⓿') },
    Symbols { runs: &['➀'..='➉'], zero: Some('\u{1F10B}') },
    Symbols { runs: &['➊'..='➓'], zero: Some('\u{1F10C}') },
    Symbols { runs: &['㈠'..='㈩'], zero: None },
    Symbols { runs: &['㊀'..='㊉'], zero: None },
    // Aegean, Coptic epact, Rumi, Brahmi, archaic Sinhala, counting rods, Mende Kikakui, and digits with a comma.
    Symbols { runs: &['\u{10107}'..='\u{10110}'], zero: None },
    Symbols { runs: &['\u{102E1}'..='\u{102EA}'], zero: None },
    Symbols { runs: &['\u{10E60}'..='\u{10E69}'], zero: None },
    Symbols { runs: &['\u{11052}'..='\u{1105B}'], zero: None },
    Symbols { runs: &['\u{111E1}'..='\u{111EA}'], zero: None },
    Symbols { runs: &['\u{1D360}'..='\u{1D368}'], zero: None },
    Symbols { runs: &['\u{1E8C7}'..='\u{1E8CF}'], zero: None },
    Symbols { runs: &['\u{1F102}'..='\u{1F10A}'], zero: Some('\u{1F101}') },
];

impl Numbering {
    pub const DECIMAL: Numbering = Numbering::Digits(DigitPattern::padded('0', 1));

    /// The sequence for a token that is not a decimal digit pattern, if it is supported.
    pub fn named(token: &str, is_traditional: bool) -> Option<Numbering> {
        Some(match token {
            "i" => Numbering::Roman(Case::Lower),
            "I" => Numbering::Roman(Case::Upper),
            "w" => Numbering::Words(Case::Lower),
            "W" => Numbering::Words(Case::Upper),
            "Ww" => Numbering::Words(Case::Title),
            "一" => Numbering::Han,
            "α" if is_traditional => Numbering::Additive("αβγδεϛζηθικλμνξοπϟρστυφχψωϡ", "\u{374}"),
            "ა" => Numbering::Additive("აბგდევზჱთიკლმნჲოპჟრსტჳფქღყშჩცძწჭხჴჯჰჵ", ""),
            _ => {
                let first = token.parse::<char>().ok()?;
                let symbols = || SYMBOLS.into_iter().find(|symbols| *symbols.runs[0].start() == first);
                let alphabet = ALPHABETS.into_iter().find(|letters| letters.starts_with(first));
                alphabet.map(Numbering::Alphabet).or_else(|| symbols().map(Numbering::Symbols))?
            }
        })
    }

    /// Writes a number that is given in ASCII digits. One that the sequence lacks is written in decimal.
    pub fn write(&self, digits: &str, is_ordinal: bool, out: &mut String) {
        if let Numbering::Digits(pattern) = self {
            pattern.write(digits, out);
            out.push_str(if is_ordinal { english::ordinal_suffix(digits) } else { "" });
        } else if let Some(spelt) = digits.parse().ok().and_then(|number| self.spell(number, is_ordinal)) {
            out.push_str(&spelt);
        } else {
            Numbering::DECIMAL.write(digits, is_ordinal, out);
        }
    }

    fn spell(&self, number: u64, is_ordinal: bool) -> Option<String> {
        match *self {
            Numbering::Words(case) if is_ordinal => Some(case.apply(&english::ordinal(number))),
            Numbering::Words(case) => Some(case.apply(&english::cardinal(number))),
            Numbering::Han => Some(han(number)),
            Numbering::Symbols(Symbols { zero, .. }) if number == 0 => zero.map(String::from),
            _ if number == 0 => None,
            Numbering::Symbols(Symbols { runs, .. }) => {
                let mut symbols = runs.iter().cloned().flatten();
                symbols.nth(usize::try_from(number - 1).ok()?).map(String::from)
            }
            Numbering::Alphabet(letters) => Some(alphabetic(number, letters)),
            Numbering::Roman(case) => (number < 5000).then(|| case.apply(&roman(number))),
            Numbering::Additive(letters, closing) => Some(additive(number, letters)? + closing),
            Numbering::Digits(_) => None,
        }
    }
}

fn alphabetic(mut number: u64, letters: &str) -> String {
    let radix = letters.chars().count() as u64;
    let mut reversed = Vec::new();
    while number > 0 {
        let index = ((number - 1) % radix) as usize;
        if let Some(letter) = letters.chars().nth(index) {
            reversed.push(letter);
        }
        number = (number - 1) / radix;
    }
    reversed.iter().rev().collect()
}

fn roman(mut number: u64) -> String {
    let signs = ["M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"];
    let mut numeral = String::new();
    for (sign, value) in signs.into_iter().zip([1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1]) {
        numeral.extend(std::iter::repeat_n(sign, (number / value) as usize));
        number %= value;
    }
    numeral
}

/// The digits other than zero with their powers of ten, the highest first.
fn places(number: u64) -> impl Iterator<Item = (usize, usize)> {
    let all =
        (0..=number.ilog10()).rev().map(move |power| ((number / 10_u64.pow(power) % 10) as usize, power as usize));
    all.filter(|(digit, _)| *digit != 0)
}

fn additive(number: u64, letters: &str) -> Option<String> {
    places(number).map(|(digit, power)| letters.chars().nth(power * 9 + digit - 1)).collect()
}

/// As it is written in Japanese.
fn han(number: u64) -> String {
    const DIGITS: [&str; 10] = ["〇", "一", "二", "三", "四", "五", "六", "七", "八", "九"];
    if number == 0 {
        return DIGITS[0].into();
    }
    let mut numeral = String::new();
    for (index, myriad) in ["", "万", "億", "兆", "京"].into_iter().enumerate().rev() {
        let group = number / 10_000_u64.pow(index as u32) % 10_000;
        if group > 0 {
            for (digit, power) in places(group) {
                numeral.push_str(if digit == 1 && power > 0 { "" } else { DIGITS[digit] });
                numeral.push_str(["", "十", "百", "千"][power]);
            }
            numeral.push_str(myriad);
        }
    }
    numeral
}
