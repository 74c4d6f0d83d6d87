//! From text to the tokens of one command, and those tokens seen as S-expressions.

use rustc_hash::FxHashMap;

use super::Parsed;
use super::encoding::NOT_UTF_8;
use super::source::{ReadError, Span};
use crate::Checked;
use crate::limits::Limits;

/// The number of each kind goes into the digest of a query, so it is part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Open = 0,
    Close = 1,
    Symbol = 2,
    Quoted = 3,
    Keyword = 4,
    Numeral = 5,
    Decimal = 6,
    Hexadecimal = 7,
    Binary = 8,
    String = 9,
}

#[derive(Clone, Copy)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
    /// For `(`, the position of its `)`. For a symbol, its [`Name`].
    link: u32,
}

/// A symbol. `a` and `|a|` are the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub u32);

#[derive(Clone, Default)]
pub(crate) struct Names(FxHashMap<Box<[u8]>, Name>);

impl Names {
    pub fn intern(&mut self, text: &[u8]) -> Name {
        let next = Name(self.0.len() as u32);
        self.0.get(text).copied().unwrap_or_else(|| *self.0.entry(text.into()).or_insert(next))
    }
}

const IN_SYMBOL: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0x21);
    while byte < 0x7f {
        let apart = matches!(byte as u8, b'(' | b')' | b';' | b'"' | b'|' | b'\\' | b'\'' | b'`');
        table[byte] = !apart && !matches!(byte as u8, b',' | b'[' | b']' | b'{' | b'}' | b':');
        byte += 1;
    }
    table
};

const RAISE_NESTING: &str = "raise the limit with --max-nesting";
const NUL_IN_NAME: &str = "other solvers end this name at its NUL character; delete that";
const ESCAPED_BAR: &str = "z3 reads on past a bar after a backslash; end the name otherwise";

const RESERVED: [&str; 8] = ["!", "_", "as", "exists", "forall", "let", "match", "par"];

/// The name as a script must write it.
pub fn quoted(name: &str) -> String {
    let plain = name.bytes().all(|byte| IN_SYMBOL[usize::from(byte)] && byte != b'#')
        && name.starts_with(|c: char| !c.is_ascii_digit())
        && !RESERVED.contains(&name);
    if plain { name.into() } else { format!("|{name}|") }
}

/// The tokens of the next command at or after `start`; none if the text ends first.
pub(super) fn tokenize(
    text: &str,
    start: usize,
    names: &mut Names,
    limits: &Limits,
) -> Parsed<Vec<Token>> {
    let bytes = text.as_bytes();
    let mut tokens = Vec::<Token>::with_capacity(32);
    let mut at = start;
    // The innermost `(` that is open. Until it closes, its link is the one around it.
    let mut open = 0;
    let mut depth = 0;
    let find = |from: usize, byte: u8| bytes[from..].iter().position(|&b| b == byte);
    let unclosed = |start: u32, what: &str| {
        let message = format!("this {what} is never closed");
        ReadError { incomplete: true, ..Span { start, end: start + 1 }.error(message) }
    };
    while let Some(&byte) = bytes.get(at) {
        let start = at as u32;
        let mut link = 0;
        at += 1;
        let kind = match byte {
            b' ' | b'\n' | b'\t' | b'\r' | 0x0c => continue,
            b';' => {
                at += bytes[at..].iter().take_while(|&&b| b != b'\n' && b != b'\r').count();
                continue;
            }
            b'(' => {
                link = std::mem::replace(&mut open, tokens.len() as u32);
                depth += 1;
                Kind::Open
            }
            b')' => Kind::Close,
            b'|' => {
                at += 1 + find(at, b'|').ok_or_else(|| unclosed(start, "quoted symbol"))?;
                let span = Span { start, end: at as u32 };
                let is_escaped = bytes[at - 2] == b'\\';
                ensure!(!is_escaped, at: span, "{ESCAPED_BAR}");
                ensure!(!span.of(text).contains('\0'), at: span, "{NUL_IN_NAME}");
                link = names.intern(&bytes[start as usize + 1..at - 1]).0;
                Kind::Quoted
            }
            b'"' => loop {
                at += 1 + find(at, b'"').ok_or_else(|| unclosed(start, "string"))?;
                if bytes.get(at) != Some(&b'"') {
                    break Kind::String;
                }
                at += 1;
            },
            _ if byte == b':' || IN_SYMBOL[usize::from(byte)] => {
                let goes_on = |at: usize| match bytes[at..] {
                    // The standard has no `#` in a symbol, so a constant that begins here is a token.
                    [b'#', b'b', b'0' | b'1', ..] => false,
                    [b'#', b'x', digit, ..] if digit.is_ascii_hexdigit() => false,
                    _ => IN_SYMBOL[usize::from(bytes[at])],
                };
                at += (at..bytes.len()).take_while(|&at| goes_on(at)).count();
                let span = Span { start, end: at as u32 };
                match byte {
                    b':' => Kind::Keyword,
                    b'0'..=b'9' | b'#' => {
                        number_kind(span.of(text), limits).map_err(|m| span.error(m))?
                    }
                    _ => {
                        link = names.intern(&bytes[start as usize..at]).0;
                        Kind::Symbol
                    }
                }
            }
            _ => return Err(stray_character(text, start)),
        };
        let span = Span { start, end: at as u32 };
        let most = limits.max_nesting;
        ensure!(depth > 0, at: span, "expected `(` to begin a command");
        ensure!(depth <= most, at: span, "nested more than {most} deep; {RAISE_NESTING}");
        tokens.push(Token { kind, span, link });
        if kind == Kind::Close {
            let closing = tokens.len() as u32 - 1;
            open = std::mem::replace(&mut tokens[open as usize].link, closing);
            depth -= 1;
            if depth == 0 {
                break;
            }
        }
    }
    if depth == 0 { Ok(tokens) } else { Err(unclosed(tokens[0].span.start, "parenthesis")) }
}

