//! The frame of a page, and the means by which it stays small.

use std::cell::Cell;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use nocert_checker::Limits;
use nocert_checker::smtlib::printable;

/// After this many bytes of details a page adds no more. A mail server still takes it, and a
/// browser opens it at once.
const ROOM: usize = 1 << 20;
/// How many characters of a term or of a message are shown.
pub(super) const LONG: usize = 400;
/// The same in a cell of a table, and for a name.
pub(super) const SHORT: usize = 120;

/// A second defence, should some text ever pass for markup: nothing runs and nothing is fetched.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; \
                      form-action 'none'";

pub(super) struct Page {
    pub limits: Limits,
    /// How many problems it is about.
    pub files: usize,
    /// The level of the heading of a query.
    top: usize,
    room: Cell<usize>,
    anchors: Cell<usize>,
}

/// Some items of a list, and how many are left out.
pub(super) struct Part {
    pub html: Markup,
    pub omitted: usize,
}

impl Page {
    pub fn for_file(limits: Limits) -> Page {
        Page { limits, files: 1, top: 2, room: Cell::new(ROOM), anchors: Cell::new(0) }
    }

    pub fn for_folder(limits: Limits, files: usize) -> Page {
        Page { files, top: 3, ..Page::for_file(limits) }
    }

    /// As [`Page::part`], for a summary that the details before it must not crowd out.
    pub fn summary<T>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        most: usize,
        render: impl FnMut(T) -> Markup,
    ) -> Part {
        let room = self.room.replace(ROOM / 4);
        let part = self.part(items, most, render);
        self.room.set(room);
        part
    }

    /// An `id` that nothing else on the page has or begins with.
    pub fn anchor(&self) -> String {
        format!("a{}-", self.anchors.replace(self.anchors.get() + 1))
    }

    /// A heading that is this far below that of a query.
    pub fn heading(&self, depth: usize, title: Markup) -> Markup {
        let class = format!("depth{depth}");
        html! {
            @match self.top + depth {
                2 => h2 class=(class) { (title) },
                3 => h3 class=(class) { (title) },
                4 => h4 class=(class) { (title) },
                _ => h5 class=(class) { (title) },
            }
        }
    }

    /// The first items: no more than `most`, and only while the page has room.
    pub fn part<T>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        most: usize,
        mut render: impl FnMut(T) -> Markup,
    ) -> Part {
        let items = items.into_iter();
        let (mut text, mut omitted) = (String::new(), items.len());
        for item in items.take(most).take_while(|_| self.room.get() > 0) {
            // The lists inside the item take room too, which must not count twice.
            let room = self.room.get();
            let rendered = render(item).into_string();
            self.room.set(room.saturating_sub(rendered.len()));
            text += &rendered;
            omitted -= 1;
        }
        Part { html: PreEscaped(text), omitted }
    }
}

/// The note on what is left out, if anything is.
pub(super) fn omission(count: usize, one: &str, many: &str) -> Markup {
    html! {
        @if count == 1 { p.omitted { "1 more " (one) " is left out." } }
        @if count > 1 { p.omitted { (grouped(count)) " more " (many) " are left out." } }
    }
}

/// The number with commas between its thousands.
pub(super) fn grouped(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// "1 step", "1,024 steps".
pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// The first characters of a text, with those that could hide others escaped.
pub(super) fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((at, _)) => printable(&text[..at]) + "…",
        None => printable(text),
    }
}

/// A term or a name from the input.
pub(super) fn code(text: &str, most: usize) -> Markup {
    html! { code { (clip(text, most)) } }
}

pub(super) fn document(title: &str, opening: Markup, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (clip(title, LONG)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                main { (opening) (body) }
                footer {
                    "Written by nocert " (env!("CARGO_PKG_VERSION")) ". The evidence is the \
                     certificate, not this page: to rely on the verdict, compare the digests and \
                     repeat the check. "
                    code { "nocert show CERT --all" } " prints whatever is left out here."
                }
                (super::svg::definitions())
            }
        }
    }
}
