//! The macro that declares the node kinds, and derives from each its shape, its view and the indexes of its operands.

/// A kind is written as `Name(details) [operand: ROLE, …] repeat all [operand: ROLE, …] then [operand: ROLE] is TRAITS;`,
/// where all but the name and the first brackets may be left out.
macro_rules! node_kinds {
    ($(
        $(#[$doc:meta])* $kind:ident $(($($payload:ty),*))?
        [$($head:ident: $head_role:expr),*]
        $(repeat $all:ident [$($repeat:ident: $repeat_role:expr),*])?
        $(then [$tail:ident: $tail_role:expr])?
        $(is $($own:ident)|+)?;
    )*) => {
        /// The kind of a node, with its constant details.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        pub enum Op { $($(#[$doc])* $kind $(($($payload),*))?,)* }

        impl Op {
            /// In the order of their numbers in a package.
            pub const KINDS: &[&str] = &[$(stringify!($kind),)*];

            #[inline]
            pub fn shape(&self) -> &'static Shape {
                match self {$(
                    Op::$kind { .. } => &const { Shape {
                        name: stringify!($kind),
                        head: &[$($head_role.named(stringify!($head))),*],
                        repeat: &[$($($repeat_role.named(stringify!($repeat))),*)?],
                        tail: &[$($tail_role.named(stringify!($tail)))?],
                        traits: Traits::NONE $($(.or(Traits::$own))+)?,
                    }},
                )*}
            }
        }

        /// For each kind that has operands, a [`View`](super::View) of them.
        pub mod views {$(
            $crate::tree::declaration::view! {
                $kind: $kind [$($head),*] $(repeat $all)? $(then $tail)?
            }
        )*}

        /// For each kind, the index of each operand that comes before any repeated ones: `operand::Filter::predicate`.
        #[allow(non_snake_case, non_upper_case_globals)]
        pub mod operand {$(
            pub mod $kind {
                $crate::tree::declaration::indexes!(0; $($head)*);
            }
        )*}
    };
}

macro_rules! indexes {
    ($next:expr;) => {};
    ($next:expr; $name:ident $($others:ident)*) => {
        pub const $name: usize = $next;
        $crate::tree::declaration::indexes!($name + 1; $($others)*);
    };
}

/// `Name: Kind | Kind… [operand, …] repeat all then operand` declares the view of kinds whose operands are alike.
macro_rules! view {
    ($name:ident: $kind:ident []) => {};
    ($(#[$doc:meta])* $name:ident: $($kind:ident)|+ [$($head:ident),*] $(repeat $all:ident)? $(then $tail:ident)?) => {
        $(#[$doc])*
        pub struct $name<I: Iterator> {
            $(pub $head: I::Item,)*
            $(pub $all: I,)?
            $(pub $tail: I::Item,)?
        }

        impl<I: DoubleEndedIterator> $crate::tree::View<I> for $name<I> {
            #[inline]
            fn fits(op: &$crate::tree::Op) -> bool {
                matches!(op, $($crate::tree::Op::$kind { .. })|+)
            }

            #[inline]
            #[allow(unused_mut, reason = "a kind whose operands all repeat takes none out")]
            fn from_operands(mut operands: I) -> Option<Self> {
                $(let $head = operands.next()?;)*
                $(let $tail = operands.next_back()?;)?
                Option::Some($name { $($head,)* $($all: operands,)? $($tail,)? })
            }
        }
    };
}

pub(super) use {indexes, node_kinds, view};