fn number_kind(word: &str, limits: &Limits) -> Checked<Kind> {
    let digits = |text: &str, radix| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
    let kind = match word.as_bytes() {
        [b'#', b'x', ..] if digits(&word[2..], 16) => return Ok(Kind::Hexadecimal),
        [b'#', b'b', ..] if digits(&word[2..], 2) => return Ok(Kind::Binary),
        _ if digits(word, 10) => Kind::Numeral,
        _ if word.split_once('.').is_some_and(|(a, b)| digits(a, 10) && digits(b, 10)) => {
            Kind::Decimal
        }
        _ => return Err("this is neither a number nor a symbol".into()),
    };
    let most = limits.max_digits as usize;
    ensure!(word.len() <= most, "longer than {most} digits; raise the limit with --max-digits");
    Ok(kind)
}

/// To the standard `-1` is a symbol. z3 and cvc5 read it as a number.
pub(super) fn is_negative_number(symbol: Expr, limits: &Limits) -> bool {
    let kind = symbol.text().strip_prefix('-').map(|digits| number_kind(digits, limits));
    matches!(kind, Some(Ok(Kind::Numeral | Kind::Decimal)))
}

fn stray_character(text: &str, start: u32) -> ReadError {
    let found = text[start as usize..].chars().next().unwrap_or_default();
    let advice = match found {
        '\u{2018}'..='\u{201f}' => "it is a curly quote; write a straight `\"`",
        '\u{a0}' | '\u{2007}' | '\u{202f}' => "it is a no-break space; write a plain space",
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "it is a dash; write a plain `-`",
        '\u{200b}'..='\u{200d}' | '\u{feff}' => "it is invisible; delete it",
        '\u{fffd}' => &format!("it stands for a byte that is not UTF-8; {NOT_UTF_8}"),
        '\0' => {
            "UTF-32, and UTF-16 without a byte-order mark, are not read; save the file as UTF-8"
        }
        _ if found.is_whitespace() => "it is an unusual space; write a plain one",
        _ if found.is_control() => "is this a text file?",
        _ => "in a name, it needs bars around the name, as in `|größe|`",
    };
    let message = format!("unexpected character U+{:04X}: {advice}", u32::from(found));
    ReadError::new(Span { start, end: start + found.len_utf8() as u32 }, message)
}

/// The tokens of one command, with their text.
pub(crate) struct Syntax<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
}

/// An S-expression: a token, and if that is `(`, all up to its `)`.
#[derive(Clone, Copy)]
pub(crate) struct Expr<'a> {
    pub syntax: &'a Syntax<'a>,
    pub at: u32,
}

