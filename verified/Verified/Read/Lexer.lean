import Verified.Read.Sha256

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

/-- The problem in UTF-8, without a byte-order mark, and with LF at the end of each line. -/
def decodeText (file : ByteArray) : Except String ByteArray := do
  let (bytes, start) ← match (file.extract 0 3).toList with
    | 0xff :: 0xfe :: _ => (·, 0) <$> fromUtf16 file 2 false
    | 0xfe :: 0xff :: _ => (·, 0) <$> fromUtf16 file 2 true
    | 0 :: _ :: _ => (·, 0) <$> fromUtf16 file 0 true
    | _ :: 0 :: _ => (·, 0) <$> fromUtf16 file 0 false
    | [0xef, 0xbb, 0xbf] => pure (file, 3)
    | _ => pure (file, 0)
  let mut out := ByteArray.emptyWithCapacity bytes.size
  let mut i := start
  while i < bytes.size do
    let b := bytes.get! i
    if b == 13 then
      out := out.push 10
      i := i + if bytes.get! (i + 1) == 10 then 2 else 1
    else if b < 0x80 then
      out := out.push b
      i := i + 1
    else
      let valid := bytes.utf8DecodeChar? i
      let c := valid.getD (.ofNat b.toNat)
      out := (String.utf8EncodeChar c).foldl .push out
      i := i + if valid.isSome then c.utf8Size else 1
  return out

/-! ## Tokens -/

@[inline] def isDigit (b : UInt8) : Bool := 48 ≤ b && b ≤ 57

@[inline] def isHexDigit (b : UInt8) : Bool := isDigit b || (97 ≤ b ||| 32 && b ||| 32 ≤ 102)

def symbolBytes : Array Bool := .ofFn (n := 256) fun b =>
  let c := Char.ofNat b
  c.isAlphanum || "~!@$%^&*_-+=<>.?/".contains c

@[inline] def inSymbol (b : UInt8) : Bool := symbolBytes[b.toNat]!

/-- The first position from `i` on whose byte fails `keep`. -/
@[specialize] def skip (keep : UInt8 → Bool) (text : ByteArray) (i : Nat) : Nat :=
  if h : i < text.size then if keep text[i] then skip keep text (i + 1) else i else i

/-- The end of the string whose content starts at `i`. Two quotes stand for one. -/
partial def endOfString (text : ByteArray) (i : Nat) : Option Nat :=
  let j := skip (· != 34) text i
  if j ≥ text.size then none
  else if text.get! (j + 1) == 34 then endOfString text (j + 2) else some (j + 1)

def slice (text : ByteArray) (i j : Nat) : String := (String.fromUTF8? (text.extract i j)).getD ""

/-- The token at `i`, which is no parenthesis: itself, its kind in the digest, and its end. -/
def atomAt (text : ByteArray) (i : Nat) : Except String (Sexp × UInt8 × Nat) := do
  let b := text.get! i
  let wordEnd := skip inSymbol text (i + 1)
  let word := slice text i wordEnd
  if isDigit b then
    let j := skip isDigit text i
    if j == wordEnd then return (.numeral word, 5, j)
    if text.get! j == 46 && j + 1 < wordEnd && skip isDigit text (j + 1) == wordEnd then
      return (.decimal word, 6, wordEnd)
    throw s!"`{word}` is not a number"
  if inSymbol b then return (.word word, 2, wordEnd)
  match Char.ofNat b.toNat with
  | ':' => if i + 1 < wordEnd then return (.keyword word, 4, wordEnd) else throw "a keyword is empty"
  | '#' =>
    if i + 2 < wordEnd then
      if text.get! (i + 1) == 120 && skip isHexDigit text (i + 2) == wordEnd then
        return (.hexadecimal word, 7, wordEnd)
      if text.get! (i + 1) == 98 && skip (· ||| 1 == 49) text (i + 2) == wordEnd then
        return (.binary word, 8, wordEnd)
    throw s!"`{word}` is not a bit-vector"
  | '|' =>
    let j := skip (· != 124) text (i + 1)
    if j ≥ text.size then throw "a `|` is not closed"
    return (.quoted (slice text (i + 1) j), 3, j + 1)
  | '"' =>
    let some j := endOfString text (i + 1) | throw "a string is not closed"
    return (.string (slice text i j), 9, j)
  | _ => throw s!"no token starts with the byte {b}"

def pushLeb128 (out : ByteArray) (n : Nat) : ByteArray :=
  if n < 128 then out.push n.toUInt8 else pushLeb128 (out.push (n.toUInt8 ||| 128)) (n / 128)

/-- The deepest nesting of parentheses, and of terms. Both are walked by recursion. -/
def maxDepth : Nat := 200000

/-- A place between two commands. -/
structure Cursor where
  position : Nat := 0
  line : Nat := 1
  /-- The tokens so far, as the digest takes them. -/
  stream : ByteArray := .empty

/-- Reads on to the end of a command. `opened` has the line and the items so far of each list that
is not closed, innermost first, and `depth` is its length. -/
partial def scan (text : ByteArray) (i line : Nat) (stream : ByteArray) (depth : Nat)
    (opened : List (Nat × List Sexp)) : Except String (Option (Sexp × Cursor)) :=
  if i ≥ text.size then
    match opened with
    | [] => pure none
    | (start, _) :: _ => throw s!"line {start}: a `(` is not closed"
  else
    let b := text.get! i
    if b == 10 then scan text (i + 1) (line + 1) stream depth opened
    else if b == 32 || b == 9 then scan text (i + 1) line stream depth opened
    else if b == 59 then scan text (skip (· != 10) text i) line stream depth opened
    else if b == 40 then
      if depth ≥ maxDepth then throw s!"line {line}: parentheses nest more than {maxDepth} deep"
      else scan text (i + 1) line (stream.push 0 |>.push 1 |>.push b) (depth + 1) ((line, []) :: opened)
    else match opened with
    | [] => throw s!"line {line}: a command must start with `(`"
    | (start, items) :: outer =>
      if b == 41 then
        let stream := stream.push 1 |>.push 1 |>.push b
        let closed := Sexp.list start items.reverse
        match outer with
        | [] => pure (some (closed, ⟨i + 1, line, stream⟩))
        | (start, items) :: outer =>
          scan text (i + 1) line stream (depth - 1) ((start, closed :: items) :: outer)
      else match atomAt text i with
      | .error cause => throw s!"line {line}: {cause}"
      | .ok (atom, kind, j) =>
        let stream := pushLeb128 (stream.push kind) (j - i)
        let stream := text.copySlice i stream stream.size (j - i) (exact := false)
        let line := text.foldl (fun n b => if b == 10 then n + 1 else n) line i j
        scan text j line stream depth ((start, atom :: items) :: outer)

/-- The next command, or nothing at the end of the text. -/
def nextCommand (text : ByteArray) (c : Cursor) : Except String (Option (Sexp × Cursor)) :=
  scan text c.position c.line c.stream 0 []

end Verified.Read
