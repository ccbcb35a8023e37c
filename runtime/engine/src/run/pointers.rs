//! The XPath of XPointers, for the XML reader.

use crate::core::Cancellation;
use std::sync::Arc;
use xslc_xml::PathEvaluator;

/// `None` in a runtime without the XPath compiler.
#[cfg(not(feature = "evaluate"))]
pub fn path_evaluator(_: &Cancellation) -> Option<Arc<dyn PathEvaluator>> {
    None
}

/// `None` in a runtime without the XPath compiler.
#[cfg(feature = "evaluate")]
pub fn path_evaluator(cancellation: &Cancellation) -> Option<Arc<dyn PathEvaluator>> {
    Some(Arc::new(compiled::Evaluator { cancellation: cancellation.clone() }))
}

#[cfg(feature = "evaluate")]
mod compiled {
    use crate::core::Cancellation;
    use crate::run::{Package, Source, Transformation};
    use crate::services::results::{Delivery, Destination};
    use std::sync::Arc;
    use xslc_model::{Error, ErrorKind, Namespaces, Node, Result, Sequence, error};
    use xslc_xml::{ClosedHost, PathEvaluator};
    use xslc_xpath::standalone::{Expression, first_error};

    #[derive(Debug)]
    pub(super) struct Evaluator {
        pub cancellation: Cancellation,
    }

    impl Evaluator {
        /// A stranger may have written the pointer, so it sees nothing but its document.
        fn evaluate(&self, xpath: &str, namespaces: &Namespaces, root: &Node) -> Result<Sequence> {
            let mut expression = Expression::new(xpath);
            expression.scope.backwards_compatible = true;
            expression.scope.namespaces = namespaces.clone();
            let bytes = expression.package().map_err(|errors| first_error(xpath, &errors))?;
            let outcome = Transformation::new(&Package::from_bytes(bytes, "")?, Arc::new(ClosedHost))
                .cancellation(&self.cancellation)
                .context(Source::from_item(root.clone()))
                .run(Destination::Memory(Delivery::Raw))?;
            Ok(outcome.principal.map(|result| result.value).unwrap_or_default())
        }
    }

    impl PathEvaluator for Evaluator {
        fn select(&self, xpath: &str, namespaces: &Namespaces, root: &Node) -> Result<Vec<Node>> {
            let wrong = |cause: &str| error!("FODC0002", "the XPointer expression `{xpath}` is wrong: {cause}");
            let explain = |cause: Error| match cause.kind {
                ErrorKind::Static | ErrorKind::Dynamic => wrong(&cause.message),
                _ => cause,
            };
            let mut nodes = Vec::new();
            for item in self.evaluate(xpath, namespaces, root).map_err(explain)?.into_vec()? {
                let node = item.as_node().ok_or_else(|| wrong(&format!("it gives {}", item.describe())))?;
                nodes.push(node.clone());
            }
            nodes.sort();
            nodes.dedup();
            Ok(nodes)
        }
    }
}
