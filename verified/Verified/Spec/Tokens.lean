/-!
# The text of a file, and its tokens

`tokensOf` takes a text in UTF-8, with LF for each line end. What it says of one that is ill-formed does not matter.
-/

namespace Verified.Read

@[inline] def byteOf (c : Char) : UInt8 := c.toNat.toUInt8

def utf16 (bigEndian : Bool) (c : Char) : List UInt8 :=
  let units := if c.toNat < 0x10000 then [c.toNat] else [0xd800 + (c.toNat - 0x10000) / 0x400, 0xdc00 + c.toNat % 0x400]
  units.flatMap fun n => if bigEndian then [.ofNat (n / 256), .ofNat n] else [.ofNat n, .ofNat (n / 256)]

/-- The file has this text in UTF-8. A byte-order mark gives its encoding, and is dropped. -/
def Encodes (file text : List UInt8) : Prop :=
  match file with
  | 0xff :: 0xfe :: rest => ∃ cs, rest = cs.flatMap (utf16 false) ∧ text = (String.ofList cs).toUTF8.data.toList
  | 0xfe :: 0xff :: rest => ∃ cs, rest = cs.flatMap (utf16 true) ∧ text = (String.ofList cs).toUTF8.data.toList
  | 0xef :: 0xbb :: 0xbf :: rest | rest => text = rest

/-- The text with LF for each CR LF and each other CR. -/
def lineFeeds : List UInt8 → List UInt8
  | [] => []
  | b :: rest =>
    if b != byteOf '\r' then b :: lineFeeds rest
    else if rest.head?.any (· == byteOf '\n') then lineFeeds rest else byteOf '\n' :: lineFeeds rest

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
  /-- A token that is not valid UTF-8. It means nothing. -/
  | undecoded (bytes : ByteArray)
  /-- The line is for messages. -/
  | list (line : Nat) (items : List Sexp)

def Sexp.ofToken (bytes : ByteArray) : Sexp :=
  match String.fromUTF8? bytes with
  | none => .undecoded bytes
  | some text => match text.front with
    | '|' => .quoted ((text.drop 1).dropEnd 1).copy
    | '"' => .string text
    | ':' => .keyword text
    | '#' => if text.startsWith "#x" then .hexadecimal text else .binary text
    | first => if !first.isDigit then .word text else if text.contains '.' then .decimal text else .numeral text

inductive Token where
  | opening | closing
  | atom (atom : Sexp)

def Sexp.tokens : Sexp → List Token
  | .list _ items => .opening :: (items.map tokens).flatten ++ [.closing]
  | atom => [.atom atom]

def isAmong (characters : String) (b : UInt8) : Bool := characters.toList.contains (.ofNat b.toNat)

def isSpace : UInt8 → Bool := isAmong " \n\t\r\x0c"

def isHexDigit : UInt8 → Bool := isAmong "0123456789abcdefABCDEF"

def inSymbol (b : UInt8) : Bool := (Char.ofNat b.toNat).isAlphanum || isAmong "~!@$%^&*_-+=<>.?/#" b

/-- Whether a bit-vector literal starts here. -/
def startsWord : List UInt8 → Bool
  | a :: b :: c :: _ => a == byteOf '#' && (b == byteOf 'b' && isAmong "01" c || b == byteOf 'x' && isHexDigit c)
  | _ => false

def runLength : List UInt8 → Nat
  | [] => 0
  | b :: rest => if inSymbol b && !startsWord (b :: rest) then runLength rest + 1 else 0

/-- The length of what is left of a string, with its last quote. Two quotes stand for one. -/
def stringLength : List UInt8 → Nat
  | [] => 0
  | b :: rest =>
    if b != byteOf '"' then stringLength rest + 1
    else if rest.head?.any (· == b) then stringLength rest.tail + 2 else 1
termination_by bytes => bytes.length

/-- How many more bytes belong to the token or the comment that starts with `first`. -/
def restLength (first : UInt8) (rest : List UInt8) : Nat :=
  if first == byteOf ';' then (rest.takeWhile (· != byteOf '\n')).length
  else if first == byteOf '|' then (rest.takeWhile (· != first)).length + 1
  else if first == byteOf '"' then stringLength rest
  else if first == byteOf ':' || inSymbol first then runLength rest
  else 0

def tokensOf : List UInt8 → List Token
  | [] => []
  | first :: rest =>
    let later := tokensOf (rest.drop (restLength first rest))
    if isSpace first || first == byteOf ';' then later
    else if first == byteOf '(' then .opening :: later
    else if first == byteOf ')' then .closing :: later
    else .atom (.ofToken (first :: rest.take (restLength first rest)).toByteArray) :: later
termination_by bytes => bytes.length

/-- The number that some digits spell. The base is at most 16. -/
def spelled (base : Nat) (digits : List Char) : Nat :=
  digits.foldl (fun n c => n * base + if c.isDigit then c.toNat - '0'.toNat else c.toLower.toNat - 'a'.toNat + 10) 0

end Verified.Read
