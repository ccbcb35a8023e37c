//! Decimal formats (XSLT 3.0 §5.4).

use super::{Builder, Own};
use xslc_model::{DecimalFormat, QName};

impl<'a> Builder<'a> {
    fn decimal_format(&self, group: &[Own<'a>]) -> DecimalFormat {
        let mut format = DecimalFormat::default();
        let span = group[group.len() - 1].element.span;
        let properties = [
            ("decimal-separator", &mut format.decimal_separator),
            ("grouping-separator", &mut format.grouping_separator),
            ("exponent-separator", &mut format.exponent_separator),
            ("percent", &mut format.percent),
            ("per-mille", &mut format.per_mille),
            ("digit", &mut format.digit),
            ("pattern-separator", &mut format.pattern_separator),
            ("zero-digit", &mut format.zero_digit),
            ("infinity", &mut format.infinity),
            ("minus-sign", &mut format.minus_sign),
            ("NaN", &mut format.nan),
        ];
        let mut characters = Vec::new();
        for (name, value) in properties {
            if let Some(given) = self.prevailing(group, name, "XTSE1290", |_, it| it.value.clone()) {
                *value = given;
            }
            characters.push(value.chars().next().unwrap_or_default());
        }
        let zero = characters[7];
        if !xslc_functions::numbering::is_zero_digit(zero) {
            self.errors.report(
                "XTSE1295",
                span,
                format!("`zero-digit` must be a digit with the value zero, not `{zero}`"),
            );
        }
        let in_pictures: Vec<_> = characters[..7].iter().copied().chain((zero..).take(10)).collect();
        if let Some(twice) = in_pictures.iter().enumerate().find(|(index, c)| in_pictures[..*index].contains(c)) {
            self.errors.report("XTSE1300", span, format!("`{}` would have two meanings in a picture", twice.1));
        }
        format
    }

    pub(super) fn decimal_formats(&self) -> Vec<(Option<QName>, DecimalFormat)> {
        self.grouped("decimal-format").into_iter().map(|(name, group)| (name, self.decimal_format(&group))).collect()
    }
}
