import Verified.Read.Store

/-!
# The encoding of a certificate

Integers, lists, options and text, as `docs/format.md` gives them.
-/

namespace Verified.Read

/-- Reads from a payload, and moves `Store.position` on. -/
abbrev Decoder := ReaderT ByteArray Build

namespace Decoder

def damaged {α} (cause : String) : Decoder α := throw (.rejected s!"the certificate is damaged: {cause}")

/-- Moves past `count` bytes, and gives the position of the first. -/
@[inline] def advance (count : Nat) : Decoder Nat := do
  let start ← modifyGet fun s => (s.position, { s with position := s.position + count })
  if start + count > (← read).size then damaged "the data ends too soon" else return start

@[inline] def byte : Decoder UInt8 := do return (← read).get! (← advance 1)

def raw (count : Nat) : Decoder ByteArray := do
  let start ← advance count
  return (← read).extract start (start + count)

/-- The number in `count` bytes from `start`, least significant first. It halves long numbers, so
that they take no quadratic time. -/
def littleEndian (bytes : ByteArray) (start count : Nat) : Nat :=
  if count ≤ 4 then count.foldRev (fun i _ n => n * 256 + (bytes.get! (start + i)).toNat) 0
  else littleEndian bytes start (count / 2)
    + littleEndian bytes (start + count / 2) (count - count / 2) <<< (8 * (count / 2))

/-- An unsigned integer of up to 64 bits. -/
def wide : Decoder Nat := do
  let first ← byte
  if first < 251 then return first.toNat
  if first > 253 then damaged "no integer starts with this byte"
  let count := 2 <<< (first.toNat - 251)
  return littleEndian (← read) (← advance count) count

/-- `wide`, for a number that must be below 2^32. -/
def narrow : Decoder Nat := do
  let n ← wide
  if n >>> 32 == 0 then return n else damaged "an integer is too large"

/-- The format's `n`. Most of a certificate is of these, so the forms of up to five bytes are read in place. -/
@[inline] def nat : Decoder Nat := fun bytes s =>
  let i := s.position
  let digit (k : Nat) := (bytes.get! (i + k)).toUInt32
  let first := bytes.get! i
  let stop := i + if first < 251 then 1 else if first == 251 then 3 else 5
  if stop > bytes.size || first > 252 then narrow bytes s else
  let n := if first < 251 then first.toUInt32 else if first == 251 then digit 1 ||| digit 2 <<< 8
    else digit 1 ||| digit 2 <<< 8 ||| digit 3 <<< 16 ||| digit 4 <<< 24
  .ok n.toNat { s with position := stop }

/-- The format's `z`. -/
def signed : Decoder Int := do
  let n ← wide
  return if n % 2 == 0 then .ofNat (n / 2) else .negSucc (n / 2)

def flag : Decoder Bool := do
  let b ← byte
  if b < 2 then return b == 1 else damaged "a flag is neither 0 nor 1"

def option {α} (item : Decoder α) : Decoder (Option α) := do
  if ← flag then some <$> item else return none

/-- Each item takes a byte or more, so a false count soon meets the end of the data. -/
@[specialize] def several {α} (item : Decoder α) (earlier : List α) : (count : Nat) → Decoder (List α)
  | 0 => pure earlier.reverse
  | count + 1 => do several item ((← item) :: earlier) count

@[inline] def list {α} (item : Decoder α) : Decoder (List α) := do several item [] (← nat)

@[inline] def pair {α β} (first : Decoder α) (second : Decoder β) : Decoder (α × β) :=
  return (← first, ← second)

def bytes : Decoder ByteArray := do raw (← wide)

def text : Decoder String := do
  let some text := String.fromUTF8? (← bytes) | damaged "a text is not UTF-8"
  return text

def integer : Decoder Int := do
  match ← nat with
  | 0 => signed
  | 1 =>
    let digits ← bytes
    let n := littleEndian digits 0 digits.size
    return if digits.get! (digits.size - 1) < 128 then n else (n : Int) - (1 <<< (8 * digits.size) : Nat)
  | _ => damaged "no such kind of integer"

def number : Decoder Rat := do
  let (numerator, denominator) ← pair integer integer
  let value := mkRat numerator denominator.toNat
  if (value.den : Int) == denominator then return value else damaged "a number is not in lowest terms"

end Decoder
end Verified.Read
