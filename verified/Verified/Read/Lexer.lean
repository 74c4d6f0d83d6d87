import Std.Data.HashMap
import Std.Data.HashSet

/-!
# From bytes to S-expressions

This file decodes a problem, splits it into tokens, and nests them. It also writes the stream of
tokens whose hash is the digest of a query.
-/

namespace Verified.Read

inductive Sexp where
  /-- A symbol without bars, which may be a reserved word. -/
  | word (name : String)
  /-- A symbol between bars, without them. -/
  | quoted (name : String)
  | keyword (text : String)
  | numeral (text : String)
  | decimal (text : String)
  | hexadecimal (text : String)
  | binary (text : String)
  | string (text : String)
  | list (line : Nat) (items : List Sexp)
  deriving Inhabited

def Sexp.symbol? : Sexp → Option String
  | .word name | .quoted name => some name
  | _ => none

/-- The tokens, with one space between them and none inside a parenthesis. -/
partial def Sexp.print (out : String) : Sexp → String
  | .quoted name => (out.push '|' ++ name).push '|'
  | .word t | .keyword t | .numeral t | .decimal t | .hexadecimal t | .binary t | .string t =>
    out ++ t
  | .list _ [] => out ++ "()"
  | .list _ (first :: rest) =>
    (rest.foldl (fun out item => item.print (out.push ' ')) (first.print (out.push '('))).push ')'

/-- The start of an expression, for a message. -/
def Sexp.brief (e : Sexp) : String :=
  let text := e.print ""
  if text.length ≤ 60 then text else String.ofList (text.toList.take 60) ++ "…"

/-! ## Decoding -/

def fromUtf16 (bytes : ByteArray) (start : Nat) (bigEndian : Bool) : Except String ByteArray := do
  let invalid := "the problem is not valid UTF-16"
  if bytes.size % 2 != 0 then throw invalid
  let unit (i : Nat) : Nat :=
    let (a, b) := ((bytes.get! i).toNat, (bytes.get! (i + 1)).toNat)
    if bigEndian then a * 256 + b else b * 256 + a
  let mut out := ""
  let mut i := start
  while i < bytes.size do
    let high := unit i
    i := i + 2
    if high / 0x800 != 0x1b then out := out.push (.ofNat high)
    else if high < 0xdc00 && unit i / 0x400 == 0x37 then
      out := out.push (.ofNat (0x10000 + high % 0x400 * 0x400 + unit i % 0x400))
      i := i + 2
    else throw invalid
  return out.toUTF8

