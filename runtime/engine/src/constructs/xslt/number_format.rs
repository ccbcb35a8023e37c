//! Turning the numbers of `xsl:number` into text (XSLT 3.0 §12.4).

use super::sorting::check_language;
use crate::constructs::operands::OptionalText;
use crate::core::{AnyClosure, Context, Expr, Located, Operand};
use xslc_format::tree::view;
use xslc_functions::numbering::{NumberingOptions, format_numbers};
use xslc_model::{Arithmetic, Atomic, AtomicType, Item, Result, Str, atomic, bail, error, lexical};

/// A value as the integer that is formatted.
fn rounded(value: &Atomic, is_compatible: bool) -> Result<Atomic> {
    let number = value.number();
    let whole = if value.is_integer() {
        Ok(value.clone())
    } else {
        Atomic::from((number + 0.5).floor()).cast(AtomicType::Integer, None)
    };
    match whole {
        Ok(whole) if whole.number() >= 0.0 => Ok(whole),
        _ if is_compatible => Ok(number.into()),
        _ => bail!(
            "XTDE0980",
            "{} is not a number that can be formatted: it must be zero or more",
            Item::Atomic(value.clone()).describe()
        ),
    }
}

fn rebase(numbers: &mut [Atomic], start_at: &str) -> Result<()> {
    let bad = || error!("XTDE0030", "`start-at` must be a list of integers, but it is \"{start_at}\"");
    let starts: Vec<i64> = lexical::tokens(start_at)
        .map(|token| token.parse().ok().filter(|_| !token.starts_with('+')).ok_or_else(bad))
        .collect::<Result<_>>()?;
    let last = *starts.last().ok_or_else(bad)?;
    for (number, start) in numbers.iter_mut().zip(starts.into_iter().chain(std::iter::repeat(last))) {
        *number = atomic::arithmetic(Arithmetic::Add, number, &start.saturating_sub(1).into(), &|| 0)?;
    }
    Ok(())
}

struct NumberFormat {
    numbers: Operand,
    is_compatible: bool,
    format: OptionalText,
    lang: OptionalText,
    letter_value: OptionalText,
    ordinal: OptionalText,
    start_at: OptionalText,
    grouping_separator: OptionalText,
    grouping_size: OptionalText,
}

impl NumberFormat {
    fn numbers(&self, cx: &Context) -> Result<Vec<Atomic>> {
        let values = self.numbers.borrow(cx)?.atomized()?;
        let mut numbers = Vec::new();
        for value in values.items()?.iter().filter_map(Item::as_atomic) {
            numbers.push(rounded(value, self.is_compatible)?);
        }
        if let Some(start_at) = self.start_at.get(cx)? {
            rebase(&mut numbers, &start_at)?;
        }
        Ok(numbers)
    }

    fn append_to(&self, cx: &Context, text: &mut Str) -> Result<()> {
        let numbers = self.numbers(cx)?;
        let format = self.format.get(cx)?;
        check_language(self.lang.get(cx)?.as_deref())?;
        let letter_value = self.letter_value.get(cx)?;
        if let Some(other) =
            letter_value.as_deref().filter(|value| !matches!(lexical::trim(value), "alphabetic" | "traditional"))
        {
            bail!("XTDE0030", "`letter-value` cannot be \"{other}\"");
        }
        let ordinal = self.ordinal.get(cx)?;
        let separator = self.grouping_separator.get(cx)?;
        let size = self.grouping_size.get(cx)?.map(|size| {
            lexical::trim(&size).parse().map_err(|_| error!("XTDE0030", "`grouping-size` cannot be \"{size}\""))
        });
        let options = NumberingOptions {
            format: format.as_deref().unwrap_or("1"),
            ordinal: ordinal.as_deref().map(lexical::trim),
            letter_value: letter_value.as_deref().map(lexical::trim),
            grouping_separator: separator.as_deref(),
            grouping_size: size.transpose()?,
        };
        text.push_str(&format_numbers(&numbers, &options));
        Ok(())
    }
}

pub(crate) fn format(expr: Expr) -> Result<AnyClosure> {
    let operands: view::FormatNumbers<_> = expr.view()?;
    let format = NumberFormat {
        numbers: Operand::new(operands.numbers),
        is_compatible: expr.is_compatible(),
        format: OptionalText::new(operands.format),
        lang: OptionalText::new(operands.lang),
        letter_value: OptionalText::new(operands.letter_value),
        ordinal: OptionalText::new(operands.ordinal),
        start_at: OptionalText::new(operands.start_at),
        grouping_separator: OptionalText::new(operands.grouping_separator),
        grouping_size: OptionalText::new(operands.grouping_size),
    };
    let place = expr.place();
    Ok(AnyClosure::text(move |cx, text| format.append_to(cx, text).at(cx, place)))
}
