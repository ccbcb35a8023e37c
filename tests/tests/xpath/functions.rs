use crate::check;

#[test]
fn regular_expressions() {
    check(
        r"
        replace('abcd', '(ab)|(a)', '[$1/$2/$23\$]') → [ab//3$]cd
        replace('a.b', '.', '$', 'q') → a$b
        replace('a', 'a', '$') → FORX0004
        replace('a', 'b*', '') → FORX0003
        tokenize(',a,,b', ',') → |a||b
        tokenize(' a  b ') → a|b
        analyze-string('xab', '(a(b))')//*/concat(local-name(), @nr, '=', .) → non-match=x|match=ab|group1=ab|group2=b
        analyze-string('ab', '(?:(b)|(a))+')//@nr → 2|1
        ",
    );
}

#[test]
fn numbers_as_text() {
    check(
        "
        format-number(1234567.891, '#,##0.00') → 1,234,567.89
        format-number(-0.125, '0.00;(0.00)') → (0.12)
        format-number(0.256e0, '#%') → 26%
        format-number(12345, '00.0e00') → 12.3e03
        format-number(0.5, '#.#') → .5
        format-number(123456789, '##,##,###') → 1234,56,789
        format-number(1 div 0e0, '<0>') → <Infinity>
        format-number(1, '0#') → FODF1310
        format-number(1, '0', 'none') → FODF1280
        format-integer(1234567, '#,##0') → 1,234,567
        format-integer(-22, 'Ww;o') → -Twenty-Second
        format-integer(100000000000000000000000, 'w') → 100000000000000000000000
        format-integer(1, '0,') → FODF1310
        ",
    );
}

#[test]
fn dates() {
    check(
        "
        format-date(xs:date('2021-01-03'), '[FNn] [D1o] [MNn,*-3] [Y01], week [W], [[[d]]]') → Sunday 3rd Jan 21, week 53, [3]
        format-time(xs:time('00:05:09.126-05:30'), '[h]:[m]:[s].[f01] [PN] [z0] [Z0000]') → 12:05:09.12 AM GMT-5:30 -0530
        format-dateTime(xs:dateTime('2020-07-01T12:00:00Z'), '[H] [ZN]', (), (), 'Europe/Paris') → 14 CEST
        format-date(xs:date('2021-01-03'), '[MNn]', 'de', 'OS', ()) → [Calendar: AD][Language: en]January
        format-date(xs:date('2021-09-06'), '[FNn,3-5] [MNn,3-5] [FN,2-2]') → Mon Sept MO
        format-time(xs:time('12:00:00'), '[Pn,4] [Pn,3] [Pn,1-1]') → p.m. pm p
        format-date(xs:date('2021-01-03'), '[H]') → FOFD1350
        format-date(xs:date('2021-01-03'), '[Y') → FOFD1340
        parse-ietf-date('sun, 6-Nov-94 8:49 -500 (EST)') → 1994-11-06T08:49:00-05:00
        parse-ietf-date('Nov 6 08:49:37.5 2013') → 2013-11-06T08:49:37.5Z
        parse-ietf-date('31 Feb 2013 08:49') → FORG0010
        adjust-date-to-timezone(xs:date('2002-03-07-07:00'), xs:dayTimeDuration('-PT10H')) → 2002-03-06-10:00
        adjust-time-to-timezone(xs:time('10:00:00'), xs:dayTimeDuration('PT15H')) → FODT0003
        dateTime(xs:date('2002-03-07Z'), xs:time('10:00:00+01:00')) → FORG0008
        xs:duration('-P14MT1563.5S') ! (years-from-duration(.), minutes-from-duration(.), seconds-from-duration(.)) → -1|-26|-3.5
        ",
    );
}

#[test]
fn json() {
    check(
        r#"
        parse-json('{"a": [1e2, null, "\ud834\udd1e\ud834"], "a": 0}')?a?* → 100|𝄞�
        parse-json('{"a": 1, "a": 2}', map {'duplicates': 'use-last'})?a → 2
        parse-json('{"a": 1, "a": 2}', map {'duplicates': 'reject'}) → FOJS0003
        parse-json('"\u0041\u0009\\"', map {'escape': true()}) → A\t\\
        parse-json('"\b"', map {'fallback': upper-case#1}) → \B
        parse-json('[1,]') → FOJS0001
        parse-json('01') → FOJS0001
        parse-json(string-join((1 to 200000) ! '[')) → XSLC0005
        json-to-xml('{"k": 1.50}')/*/*/(local-name(), string(@key), string()) → number|k|1.50
        xml-to-json(json-to-xml('{"a\n": [true, null, 1.50, "/\u0000"]}', map {'escape': true()})) → {"a\n":[true,null,1.5,"\/\u0000"]}
        xml-to-json(json-to-xml('{"a": 1, "a": 2}')) → FOJS0006
        "#,
    );
}

#[test]
fn resources() {
    check(
        "
        doc('folder/first.xml') is doc('folder/inner/../first.xml') → true
        doc-available('folder/lines.txt'), doc-available('none.xml') → false|false
        resolve-uri('a  b', 'http://c/') → http://c/a  b
        doc('folder/lines.txt') → FODC0002
        unparsed-text-lines('folder/lines.txt') → one|two|three|
        unparsed-text('folder/none.txt') → FOUT1170
        unparsed-text('folder/lines.txt', 'unknown') → FOUT1190
        json-doc('folder/second.json')?id → 2
        uri-collection('folder') ! substring-after(., '/folder/') → first.xml|lines.txt|second.json
        collection('folder/?select=*.xml;recurse=yes')/*/@id/string() => sort() → 1|3
        collection('folder?select=s*.(json|xml)')?id → 2
        collection('folder?sort=yes') → FODC0004
        collection('none') → FODC0002
        parse-xml('<a>') → FODC0006
        serialize(parse-xml-fragment('a<b/>')) → a<b/>
        serialize([1, 'é'], map {'method': 'json', 'use-character-maps': map {'é': 'e'}}) → [1,\"e\"]
        serialize(1, map {'indent': 'yes'}) → XPTY0004
        ",
    );
}

#[test]
fn transform() {
    let stylesheet = |content: &str| {
        let xsl = "xmlns:xsl='http://www.w3.org/1999/XSL/Transform'";
        let output = "<xsl:output cdata-section-elements='a' omit-xml-declaration='yes'/>";
        let template = format!("<xsl:template name='xsl:initial-template'>{content}</xsl:template>");
        format!("'stylesheet-text': \"<xsl:transform version='3.0' {xsl}>{output}{template}</xsl:transform>\"")
    };
    let more = "'delivery-format': 'serialized', 'serialization-params': map {'cdata-section-elements': xs:QName('b')}";
    check(&format!(
        "transform(map {{{}, {more}}})?output → <a><![CDATA[1]]></a><b><![CDATA[2]]></b>
         transform(map {{{}}}) → FOXT0002",
        stylesheet("<a>1</a><b>2</b>"),
        stylesheet("<xsl:result-document href='a.xml'/>")
    ));
}

#[test]
fn long_ranges_are_not_stored() {
    check(
        "
        count(1 to 10000000000) → 10000000000
        subsequence(1 to 10000000000, 9999999999) → 9999999999|10000000000
        some $n in 1 to 10000000000 satisfies $n = 3 → true
        ",
    );
}
