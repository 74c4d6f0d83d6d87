import Verified.Limits
import Verified.Read.Text

/-!
# From text to S-expressions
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

def Sexp.symbol? : Sexp → Option String
  | .word name | .quoted name => some name
  | _ => none

@[inline] def isDigit (b : UInt8) : Bool := byteOf '0' ≤ b && b ≤ byteOf '9'

@[inline] def isBinaryDigit (b : UInt8) : Bool := b == byteOf '0' || b == byteOf '1'

@[inline] def isHexDigit (b : UInt8) : Bool := isDigit b || byteOf 'a' ≤ b ||| 32 && b ||| 32 ≤ byteOf 'f'

/-- Space, LF, tab, CR and form feed. -/
@[inline] def isSpace (b : UInt8) : Bool := b == 32 || b == 10 || b == 9 || b == 13 || b == 12

def symbolBytes : Vector Bool 256 := .ofFn fun b =>
  let c := Char.ofNat b
  c.isAlphanum || "~!@$%^&*_-+=<>.?/#".toList.contains c

@[inline] def inSymbol (b : UInt8) : Bool := symbolBytes[b.toNat]'b.toNat_lt

/-- Whether a bit-vector literal starts at `i`. -/
@[inline] def startsWord (text : ByteArray) (i : Nat) : Bool :=
  has text i (· == byteOf '#') &&
    (has text (i + 1) (· == byteOf 'b') && has text (i + 2) isBinaryDigit ||
      has text (i + 1) (· == byteOf 'x') && has text (i + 2) isHexDigit)

partial def endOfRun (text : ByteArray) (i : Nat) : Nat :=
  if has text i inSymbol && !startsWord text i then endOfRun text (i + 1) else i

/-- The last quote of the string whose content starts at `i`. Two quotes stand for one. -/
partial def endOfString (text : ByteArray) (i : Nat) : Nat :=
  let j := skip (· != byteOf '"') text i
  if has text (j + 1) (· == byteOf '"') then endOfString text (j + 2) else j

/-- Whether the bytes from `i` up to `j` are digits, a point and digits. -/
def isDecimal (text : ByteArray) (i j : Nat) : Bool :=
  let point := skip isDigit text i
  i < point && point + 1 < j && has text point (· == byteOf '.') && skip isDigit text (point + 1) == j

/-- The token that is no parenthesis and starts at `i` with the byte `b`, and where it stops. -/
def atomAt (text : ByteArray) (inSetInfo : Bool) (i : Nat) (b : UInt8) : Except String (Sexp × Nat) := do
  let between (start stop : Nat) : Except String String :=
    match String.fromUTF8? (text.extract start stop) with
    | some characters => pure characters
    | none => if inSetInfo then pure (withLatin1 (text.extract start stop))
      else throw "a name or a string is not valid UTF-8; save the file as UTF-8"
  if b == byteOf '|' then
    let j := skip (fun b => b != byteOf '|' && b != 0) text (i + 1)
    if j ≥ text.size then throw "a `|` is not closed"
    if has text j (· == 0) then throw "a name has a NUL character"
    if has text (j - 1) (· == byteOf '\\') then throw "a `|` follows a backslash"
    return (.quoted (← between (i + 1) j), j + 1)
  if b == byteOf '"' then
    let j := endOfString text (i + 1)
    if j ≥ text.size then throw "a string is not closed"
    return (.string (← between i (j + 1)), j + 1)
  unless inSymbol b || b == byteOf ':' do throw s!"no token starts with the byte {b}"
  let j := endOfRun text (i + 1)
  let run ← between i j
  if isDigit b then
    if skip isDigit text i == j then return (.numeral run, j)
    if isDecimal text i j then return (.decimal run, j)
    throw s!"`{run}` is not a number"
  if b == byteOf '#' then
    if run.startsWith "#x" && i + 2 < j && skip isHexDigit text (i + 2) == j then return (.hexadecimal run, j)
    if run.startsWith "#b" && i + 2 < j && skip isBinaryDigit text (i + 2) == j then return (.binary run, j)
    throw s!"`{run}` is not a bit-vector"
  return (if b == byteOf ':' then .keyword run else .word run, j)

/-- A place between two commands. -/
structure Cursor where
  position : Nat := 0
  line : Nat := 1

/-- Reads on to the end of a command, or gives nothing at the end of the text. `opened` has the line and the
items so far of each list that is not closed, innermost first, and `depth` is its length. -/
partial def scan (text : ByteArray) (i line : Nat) (inSetInfo : Bool) (depth : Nat)
    (opened : List (Nat × List Sexp)) : Except String (Option (Sexp × Cursor)) :=
  match text[i]?, opened with
  | none, [] => pure none
  | none, (start, _) :: _ => throw s!"line {start}: a `(` is not closed"
  | some b, opened =>
    if isSpace b then scan text (i + 1) (if b == byteOf '\n' then line + 1 else line) inSetInfo depth opened
    else if b == byteOf ';' then scan text (skip (· != byteOf '\n') text i) line inSetInfo depth opened
    else if b == byteOf '(' then
      if depth ≥ maxDepth then throw s!"line {line}: parentheses nest more than {maxDepth} deep"
      else scan text (i + 1) line inSetInfo (depth + 1) ((line, []) :: opened)
    else match opened, b == byteOf ')' with
      | [], _ => throw s!"line {line}: a command must start with `(`"
      | [(start, items)], true => pure (some (.list start items.reverse, ⟨i + 1, line⟩))
      | (start, items) :: (before, others) :: outer, true =>
        scan text (i + 1) line inSetInfo (depth - 1) ((before, .list start items.reverse :: others) :: outer)
      | (start, items) :: outer, false =>
        match atomAt text inSetInfo i b with
        | .error cause => throw s!"line {line}: {cause}"
        | .ok (atom, stop) =>
          let line := text.foldl (fun n b => if b == byteOf '\n' then n + 1 else n) line i stop
          let inSetInfo := inSetInfo || depth == 1 && items.isEmpty && atom matches .word "set-info"
          scan text stop line inSetInfo depth ((start, atom :: items) :: outer)

def nextCommand (text : ByteArray) (cursor : Cursor) : Except String (Option (Sexp × Cursor)) :=
  scan text cursor.position cursor.line false 0 []

end Verified.Read