/-- The problem without UTF-16 and without a byte-order mark. -/
def decodeText (file : ByteArray) : Except String ByteArray :=
  match (file.extract 0 4).toList with
  | [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => throw "the problem is in UTF-32"
  | 0xff :: 0xfe :: _ => fromUtf16 file 2 false
  | 0xfe :: 0xff :: _ => fromUtf16 file 2 true
  | 0xef :: 0xbb :: 0xbf :: _ => pure (file.extract 3 file.size)
  | a :: b :: _ =>
    if (a == 0) != (b == 0) && a ||| b < 0x80 then fromUtf16 file 0 (a == 0) else pure file
  | _ => pure file

/-- The text of a token, with LF for each line end and with stray bytes read as Latin-1. -/
def normalize (bytes : ByteArray) : String := Id.run do
  let mut out := ""
  let mut i := 0
  while i < bytes.size do
    let b := bytes.get! i
    if b == 13 then
      out := out.push '\n'
      i := i + if bytes.get! (i + 1) == 10 then 2 else 1
    else if let some c := bytes.utf8DecodeChar? i then
      out := out.push c
      i := i + c.utf8Size
    else
      out := out.push (.ofNat b.toNat)
      i := i + 1
  return out

/-! ## Tokens -/

@[inline] def byteOf (c : Char) : UInt8 := c.toNat.toUInt8

@[inline] def isDigit (b : UInt8) : Bool := 48 ≤ b && b ≤ 57

@[inline] def isBinaryDigit (b : UInt8) : Bool := b == 48 || b == 49

@[inline] def isHexDigit (b : UInt8) : Bool := isDigit b || (97 ≤ b ||| 32 && b ||| 32 ≤ 102)

@[inline] def isSpace (b : UInt8) : Bool := b == 32 || b == 10 || b == 9 || b == 13 || b == 12

def symbolBytes : Array Bool := .ofFn (n := 256) fun b =>
  let c := Char.ofNat b
  c.isAlphanum || "~!@$%^&*_-+=<>.?/#".toList.contains c

@[inline] def inSymbol (b : UInt8) : Bool := symbolBytes[b.toNat]!

/-- The first position from `i` on whose byte fails `keep`. -/
@[specialize] def skip (keep : UInt8 → Bool) (text : ByteArray) (i : Nat) : Nat :=
  if h : i < text.size then if keep text[i] then skip keep text (i + 1) else i else i

/-- Whether a bit-vector literal starts at `i`. -/
@[inline] def startsWord (text : ByteArray) (i : Nat) : Bool :=
  text.get! i == byteOf '#' &&
    (text.get! (i + 1) == byteOf 'b' && isBinaryDigit (text.get! (i + 2)) ||
      text.get! (i + 1) == byteOf 'x' && isHexDigit (text.get! (i + 2)))

partial def endOfRun (text : ByteArray) (i : Nat) : Nat :=
  if inSymbol (text.get! i) && !startsWord text i then endOfRun text (i + 1) else i

/-- The end of the string whose content starts at `i`. Two quotes stand for one. -/
partial def endOfString (text : ByteArray) (i : Nat) : Option Nat :=
  let j := skip (· != byteOf '"') text i
  if j ≥ text.size then none
  else if text.get! (j + 1) == byteOf '"' then endOfString text (j + 2) else some (j + 1)

/-- Whether the bytes from `i` up to `j` are digits, a point and digits. -/
def isDecimal (text : ByteArray) (i j : Nat) : Bool :=
  let point := skip isDigit text i
  i < point && point + 1 < j && text.get! point == byteOf '.' && skip isDigit text (point + 1) == j

/-- A token that is no parenthesis. -/
structure Atom where
  sexp : Sexp
  /-- Its kind and its text, as the digest takes them. -/
  kind : UInt8
  text : String
  stop : Nat

def atomAt (text : ByteArray) (i : Nat) : Except String Atom := do
  let b := text.get! i
  if b == byteOf '|' then
    let j := skip (· != byteOf '|') text (i + 1)
    if j ≥ text.size then throw "a `|` is not closed"
    if text.get! (j - 1) == byteOf '\\' then throw "a `|` follows a backslash"
    let name := normalize (text.extract (i + 1) j)
    return ⟨.quoted name, 3, "|" ++ name ++ "|", j + 1⟩
  if b == byteOf '"' then
    let some j := endOfString text (i + 1) | throw "a string is not closed"
    let string := normalize (text.extract i j)
    return ⟨.string string, 9, string, j⟩
  unless inSymbol b || b == byteOf ':' do throw s!"no token starts with the byte {b}"
  let j := endOfRun text (i + 1)
  let run := (String.fromUTF8? (text.extract i j)).getD ""
  if isDigit b then
    if skip isDigit text i == j then return ⟨.numeral run, 5, run, j⟩
    if isDecimal text i j then return ⟨.decimal run, 6, run, j⟩
    throw s!"`{run}` is not a number"
  if b == byteOf '#' then
    if startsWord text i then
      if text.get! (i + 1) == byteOf 'x' then
        if skip isHexDigit text (i + 2) == j then return ⟨.hexadecimal run, 7, run, j⟩
      else if skip isBinaryDigit text (i + 2) == j then return ⟨.binary run, 8, run, j⟩
    throw s!"`{run}` is not a bit-vector"
  return if b == byteOf ':' then ⟨.keyword run, 4, run, j⟩ else ⟨.word run, 2, run, j⟩

def pushLeb128 (out : ByteArray) (n : Nat) : ByteArray :=
  if n < 128 then out.push n.toUInt8 else pushLeb128 (out.push (n.toUInt8 ||| 128)) (n / 128)

/-- The deepest nesting of parentheses, and of terms. Both are walked by recursion. -/
def maxDepth : Nat := 250000

/-- A problem's text. -/
structure Source where
  text : ByteArray
  /-- Whether there is an LF before the trailing white space. -/
  hasLineFeed : Bool
  /-- The names that look like negative numbers and stand between bars somewhere. -/
  barredNumbers : Std.HashSet String

def Source.of (text : ByteArray) : Source := Id.run do
  let mut barredNumbers := {}
  let mut i := skip (· != byteOf '|') text 0
  while i < text.size do
    let j := skip (· != byteOf '|') text (i + 1)
    if text.get! (i + 1) == byteOf '-' then
      barredNumbers := barredNumbers.insert (normalize (text.extract (i + 1) j))
    i := j
  return ⟨text, skip isSpace text (skip (· != 10) text 0) < text.size, barredNumbers⟩

/-- A place between two commands. -/
structure Cursor where
  position : Nat := 0
  line : Nat := 1
  /-- The tokens so far, as the digest takes them. -/
  stream : ByteArray := .empty
  /-- The bytes of each quoted symbol that other bytes could spell too. -/
  spellings : Std.HashMap String ByteArray := {}

/-- Reads on to the end of a command. `opened` has the line and the items so far of each list that
is not closed, innermost first, and `depth` is its length. -/
partial def scan (source : Source) (i line : Nat) (stream : ByteArray)
    (spellings : Std.HashMap String ByteArray) (depth : Nat) (opened : List (Nat × List Sexp)) :
    Except String (Option (Sexp × Cursor)) :=
  let text := source.text
  let b := text.get! i
  if i ≥ text.size then
    match opened with
    | [] => pure none
    | (start, _) :: _ => throw s!"line {start}: a `(` is not closed"
  else if isSpace b then
    let ends := b == 10 || b == 13 && text.get! (i + 1) != 10
    scan source (i + 1) (if ends then line + 1 else line) stream spellings depth opened
  else if b == byteOf ';' then
    let j := skip (fun b => b != 10 && b != 13) text i
    let next := skip (fun b => b == 32 || b == 9 || b == 13) text j
    if source.hasLineFeed && next < text.size && text.get! next != 10 && text.get! next != b then
      throw s!"line {line}: a CR ends this comment, but other solvers would read on"
    else scan source j line stream spellings depth opened
  else if b == byteOf '(' then
    if depth ≥ maxDepth then throw s!"line {line}: parentheses nest more than {maxDepth} deep"
    else
      let stream := stream.push 0 |>.push 1 |>.push b
      scan source (i + 1) line stream spellings (depth + 1) ((line, []) :: opened)
  else match opened with
  | [] => throw s!"line {line}: a command must start with `(`"
  | (start, items) :: outer =>
    if b == byteOf ')' then
      let stream := stream.push 1 |>.push 1 |>.push b
      let closed := Sexp.list start items.reverse
      match outer with
      | [] => pure (some (closed, ⟨i + 1, line, stream, spellings⟩))
      | (start, items) :: outer =>
        scan source (i + 1) line stream spellings (depth - 1) ((start, closed :: items) :: outer)
    else match atomAt text i with
    | .error cause => throw s!"line {line}: {cause}"
    | .ok atom =>
      let bytes := atom.text.toUTF8
      let stream := pushLeb128 (stream.push atom.kind) bytes.size ++ bytes
      let opened := (start, atom.sexp :: items) :: outer
      if inSymbol b || skip (fun b => b != 10 && b < 0x80) bytes 0 == bytes.size then
        scan source atom.stop line stream spellings depth opened
      else
        let spelling := text.extract i atom.stop
        if b == byteOf '|' && spellings.getD atom.text spelling != spelling then
          throw s!"line {line}: {atom.text} is spelled with other bytes than before"
        else
          let line := bytes.foldl (fun n b => if b == 10 then n + 1 else n) line
          scan source atom.stop line stream (spellings.insert atom.text spelling) depth opened

/-- The next command, or nothing at the end of the text. -/
def nextCommand (source : Source) : Cursor → Except String (Option (Sexp × Cursor))
  | ⟨position, line, stream, spellings⟩ => scan source position line stream spellings 0 []

end Verified.Read
