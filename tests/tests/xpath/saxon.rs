//! What stylesheets that were written for Saxon lean on.

use crate::check;

#[test]
fn the_collation_of_saxon() {
    check(
        "
        sort(('b', 'B', 'a b', 'ä', 'a-c', 'ab'), 'http://saxon.sf.net/collation') → ä|ab|a b|a-c|b|B
        sort(('b', 'B'), 'http://saxon.sf.net/collation?case-order=upper-first') → B|b
        sort(('v10', 'V2', 'v9', 'v'), 'http://saxon.sf.net/collation?alphanumeric=yes') → v|v9|v10|V2
        sort(('v10', 'W2', 'v9'), 'http://saxon.sf.net/collation?alphanumeric=codepoint') → W2|v9|v10
        compare('1.02', '1.2', 'http://saxon.sf.net/collation?alphanumeric=yes') → 0
        compare('Öl', 'öl', 'http://saxon.sf.net/collation?lang=de&ignore-case=yes') → 0
        compare('öl', 'ol', 'http://saxon.sf.net/collation?ignore-case=yes') → 1
        distinct-values(('Öl', 'ol', 'o l'), 'http://saxon.sf.net/collation?ignore-modifiers=yes') → Öl
        contains('Äpfel', 'apf', 'http://saxon.sf.net/collation?strength=primary') → true
        contains('a1', '1', 'http://saxon.sf.net/collation?alphanumeric=yes') → FOCH0004
        compare('a', 'b', 'http://saxon.sf.net/collation?class=my.Collator') → FOCH0002
        ",
    );
}

#[test]
fn the_keywords_of_a_language_tag() {
    check(
        "
        compare('x20', 'x3', 'http://www.w3.org/2013/collation/UCA?lang=en-u-kn') → 1
        compare('x20', 'x3', 'http://www.w3.org/2013/collation/UCA?lang=en-u-kn-true;numeric=no') → -1
        compare('a', 'Á', 'http://www.w3.org/2013/collation/UCA?lang=en-u-ks-level1') → 0
        compare('a', 'A', 'http://www.w3.org/2013/collation/UCA?lang=en-u-kf-upper') → 1
        compare('a b', 'ab', 'http://www.w3.org/2013/collation/UCA?lang=en-u-ka-shifted') → 0
        compare('côte', 'coté', 'http://www.w3.org/2013/collation/UCA?lang=fr-u-kb') → -1
        compare('côte', 'coté', 'http://www.w3.org/2013/collation/UCA?lang=fr-CA;backwards=no') → 1
        compare('a', 'b', 'http://www.w3.org/2013/collation/UCA?lang=en-u-kr-grek;fallback=no') → FOCH0002
        compare('Böse', 'Bof', 'http://www.w3.org/2013/collation/UCA?lang=de-u-co-phonebk;backwards=yes') → -1
        compare('a', 'b', 'http://www.w3.org/2013/collation/UCA?lang=de-u-co-phonebk;backwards=yes;fallback=no') → FOCH0002
        ",
    );
}

#[test]
fn regular_expressions_of_java() {
    check(
        r"
        replace('one ten tone', '\bone\b', '1', ';j') → 1 ten tone
        replace('one ten tone', '\Bone', '1', '!') → one ten t1
        tokenize('aBcDe', '(?=\p{Upper})', ';j') → a|Bc|De
        replace('10px 20em', '(?<=\d)px(?!\d)', '', ';j') → 10 20em
        replace('ab', '(?<first>a)(b)', '$2${first}\$\x', ';j') → ba$x
        replace('ab', '(?=a)', '>', ';j') → >ab
        matches('Ab', '(?i)aB', ';j'), matches('Ab', '(?i:a)B', ';j') → true|false
        matches('É', 'é', 'i;j'), matches('É', '(?iu)é', ';j') → false|true
        matches('é', '\w', ';j'), matches('é', '(?U)\w', ';j') → false|true
        matches('a' || codepoints-to-string(10), 'a$', ';j'), matches('a' || codepoints-to-string(10), 'a\z', ';j') → true|false
        replace('a' || codepoints-to-string((13, 10)) || 'b', '^(.)$', '[$1]', 'm;j') => translate(codepoints-to-string((13, 10)), 'RN') → [a]RN[b]
        matches('aaa', 'a++a', ';j'), matches('ab', '(?>a|ab)$', ';j') → false|false
        replace('abcde]', '[a-e&&[^bd]]|]', '.', ';j') → .b.d..
        replace('a.b..', '\Q.\E+', '\u002F', ';j') → au002Fbu002F
        matches('/-', '^\/\x2D$', ';j'), matches('ab', 'a b # comment', 'x;j') → true|true
        matches('b', '^(a)?b\1', ';j'), matches('abab', '(?<x>ab)\k<x>', ';j') → false|true
        matches('a', 'a', 'i;n') → true
        matches('a', '(?=a)') → FORX0002
        matches('a', '\p{IsBasicLatin}', ';j') → FORX0002
        matches('a', '[a', ';j') → FORX0002
        replace('a', 'a', '$1', ';j') → FORX0004
        matches('a', 'a', ';z') → FORX0001
        ",
    );
}

#[test]
fn data_uris() {
    check(
        "
        doc('data:text/xml,%3Ca%3Ex/../y%3C/a%3E')/a → x/../y
        doc('data:application/xml;base64,PGE+w6k8L2E+')/a → é
        unparsed-text('data:,%C3%A9?') → é?
        unparsed-text('data:text/plain;charset=iso-8859-1;base64,6Q==') → é
        json-doc('data:application/json,[7]')?1 → 7
        unparsed-text-available('data:no-comma'), doc-available('data:;base64,@') → false|false
        ",
    );
}
