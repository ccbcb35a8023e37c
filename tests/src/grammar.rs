//! Random text from a grammar, and random documents, for the property tests.

use fastrand::Rng;

/// Each rule has a name and its productions, in which `«name»` stands for a rule. The first production must lead to
/// an end, because it is the one that is taken at depth 0.
pub struct Grammar(pub &'static [(&'static str, &'static [&'static str])]);

impl Grammar {
    pub fn expand(&self, text: &str, depth: u32, random: &mut Rng) -> String {
        let mut pieces = text.split(['«', '»']);
        let mut out = String::new();
        while let Some(literal) = pieces.next() {
            out.push_str(literal);
            let Some(name) = pieces.next() else { break };
            let Some((_, choices)) = self.0.iter().find(|rule| rule.0 == name) else { panic!("no rule is «{name}»") };
            let is_free = depth > 0 || choices.iter().all(|choice| !choice.contains('«'));
            let choice = choices[if is_free { random.usize(..choices.len()) } else { 0 }];
            out += &self.expand(choice, depth.saturating_sub(1), random);
        }
        out
    }
}

fn element(depth: u32, random: &mut Rng, out: &mut String) {
    let name = random.char('a'..='c');
    out.extend(['<', name]);
    for attribute in ["x", "y"] {
        if random.bool() {
            *out += &format!(" {attribute}=\"{}\"", random.u32(..3));
        }
    }
    out.push('>');
    for _ in 0..random.u32(if depth == 0 { 3..7 } else { 0..6u32.saturating_sub(depth).max(1) }) {
        match random.u32(..10) {
            0..6 => element(depth + 1, random, out),
            6..9 => *out += &format!("t{}", random.u32(..4)),
            _ => *out += "<!--k-->",
        }
    }
    *out += &format!("</{name}>");
}

/// Elements `a` to `c` with attributes `x` and `y`, text and comments.
pub fn document(random: &mut Rng) -> String {
    let mut text = String::new();
    element(0, random, &mut text);
    text
}
