//! An explanation as one page that needs no other file.

use super::{Construct, ExplainedComponent, Explanation};
use crate::streamability::{posture_name, sweep_name};
use std::fmt::{self, Write};
use std::sync::Arc;
use xslc_format::tree::{Posture, Sweep};
use xslc_model::uri;
use xslc_xpath::Span;

/// Text that is displayed as text, in content and in a quoted attribute.
struct Escaped<T>(T);

impl<T: fmt::Display> fmt::Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            _ => f.write_char(c),
        })
    }
}

/// How one byte of the source is shown.
#[derive(Clone, Copy, Default, PartialEq)]
struct Paint {
    posture: Posture,
    sweep: Sweep,
    offends: bool,
}

impl fmt::Display for Paint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{} {}{}",
            posture_name(self.posture),
            sweep_name(self.sweep),
            if self.offends { " offender" } else { "" }
        )
    }
}

impl Explanation {
    /// The source beside the trees, coloured by posture and sweep.
    pub fn to_html(&self) -> String {
        let mut page = String::new();
        self.write_page(&mut page).map(|()| page).unwrap_or_default()
    }

    /// Modules that are parts of one file share the number of the first.
    fn file_of(&self, span: Span) -> Option<usize> {
        let text = self.sources.module(span)?.text.as_ref()?;
        self.sources
            .modules
            .iter()
            .position(|module| module.text.as_ref().is_some_and(|other| Arc::ptr_eq(text, other)))
    }

    fn write_page(&self, out: &mut String) -> fmt::Result {
        let name = self.sources.modules.first().and_then(|module| module.uri.rsplit('/').next()).unwrap_or_default();
        writeln!(
            out,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>xslc explain: {}</title>",
            Escaped(name)
        )?;
        writeln!(out, "<style>\n{}</style>\n<header><h1>{}</h1>", include_str!("page.css"), Escaped(name))?;
        for key in ["striding", "crawling", "climbing", "roaming", "consuming", "offender"] {
            write!(
                out,
                "<span class=\"{key}\">{}</span> ",
                if key == "offender" { "cause of a refusal" } else { key }
            )?;
        }
        writeln!(out, "<span class=\"holds\">holds</span></header>\n<main>\n<div id=\"sources\">")?;
        for file in 0..self.sources.modules.len() {
            self.write_source(file, out)?;
        }
        writeln!(out, "</div>\n<div id=\"trees\">")?;
        for refusal in &self.refusals {
            writeln!(out, "<pre class=\"refusal\">{}</pre>", Escaped(refusal))?;
        }
        for component in &self.components {
            self.write_component(component, out)?;
        }
        writeln!(out, "</div>\n</main>\n<script>\n{}</script>\n</html>", include_str!("page.js"))
    }

    /// An inner construct paints over an outer one.
    fn paints(&self, file: usize, length: usize) -> Vec<Paint> {
        let mut paints = vec![Paint::default(); length];
        let roots = self.components.iter().flat_map(|component| &component.as_written);
        for (construct, _) in roots.flat_map(Construct::descendants) {
            if construct.streaming().is_some() {
                for paint in self.paints_of(construct.span, file, &mut paints) {
                    paint.posture = construct.posture;
                    paint.sweep = construct.sweep;
                }
            }
        }
        for span in &self.offenders {
            for paint in self.paints_of(*span, file, &mut paints) {
                paint.offends = true;
            }
        }
        paints
    }

    /// Those of a file's paints that a span covers.
    fn paints_of<'p>(&self, span: Span, file: usize, paints: &'p mut [Paint]) -> &'p mut [Paint] {
        if self.file_of(span) != Some(file) {
            return &mut [];
        }
        paints.get_mut(span.start as usize..span.end as usize).unwrap_or_default()
    }

    fn write_source(&self, file: usize, out: &mut String) -> fmt::Result {
        let module = &self.sources.modules[file];
        let is_first = self.file_of(Span { module: file as u32, start: 0, end: 0 }) == Some(file);
        let Some(text) = module.text.as_ref().filter(|_| is_first).map(|it| it.text.as_str()) else { return Ok(()) };
        write!(out, "<h2>{}</h2>\n<pre id=\"file{file}\">", Escaped(uri::for_display(&module.uri)))?;
        let mut start = 0;
        for run in self.paints(file, text.len()).chunk_by(|a, b| a == b) {
            let piece = Escaped(text.get(start..start + run.len()).unwrap_or_default());
            let paint = run[0];
            if paint == Paint::default() {
                write!(out, "<span>{piece}</span>")?;
            } else {
                write!(out, "<span class=\"{paint}\">{piece}</span>")?;
            }
            start += run.len();
        }
        writeln!(out, "</pre>")
    }

    fn write_component(&self, component: &ExplainedComponent, out: &mut String) -> fmt::Result {
        writeln!(
            out,
            "<section><h2>{} <small>line {}</small></h2>",
            Escaped(&component.description),
            component.location.line
        )?;
        for (heading, roots) in [("as written", &component.as_written), ("as compiled", &component.as_compiled)] {
            if roots.is_empty() {
                continue;
            }
            writeln!(out, "<details open><summary>{heading}</summary>")?;
            for (construct, depth) in roots.iter().flat_map(Construct::descendants) {
                self.write_row(construct, depth, out)?;
            }
            writeln!(out, "</details>")?;
        }
        for (at, name) in &component.rewrites {
            writeln!(out, "<p class=\"rewrite\">rewritten at {}:{}: {name}</p>", at.line, at.column)?;
        }
        writeln!(out, "</section>")
    }

    fn write_row(&self, construct: &Construct, depth: usize, out: &mut String) -> fmt::Result {
        let Construct { span, posture, sweep, role, .. } = *construct;
        write!(out, "<div class=\"row\" style=\"--depth:{depth}\"")?;
        if let Some(file) = self.file_of(span) {
            write!(
                out,
                " tabindex=\"0\" data-file=\"{file}\" data-start=\"{}\" data-end=\"{}\"",
                span.start, span.end
            )?;
        }
        let paint = Paint { posture, sweep, offends: self.offenders.contains(&span) };
        write!(out, "><i>{role}</i> <b class=\"{paint}\">{}</b>", Escaped(&construct.label))?;
        if let Some(ty) = &construct.ty {
            write!(out, " <i>as {}</i>", Escaped(ty))?;
        }
        if let Some(streaming) = construct.streaming() {
            write!(out, " <small>{streaming}</small>")?;
        }
        if let Some(held) = construct.holds {
            write!(out, " <span class=\"holds\">holds {held}</span>")?;
        }
        writeln!(out, "</div>")
    }
}
