//! What libxml2 knows of the elements and attributes of HTML 4.

fn is_in(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == name)
}

pub fn is_void(element: &str) -> bool {
    is_in("area base basefont br col frame hr img input isindex link meta param", element)
}

/// Whether the element implies a `head` where none is open.
pub fn belongs_in_head(element: &str) -> bool {
    is_in("base link meta script style title", element)
}

/// Whether the element may stand without a `body`.
pub fn is_for_frames(element: &str) -> bool {
    is_in("frame frameset noframes", element)
}

/// Whether the attribute has its own name as its value when it is given none.
pub fn is_boolean(attribute: &str) -> bool {
    is_in(
        "checked compact declare defer disabled ismap multiple nohref noresize noshade nowrap readonly selected",
        attribute,
    )
}

/// Whether the start tag `next` ends the innermost open element.
pub fn is_ended_by(open: &str, next: &str) -> bool {
    let enders = match open {
        "a" => "a fieldset table td th",
        "address" => "dd dl dt form li ul",
        "b" | "i" => "center p td th",
        "big" | "s" | "small" | "strike" | "tt" => "p",
        "caption" => "col colgroup tbody tfoot thead tr",
        "colgroup" => "colgroup tbody tfoot thead tr",
        "dd" => "dt",
        "dir" | "menu" => "dd dl dt form ul",
        "dl" => "form li",
        "dt" => "dd dl",
        "font" => "center td th",
        "form" => "form",
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => "fieldset form li p table",
        "head" => {
            "a abbr acronym address b bdo big blockquote body br center cite code dd dfn dir div dl dt em fieldset \
             font form frameset h1 h2 h3 h4 h5 h6 hr i iframe img kbd li listing map menu ol p pre q s samp small \
             span strike strong sub sup table tt u ul var xmp"
        }
        "legend" => "fieldset",
        "li" => "li",
        "listing" | "pre" | "xmp" => "dd dl dt fieldset form li table ul",
        "ol" => "form ul",
        "option" => "optgroup option",
        "p" => {
            "address blockquote body caption center col colgroup dd dir div dl dt fieldset form frameset h1 h2 h3 h4 \
             h5 h6 head hr li listing menu ol p pre table tbody td tfoot th title tr ul xmp"
        }
        "span" => "td th",
        "tbody" | "thead" => "tbody tfoot",
        "td" | "th" => "tbody td tfoot th tr",
        "tfoot" => "tbody",
        "title" => "body frameset",
        "tr" => "tbody tfoot tr",
        "u" => "p td th",
        "ul" => "address form menu ol pre",
        _ => "",
    };
    is_in(enders, next)
}

/// An end tag is ignored if it would end an open element of a higher rank than its own.
pub fn rank(element: &str) -> u8 {
    match element {
        "div" => 1,
        "td" | "th" => 2,
        "tr" => 3,
        "thead" | "tbody" | "tfoot" => 4,
        "table" => 5,
        "head" | "body" => 6,
        "html" => 7,
        _ => 0,
    }
}
