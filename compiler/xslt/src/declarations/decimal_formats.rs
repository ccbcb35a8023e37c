//! Decimal formats (XSLT 3.0 §5.4).

use super::builder::{PackageBuilder, SourceDeclaration};
use hashbrown::HashSet;
use xslc_model::{DecimalFormat, QName, Str};
use xslc_xpath::Span;

impl<'a> PackageBuilder<'a> {
    fn decimal_format(&self, group: &[SourceDeclaration<'a>]) -> DecimalFormat {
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
        for (name, value) in properties {
            if let Some(given) = self.prevailing(group, name, "XTSE1290", |_, it| it.value.clone()) {
                *value = given;
            }
        }
        self.check_picture_characters(&format, span);
        format
    }

    fn check_picture_characters(&self, format: &DecimalFormat, span: Span) {
        let character = |value: &Str| value.chars().next().unwrap_or_default();
        let zero = character(&format.zero_digit);
        if !xslc_functions::numbering::is_zero_digit(zero) {
            let message = format!("`zero-digit` must be a digit with the value zero, not `{zero}`");
            self.errors.report("XTSE1295", span, message);
        }
        let signs = [
            &format.decimal_separator,
            &format.grouping_separator,
            &format.exponent_separator,
            &format.percent,
            &format.per_mille,
            &format.digit,
            &format.pattern_separator,
        ];
        let digits = (zero..).take(10);
        let mut seen = HashSet::new();
        for sign in signs.into_iter().map(character).chain(digits) {
            if !seen.insert(sign) {
                return self.errors.report("XTSE1300", span, format!("`{sign}` would have two meanings in a picture"));
            }
        }
    }

    pub(super) fn decimal_formats(&self) -> Vec<(Option<QName>, DecimalFormat)> {
        self.grouped("decimal-format")
            .into_iter()
            .map(|group| (group.name, self.decimal_format(&group.declarations)))
            .collect()
    }
}
