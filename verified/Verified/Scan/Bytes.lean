import Verified.Spec.Tokens

/-!
# Where a token ends

The specification walks along a list. These functions find the same places in an array.
-/

namespace Verified.Read

variable {text : ByteArray} {i : Nat}

/-- The bytes from `i` on. -/
def suffix (text : ByteArray) (i : Nat) : List UInt8 := text.data.toList.drop i

theorem suffix_of_lt (h : i < text.size) : suffix text i = text[i] :: suffix text (i + 1) :=
  List.drop_eq_getElem_cons h

theorem suffix_of_ge (h : ¬i < text.size) : suffix text i = [] := List.drop_eq_nil_of_le (Nat.not_lt.1 h)

theorem suffix_add (n : Nat) : suffix text (i + n) = (suffix text i).drop n := List.drop_drop.symm

/-- Whether there is a byte at `i`, and it passes the test. -/
@[inline] def has (text : ByteArray) (i : Nat) (test : UInt8 → Bool) : Bool :=
  if h : i < text.size then test text[i] else false

theorem has_eq {test} : has text i test = (suffix text i).head?.any test := by
  unfold has; split <;> simp [suffix_of_lt, suffix_of_ge, *]

/-- The first position from `i` on whose byte fails `keep`. -/
@[specialize] def skip (keep : UInt8 → Bool) (text : ByteArray) (i : Nat) : Nat :=
  if h : i < text.size then if keep text[i] then skip keep text (i + 1) else i else i

theorem skip_eq {keep} : skip keep text i = i + ((suffix text i).takeWhile keep).length := by
  fun_induction skip keep text i with
  | case1 i h kept ih => rw [ih, suffix_of_lt h, List.takeWhile_cons_of_pos kept, List.length_cons]; omega
  | case2 i h fails => simp [suffix_of_lt h, fails]
  | case3 i h => simp [suffix_of_ge h]

/-- A test of a byte, as a table. -/
structure ByteSet (test : UInt8 → Bool) where
  table : Vector Bool 256 := .ofFn fun b => test (.ofNat b)
  correct (b : UInt8) : table[b.toNat]'b.toNat_lt = test b := by simp

@[inline] def ByteSet.contains {test} (set : ByteSet test) (b : UInt8) : Bool := set.table[b.toNat]'b.toNat_lt

@[simp] theorem ByteSet.contains_eq {test} (set : ByteSet test) : set.contains = test := funext set.correct

@[irreducible] def spaces : ByteSet isSpace := {}
@[irreducible] def symbolBytes : ByteSet inSymbol := {}
@[irreducible] def binaryDigits : ByteSet (isAmong "01") := {}
@[irreducible] def hexDigits : ByteSet isHexDigit := {}

@[inline] def wordStartsAt (text : ByteArray) (i : Nat) : Bool :=
  has text i (· == byteOf '#') &&
    (has text (i + 1) (· == byteOf 'b') && has text (i + 2) binaryDigits.contains ||
      has text (i + 1) (· == byteOf 'x') && has text (i + 2) hexDigits.contains)

theorem wordStartsAt_eq : wordStartsAt text i = startsWord (suffix text i) := by
  simp only [wordStartsAt, has_eq, suffix_add]
  obtain _ | ⟨a, _ | ⟨b, _ | ⟨c, _⟩⟩⟩ := suffix text i <;> simp [startsWord]

def endOfRun (text : ByteArray) (i : Nat) : Nat :=
  if h : i < text.size then if symbolBytes.contains text[i] && !wordStartsAt text i then endOfRun text (i + 1) else i
  else i

theorem endOfRun_eq : endOfRun text i = i + runLength (suffix text i) := by
  fun_induction endOfRun text i with
  | case1 i h more ih =>
    rw [wordStartsAt_eq, suffix_of_lt h, ByteSet.contains_eq] at more
    rw [ih, suffix_of_lt h, runLength, if_pos more]; omega
  | case2 i h stops =>
    rw [wordStartsAt_eq, suffix_of_lt h, ByteSet.contains_eq] at stops
    rw [suffix_of_lt h, runLength, if_neg stops]; rfl
  | case3 i h => simp [suffix_of_ge h, runLength]

def endOfString (text : ByteArray) (i : Nat) : Nat :=
  if h : i < text.size then
    if text[i] != byteOf '"' then endOfString text (i + 1)
    else if has text (i + 1) (· == text[i]) then endOfString text (i + 1 + 1) else i + 1
  else i

theorem endOfString_eq : endOfString text i = i + stringLength (suffix text i) := by
  fun_induction endOfString text i with
  | case1 i h other ih => rw [ih, suffix_of_lt h, stringLength, if_pos other]; omega
  | case2 i h quote doubled ih =>
    rw [ih, suffix_of_lt h, stringLength, if_neg quote, if_pos (has_eq ▸ doubled), suffix_add, List.drop_one]; omega
  | case3 i h quote single => rw [suffix_of_lt h, stringLength, if_neg quote, if_neg (has_eq ▸ single)]
  | case4 i h => simp [suffix_of_ge h, stringLength]

/-- The end of the token or the comment whose first byte is before `i`. -/
def endOfRest (text : ByteArray) (first : UInt8) (i : Nat) : Nat :=
  if first == byteOf ';' then skip (· != byteOf '\n') text i
  else if first == byteOf '|' then skip (· != first) text i + 1
  else if first == byteOf '"' then endOfString text i
  else if first == byteOf ':' || symbolBytes.contains first then endOfRun text i
  else i

theorem endOfRest_eq (text first i) : endOfRest text first i = i + restLength first (suffix text i) := by
  simp only [endOfRest, restLength, skip_eq, endOfString_eq, endOfRun_eq, ByteSet.contains_eq]
  repeat' split
  all_goals rfl

theorem extract_eq (n : Nat) : text.extract i (i + n) = ((suffix text i).take n).toByteArray := by
  apply ByteArray.ext
  apply Array.ext'
  simp [suffix]

end Verified.Read
