use crate::check;

#[test]
fn results_are_those_of_libxslt() {
    check(
        "
        exsl:object-type(1) → number
        exsl:object-type('a') → string
        exsl:node-set('a') → a
        str:tokenize('2001-06-03T11:40', '-T:') → 2001|06|03|11|40
        str:tokenize(' a  b') → a|b
        str:tokenize('aé', '') → a|é
        str:split('a, b, , c', ', ') → a|b|c
        str:split('a b') → a|b
        str:replace('abcab', str:split('a ab c'), str:split('1 2')) → 22
        str:replace('abc', '', '-') → a-b-c
        str:padding(5, 'ab') → ababa
        str:align('ab', '.......', 'center') → ..ab...
        str:align('abcd', '..', 'right') → ab
        str:concat(str:split('a b')) → ab
        str:encode-uri('a b/é#[?%', false()) → a%20b/%C3%A9%23[?%25
        str:encode-uri('a b/é#@', true()) → a%20b%2F%C3%A9%23@
        str:decode-uri('a%20%C3%A9') → a é
        set:distinct(str:split('a b a')) → a|b
        exmath:max(str:split('1 3 2')) → 3
        exmath:min(str:split('1 x')) → NaN
        exmath:highest(str:split('3 1 3.0')) → 3|3.0
        exmath:constant('PI', 4) → 3.14
        exmath:power(2, '10') → 1024
        exmath:abs('-2') → 2
        date:date('2001-06-03T11:40:00+02:00') → 2001-06-03+02:00
        date:date('2001-06') →
        date:time('2001-06-03T11:40:00.5Z') → 11:40:00.5Z
        date:year('-0044') → -44
        date:leap-year('1900') → false
        date:leap-year('x') → NaN
        date:month-name('--02--') → February
        date:month-abbreviation('2001-06') → Jun
        date:week-in-year('2021-01-03') → 53
        date:week-in-month('2021-01-03') → 1
        date:week-in-month('2021-01-04') → 2
        date:week-in-month('2021-01-02') → 1
        date:week-in-month('2021-08-01') → 1
        date:week-in-month('2021-03-01') → 1
        date:week-in-month('2021-05-31') → 6
        date:day-in-year('2020-12-31') → 366
        date:day-in-month('---07') → 7
        date:day-of-week-in-month('2021-01-15') → 3
        date:day-in-week('2021-01-03') → 1
        date:day-name('2021-01-03') → Sunday
        date:hour-in-day('2021-01-03') → NaN
        date:second-in-minute('11:40:05.5') → 5.5
        date:seconds('P1DT1.5S') → 86401.5
        date:seconds('P1M') → NaN
        date:seconds('1971') → 31536000
        date:seconds('1970-01-01T02:00:00+01:00') → 3600
        date:duration(90061.5) → P1DT1H1M1.5S
        date:duration(0) → P0D
        date:add('2020-01-31', 'P1M') → 2020-02-29
        date:add('2020', 'P1M1D') → 2020-02-02
        date:add('2020-01-31', 'PT1H') → 2020-01-31T01:00:00Z
        date:add('2020-01-31T00:00:00', 'PT1H') → 2020-01-31T01:00:00Z
        date:add('2020-01-31T00:00:00+02:00', '-P1D') → 2020-01-30T00:00:00+02:00
        date:add-duration('P1Y', 'PT36H') → P1Y1DT12H
        date:add-duration('P1M', '-P1D') →
        date:sum(str:split('P1D PT25H')) → P2DT1H
        date:difference('2020-03', '2021-01-15') → P10M
        date:difference('2020-03-01T12:00:00Z', '2020-02-28T00:00:00Z') → -P2DT12H
        date:difference('2020-03-01', '2020-03-03T12:00:00') → P2D
        ",
    );
}
