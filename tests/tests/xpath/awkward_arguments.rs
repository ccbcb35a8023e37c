//! Calls every built-in function with seeded choices of awkward arguments.

use crate::context;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use xslc_functions::Reads;
use xslc_model::{ErrorKind, Result, Sequence, conversion};

const CALLS_PER_FUNCTION: usize = 12;

const VALUES: &str = r#"
    () ¦ 0 ¦ 1 ¦ -1 ¦ 3 ¦ 9223372036854775807 ¦ -9223372036854775808 ¦ 100000000000000000000000 ¦ 0.5 ¦ -0e0 ¦ 1e308
    ¦ 5e-324 ¦ xs:float('-INF') ¦ xs:double('NaN') ¦ xs:byte(2) ¦ true() ¦ 1 to 3 ¦ (1, 'a', 2.5) ¦ ('b', 'a', 'b')
    ¦ '' ¦ ' ' ¦ 'a' ¦ 'é𝄞' ¦ '%' ¦ '\' ¦ '$9' ¦ '(a|é)*\1.' ¦ 'im' ¦ '#,##0.0#e0' ¦ '٠;o' ¦ 'Ww' ¦ 'a:b' ¦ 'P1Y2DT0.5S'
    ¦ '[Y,99-*][Mi][FN,1-1][Do][w][E][ZZ]' ¦ '[h٠][f0,3-40][z000][ZN,9][Pn]' ¦ '2000-02-29' ¦ '{"é": ["\ud800"]}'
    ¦ '<a>é</a>' ¦ 'folder/first.xml' ¦ 'Asia/Tokyo' ¦ 'http://www.w3.org/2013/collation/UCA?strength=1'
    ¦ xs:untypedAtomic('2') ¦ xs:anyURI('http://a/b#c') ¦ QName('u', 'p:a') ¦ xs:hexBinary('FF')
    ¦ xs:dateTime('2147483647-12-31T23:59:59.999999999-14:00') ¦ xs:dateTime('-2147483648-01-01T00:00:00+14:00')
    ¦ xs:dateTime('2000-02-29T12:00:00') ¦ xs:date('0000-01-01Z') ¦ xs:date('-2147483648-01-01') ¦ xs:time('00:00:00+05:30')
    ¦ xs:dayTimeDuration('-PT14H') ¦ xs:dayTimeDuration('PT9223372036854775807S') ¦ xs:yearMonthDuration('-P2147483648M')
    ¦ . ¦ * ¦ //@* ¦ (//@*)[1] ¦ //text() ¦ //node() ¦ */namespace::xml ¦ json-to-xml('[1]')
    ¦ map {} ¦ map {'escape': true(), 'indent': true(), 1: ()} ¦ [] ¦ [1, (), ['a']] ¦ ([1], [2])
    ¦ count#1 ¦ exists#1 ¦ concat#2 ¦ function($a, $b) { $b, $a }
"#;

fn shown(result: &Result<Sequence>) -> String {
    match result {
        Ok(items) => items.iter().map(|item| item.describe()).collect::<Vec<_>>().join(", "),
        // Where there are several errors, any may be reported.
        Err(_) => "an error".into(),
    }
}

#[test]
fn a_function_gives_its_declared_type_or_an_error() {
    let document =
        context(false).evaluate("parse-xml('<a xml:id=\"a\" xml:lang=\"é\">1<b>é</b><!--c--></a>')").unwrap();
    let contexts = [false, true].map(|optimise| {
        let mut context = context(optimise);
        context.item = document.clone().into_first();
        context
    });
    let values: Vec<_> = VALUES.split('¦').map(|text| (text.trim(), contexts[0].evaluate(text).unwrap())).collect();
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]);
    for builtin in xslc_functions::all().filter(|builtin| !xslc_functions::xslt::is_xslt_only(builtin)) {
        let signature = builtin.signature(builtin.arity);
        let fitting =
            |wanted| values.iter().filter(move |(_, value)| conversion::convert(value.clone(), wanted).is_ok());
        let choices: Vec<Vec<_>> = signature.parameters.iter().map(|wanted| fitting(wanted).collect()).collect();
        for _ in 0..if builtin.arity == 0 { 1 } else { CALLS_PER_FUNCTION } {
            let arguments = choices.iter().map(|fitting| fitting[random.next_u32() as usize % fitting.len()].0);
            let call = format!("{}({})", builtin.qname().expanded(), arguments.collect::<Vec<_>>().join(", "));
            let results = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                contexts.each_ref().map(|context| context.evaluate(&call))
            }));
            let [plain, optimised] = results.unwrap_or_else(|_| panic!("{call} panics"));
            match &plain {
                Ok(value) => assert!(conversion::matches(value, &signature.result), "{call} gives {}", shown(&plain)),
                Err(error) => assert!(error.kind != ErrorKind::Damage, "{call}: {error}"),
            }
            if !builtin.reads.contains(Reads::EFFECTS) {
                assert_eq!(shown(&plain), shown(&optimised), "{call}");
            }
        }
    }
}
