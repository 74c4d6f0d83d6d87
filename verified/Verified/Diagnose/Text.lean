import Std.Data.HashMap
import Std.Data.HashSet
import Verified.Scan.Commands
import Verified.Scan.Text

/-!
# Text that other solvers would read in another way, and text for messages
-/

namespace Verified.Read

/-- The characters of a text, where a byte that is not part of valid UTF-8 is read as Latin-1. -/
def withLatin1 (bytes : ByteArray) : String := Id.run do
  let mut out := ""
  let mut i := 0
  while h : i < bytes.size do
    if let some c := bytes.utf8DecodeChar? i then (out, i) := (out.push c, i + c.utf8Size)
    else (out, i) := (out.push (.ofNat bytes[i].toNat), i + 1)
  return out

/-- The tokens, with one space between them and none inside a parenthesis. -/
partial def Sexp.print (out : String) : Sexp → String
  | .quoted name => (out.push '|' ++ name).push '|'
  | .word t | .keyword t | .numeral t | .decimal t | .hexadecimal t | .binary t | .string t =>
    out ++ t
  | .undecoded bytes => out ++ withLatin1 bytes
  | .list _ [] => out ++ "()"
  | .list _ (first :: rest) =>
    (rest.foldl (fun out item => item.print (out.push ' ')) (first.print (out.push '('))).push ')'

/-- The start of an expression, for a message. -/
def Sexp.brief (e : Sexp) : String :=
  let text := e.print ""
  if text.length ≤ 60 then text else String.ofList (text.toList.take 60) ++ "…"

/-- Refuses the two mixtures of line ends that `docs/reader.md` lists. -/
def refuseMixtures (text : ByteArray) : Except String Unit := do
  let (lf, cr) := (byteOf '\n', byteOf '\r')
  if skip (· != cr) text 0 == text.size then return
  let hasLineFeed := skip isSpace text (skip (· != lf) text 0) < text.size
  let refuse (i : Nat) (cause : String) : Except String Unit :=
    throw s!"line {(withLineFeeds (text.extract 0 i)).data.count lf + 1}: {cause}"
  let nextOpener := skip (fun b => b != byteOf '|' && b != byteOf '"' && b != byteOf ';') text
  let mut spellings : Std.HashMap String String := {}
  let mut i := nextOpener 0
  while h : i < text.size do
    let opener := text[i]
    let j := skip (fun b => if opener == byteOf ';' then b != lf && b != cr else b != opener) text (i + 1)
    if opener == byteOf ';' then
      let next := skip (fun b => b == byteOf ' ' || b == byteOf '\t' || b == cr) text j
      if hasLineFeed && has text next fun b => b != lf && b != opener then
        refuse i "a CR ends this comment, but other solvers would read on"
    else if opener == byteOf '|' then
      let inside := text.extract (i + 1) j
      let (name, spelling) := (withLatin1 (withLineFeeds inside), withLatin1 inside)
      if spellings[name]?.any (· != spelling) then refuse i s!"|{name}| has other line ends than before"
      spellings := spellings.insert name spelling
    i := nextOpener (j + 1)

/-- The names that begin like a negative number and stand between bars somewhere. -/
def barredNumbers (text : ByteArray) : Std.HashSet String := Id.run do
  let mut names := {}
  let mut i := skip (· != byteOf '|') text 0
  while i < text.size do
    let j := skip (· != byteOf '|') text (i + 1)
    let digit := if has text (i + 2) (· == byteOf '.') then i + 3 else i + 2
    if has text (i + 1) (· == byteOf '-') && has text digit isDigit then
      names := names.insert (withLatin1 (text.extract (i + 1) j))
    i := j
  return names

end Verified.Read
