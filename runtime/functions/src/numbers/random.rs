//! `fn:random-number-generator` (Functions 3.1 §4.9).

use crate::Call;
use crate::declaration::signature;
use std::sync::Arc;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Function, Item, Map, Sequence};

builtins![random_number_generator];

/// The SplitMix64 generator.
#[derive(Clone, Copy)]
pub(crate) struct Generator(u64);

impl Generator {
    /// The same for the whole of one run.
    pub fn for_run(call: &Call) -> Generator {
        let now = call.context.now();
        Generator((now.unix_seconds as u64) << 30 ^ u64::from(now.nanoseconds))
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// At least 0 and below 1.
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn from_seed(seed: &Atomic) -> Generator {
        let mut generator = Generator(0);
        for byte in seed.lexical().bytes() {
            generator = Generator(generator.bits() ^ u64::from(byte));
        }
        generator
    }

    fn permute(mut self, mut items: Vec<Item>) -> Vec<Item> {
        for last in (1..items.len()).rev() {
            items.swap(last, (self.bits() % (last as u64 + 1)) as usize);
        }
        items
    }

    fn into_map(mut self) -> Map {
        let number = self.fraction();
        let signature = |text: &str| Arc::new(signature::parse_declaration(text));
        let next = Function::native(None, signature("() as map(xs:string, item())"), move |_, _| {
            Ok(Sequence::one(self.into_map()))
        });
        let permute = Function::native(None, signature("(item()*) as item()*"), move |_, arguments| {
            let items = arguments.first().cloned().unwrap_or_default().into_vec()?;
            Ok(self.permute(items).into())
        });
        [("number", Sequence::one(number)), ("next", Sequence::one(next)), ("permute", Sequence::one(permute))]
            .into_iter()
            .collect()
    }
}

#[builtin("fn:random-number-generator($seed as xs:anyAtomicType? := ()) as map(xs:string, item())", reads = RUN)]
fn random_number_generator(call: &Call, seed: Option<&Atomic>) -> Map {
    seed.map_or_else(|| Generator::for_run(call), Generator::from_seed).into_map()
}
