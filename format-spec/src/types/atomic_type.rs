//! The built-in atomic types of XSD 1.1 and XDM 3.1.

use serde::{Deserialize, Serialize};
use std::fmt;

macro_rules! atomic_types {
    ($($variant:ident $local:literal : $base:ident,)*) => {
        /// A built-in atomic type, or one of the two built-in unions `xs:numeric` and `xs:error`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum AtomicType { $($variant,)* }

        impl AtomicType {
            pub const ALL: &[AtomicType] = &[$(AtomicType::$variant,)*];

            /// The local name, in the XML Schema namespace.
            pub const fn local_name(self) -> &'static str {
                match self { $(AtomicType::$variant => $local,)* }
            }

            pub fn from_local_name(local: &str) -> Option<AtomicType> {
                match local { $($local => Some(AtomicType::$variant),)* _ => None }
            }

            /// The type that this one restricts; `xs:anyAtomicType` is its own base.
            pub const fn base(self) -> AtomicType {
                match self { $(AtomicType::$variant => AtomicType::$base,)* }
            }
        }
    };
}

atomic_types! {
    AnyAtomic "anyAtomicType": AnyAtomic,
    Untyped "untypedAtomic": AnyAtomic,
    String "string": AnyAtomic,
    Boolean "boolean": AnyAtomic,
    Decimal "decimal": AnyAtomic,
    Float "float": AnyAtomic,
    Double "double": AnyAtomic,
    Duration "duration": AnyAtomic,
    DateTime "dateTime": AnyAtomic,
    Date "date": AnyAtomic,
    Time "time": AnyAtomic,
    GYearMonth "gYearMonth": AnyAtomic,
    GYear "gYear": AnyAtomic,
    GMonthDay "gMonthDay": AnyAtomic,
    GDay "gDay": AnyAtomic,
    GMonth "gMonth": AnyAtomic,
    HexBinary "hexBinary": AnyAtomic,
    Base64Binary "base64Binary": AnyAtomic,
    AnyUri "anyURI": AnyAtomic,
    QName "QName": AnyAtomic,
    Notation "NOTATION": AnyAtomic,
    Integer "integer": Decimal,
    NonPositiveInteger "nonPositiveInteger": Integer,
    NegativeInteger "negativeInteger": NonPositiveInteger,
    Long "long": Integer,
    Int "int": Long,
    Short "short": Int,
    Byte "byte": Short,
    NonNegativeInteger "nonNegativeInteger": Integer,
    UnsignedLong "unsignedLong": NonNegativeInteger,
    UnsignedInt "unsignedInt": UnsignedLong,
    UnsignedShort "unsignedShort": UnsignedInt,
    UnsignedByte "unsignedByte": UnsignedShort,
    PositiveInteger "positiveInteger": NonNegativeInteger,
    YearMonthDuration "yearMonthDuration": Duration,
    DayTimeDuration "dayTimeDuration": Duration,
    DateTimeStamp "dateTimeStamp": DateTime,
    NormalizedString "normalizedString": String,
    Token "token": NormalizedString,
    Language "language": Token,
    NmToken "NMTOKEN": Token,
    Name "Name": Token,
    NcName "NCName": Name,
    Id "ID": NcName,
    IdRef "IDREF": NcName,
    Entity "ENTITY": NcName,
    Numeric "numeric": AnyAtomic,
    Error "error": AnyAtomic,
}

impl AtomicType {
    /// The ancestor just below `xs:anyAtomicType`.
    #[inline]
    pub const fn primitive(self) -> AtomicType {
        let mut current = self;
        while !matches!(current.base(), AtomicType::AnyAtomic) {
            current = current.base();
        }
        current
    }

    #[inline]
    pub const fn is_numeric(self) -> bool {
        matches!(self.primitive(), AtomicType::Decimal | AtomicType::Float | AtomicType::Double | AtomicType::Numeric)
    }

    /// Whether every value of this type is a value of `other`.
    #[inline]
    pub fn is_subtype_of(self, other: AtomicType) -> bool {
        if self == other || other == AtomicType::AnyAtomic || self == AtomicType::Error {
            return true;
        }
        if other == AtomicType::Numeric {
            return self.is_numeric();
        }
        let mut current = self;
        while current != other && current != AtomicType::AnyAtomic {
            current = current.base();
        }
        current == other
    }
}

impl fmt::Display for AtomicType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "xs:{}", self.local_name())
    }
}
