//! `if`, `xsl:if` and `xsl:choose` (XPath 3.1 §3.12, XSLT 3.0 §8.1, §8.2).

use crate::constructs::operands::TextOperand;
use crate::core::{AnyClosure, Boolean, Closure, Entry, Expr, LazyClosure};
use hashbrown::HashMap;
use xslc_format::tree::view;
use xslc_model::{Result, Sequence, Str};

pub(crate) fn conditional<E: Entry>(expr: Expr) -> Result<AnyClosure> {
    let closure = match expr.try_arguments() {
        Some([test, then, otherwise]) => one_test::<E>(test, then, otherwise),
        None => several_tests(expr)?,
    };
    Ok(closure.into())
}

fn one_test<E: Entry>(test: Expr, then: Expr, otherwise: Expr) -> Closure<E> {
    let test = test.compile::<Boolean>();
    let then = LazyClosure::<E>::new(then);
    if otherwise.is_empty_sequence() {
        return Closure::new(
            move |cx, input| {
                if test.get(cx)? { then.call(cx, input) } else { E::take(cx, &Sequence::EMPTY, input) }
            },
        );
    }
    let otherwise = LazyClosure::<E>::new(otherwise);
    Closure::new(move |cx, input| {
        let chosen = if test.get(cx)? { &then } else { &otherwise };
        chosen.call(cx, input)
    })
}

struct Branch<E: Entry> {
    test: LazyClosure<Boolean>,
    then: LazyClosure<E>,
}

fn several_tests<E: Entry>(expr: Expr) -> Result<Closure<E>> {
    let view::If { tests_and_branches, otherwise } = expr.view()?;
    let mut branches = Vec::with_capacity(tests_and_branches.len() / 2);
    for view::Branch { test, then } in view::branches(tests_and_branches) {
        branches.push(Branch::<E> { test: LazyClosure::new(test), then: LazyClosure::new(then) });
    }
    let otherwise = LazyClosure::<E>::new(otherwise);
    Ok(Closure::new(move |cx, input| {
        for Branch { test, then } in &branches {
            if test.get(cx)? {
                return then.call(cx, input);
            }
        }
        otherwise.call(cx, input)
    }))
}

/// Each case is a string and the number of its branch.
pub(crate) fn switch<E: Entry>(expr: Expr, cases: &[(Str, u32)]) -> Result<AnyClosure> {
    let view::Switch { value, branches, otherwise } = expr.view()?;
    let value = TextOperand::new(value);
    let branches: Vec<_> = branches.map(LazyClosure::<E>::new).collect();
    let otherwise = LazyClosure::<E>::new(otherwise);
    // In reverse, so that the first case with a string wins.
    let cases: HashMap<Str, u32> = cases.iter().rev().cloned().collect();
    let closure = Closure::<E>::new(move |cx, input| {
        let number = value.find(cx)?.and_then(|text| cases.get(&*text).copied());
        let chosen = number.and_then(|number| branches.get(number as usize)).unwrap_or(&otherwise);
        chosen.call(cx, input)
    });
    Ok(closure.into())
}
