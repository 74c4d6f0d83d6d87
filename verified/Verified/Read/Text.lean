import Verified.Scan.Bytes

/-!
# From bytes to text

Text is kept as bytes in UTF-8. Those that are not valid stay in it, since a comment may have them.
-/

namespace Verified.Read

/-- The code point of a character of UTF-16, and how many bytes it takes. -/
def utf16At (bytes : ByteArray) (bigEndian : Bool) (i : Nat) : Option (Nat × Nat) := do
  let unit (i : Nat) : Option Nat := do
    let (a, b) := ((← bytes[i]?).toNat, (← bytes[i + 1]?).toNat)
    return if bigEndian then a * 256 + b else b * 256 + a
  let high ← unit i
  if high < 0xd800 || 0xe000 ≤ high then return (high, 2)
  let low ← unit (i + 2)
  guard (high < 0xdc00 && 0xdc00 ≤ low && low < 0xe000)
  return (0x10000 + (high - 0xd800) * 0x400 + (low - 0xdc00), 4)

def fromUtf16 (bytes : ByteArray) (bigEndian : Bool) : Except String ByteArray := do
  let mut text := ""
  let mut i := 2
  while i < bytes.size do
    let some (point, size) := utf16At bytes bigEndian i | throw "the problem is not valid UTF-16"
    text := text.push (.ofNat point)
    i := i + size
  return text.toUTF8

/-- A byte-order mark gives the encoding, and is dropped. Without one a file is in UTF-8. -/
def decodeText (file : ByteArray) : Except String ByteArray :=
  match (file.extract 0 3).toList with
  | 0xff :: 0xfe :: _ => fromUtf16 file false
  | 0xfe :: 0xff :: _ => fromUtf16 file true
  | [0xef, 0xbb, 0xbf] => pure (file.extract 3 file.size)
  | _ => pure file

/-- The text with LF for each CR LF and each other CR. -/
def withLineFeeds (text : ByteArray) : ByteArray := Id.run do
  if skip (· != byteOf '\r') text 0 == text.size then return text
  let mut out := ByteArray.emptyWithCapacity text.size
  for h : i in [0:text.size] do
    if text[i] != byteOf '\r' then out := out.push text[i]
    else if !has text (i + 1) (· == byteOf '\n') then out := out.push (byteOf '\n')
  return out

end Verified.Read