/// The items of a list that have not been taken yet.
#[derive(Clone, Copy)]
pub(crate) struct Items<'a>(Expr<'a>);

impl<'a> Iterator for Items<'a> {
    type Item = Expr<'a>;

    fn next(&mut self) -> Option<Expr<'a>> {
        let item = Some(self.0).filter(|item| item.kind() != Kind::Close)?;
        self.0.at = item.last() + 1;
        Some(item)
    }
}

impl<'a> Items<'a> {
    /// All the remaining items, if there are `N`.
    pub fn exactly<const N: usize>(mut self) -> Option<[Expr<'a>; N]> {
        let mut items = [self.0; N];
        for item in &mut items {
            *item = self.next()?;
        }
        self.next().is_none().then_some(items)
    }
}

impl<'a> Expr<'a> {
    fn token(self) -> Token {
        self.syntax.tokens[self.at as usize]
    }

    fn last(self) -> u32 {
        if self.kind() == Kind::Open { self.token().link } else { self.at }
    }

    pub fn kind(self) -> Kind {
        self.token().kind
    }

    pub fn span(self) -> Span {
        Span { end: self.syntax.tokens[self.last() as usize].span.end, ..self.token().span }
    }

    /// The text as written. A quoted symbol keeps its bars, so it is never a reserved word.
    pub fn text(self) -> &'a str {
        self.span().of(self.syntax.text)
    }

    /// The text of a symbol, without bars.
    pub fn spelling(self) -> &'a str {
        let text = self.text();
        if self.kind() == Kind::Quoted { &text[1..text.len() - 1] } else { text }
    }

    /// The tokens, spaced in one fixed way.
    pub fn canonical(self) -> String {
        let mut text = String::new();
        let mut previous = Kind::Open;
        for token in &self.syntax.tokens[self.at as usize..=self.last() as usize] {
            text.extend((previous != Kind::Open && token.kind != Kind::Close).then_some(' '));
            text += token.span.of(self.syntax.text);
            previous = token.kind;
        }
        text
    }

    pub fn error(self, message: impl Into<String>) -> ReadError {
        ReadError::new(self.span(), message)
    }

    pub fn expected(self, what: &str) -> ReadError {
        self.error(format!("expected {what}"))
    }

    pub fn name(self) -> Parsed<Name> {
        match self.kind() {
            Kind::Symbol | Kind::Quoted => Ok(Name(self.token().link)),
            _ => Err(self.expected("a symbol")),
        }
    }

    pub fn numeral(self) -> Parsed<u32> {
        let value = self.text().parse().ok().filter(|_| self.kind() == Kind::Numeral);
        value.ok_or_else(|| self.expected("a numeral below 2^32"))
    }

    pub fn items(self) -> Parsed<Items<'a>> {
        match self.kind() {
            Kind::Open => Ok(Items(Expr { at: self.at + 1, ..self })),
            _ => Err(self.expected("a list in parentheses")),
        }
    }

    /// The items of a list that must have this form.
    pub fn shaped<const N: usize>(self, form: &str) -> Parsed<[Expr<'a>; N]> {
        let items = self.items().ok().and_then(Items::exactly);
        items.ok_or_else(|| self.expected(&format!("`{form}`")))
    }

    /// The first item of a list, and the others.
    pub fn split(self) -> Parsed<(Expr<'a>, Items<'a>)> {
        let mut items = self.items()?;
        let head = items.next().ok_or_else(|| self.error("unexpected empty list"))?;
        Ok((head, items))
    }

    /// The name and the arguments of `NAME` or `(NAME ARGUMENT …)`.
    pub fn applied(self) -> Parsed<(Expr<'a>, Vec<Expr<'a>>)> {
        match self.kind() {
            Kind::Open => self.split().map(|(name, args)| (name, args.collect())),
            _ => Ok((self, Vec::new())),
        }
    }

    /// The other items, if this is a list that begins with the reserved word.
    pub fn after(self, word: &str) -> Option<Items<'a>> {
        let mut items = (self.kind() == Kind::Open).then(|| self.items().ok())??;
        items.next().filter(|head| head.text() == word).map(|_| items)
    }
}
