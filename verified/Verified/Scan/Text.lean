import Verified.Scan.Bytes

/-!
# From bytes to text

Text is kept as bytes in UTF-8. Those that are not valid stay in it, since a comment may have them.
-/

namespace Verified.Read

/-- The character of UTF-16 that starts at `i`, if the bytes are valid. The caller encodes it again. -/
def guessUtf16 (bytes : ByteArray) (bigEndian : Bool) (i : Nat) : Char :=
  let unit (i : Nat) : Nat :=
    let (a, b) := (bytes[i]?.elim 0 (·.toNat), bytes[i + 1]?.elim 0 (·.toNat))
    if bigEndian then a * 256 + b else b * 256 + a
  let high := unit i
  .ofNat (if high < 0xd800 || 0xe000 ≤ high then high else 0x10000 + (high - 0xd800) * 0x400 + (unit (i + 2) - 0xdc00))

def fromUtf16 (bytes : ByteArray) (bigEndian : Bool) (i : Nat) (text : String) : Except String ByteArray :=
  if i < bytes.size then
    let c := guessUtf16 bytes bigEndian i
    let code := utf16 bigEndian c
    if 0 < code.length ∧ (bytes.extract i (i + code.length)).data.toList = code then
      fromUtf16 bytes bigEndian (i + code.length) (text.push c)
    else .error "the problem is not valid UTF-16"
  else .ok text.toUTF8
termination_by bytes.size - i
decreasing_by simp +zetaDelta only at *; omega

theorem fromUtf16_sound {bytes bigEndian i before text} (h : fromUtf16 bytes bigEndian i before = .ok text) :
    ∃ characters, suffix bytes i = characters.flatMap (utf16 bigEndian) ∧ text = (before ++ String.ofList characters).toUTF8 := by
  fun_induction fromUtf16 bytes bigEndian i before with
  | case1 i before _ c code same ih =>
    obtain ⟨characters, rest, rfl⟩ := ih h
    refine ⟨c :: characters, ?_, congrArg _ (String.toList_inj.1 (by simp))⟩
    have first : (suffix bytes i).take code.length = code := by simpa [extract_eq] using same.2
    rw [← List.take_append_drop code.length (suffix bytes i), first, ← suffix_add, rest, List.flatMap_cons]
  | case2 => contradiction
  | case3 i before over => cases h; exact ⟨[], suffix_of_ge over, by simp⟩

def decodeText (file : ByteArray) : Except String ByteArray :=
  let starts (mark : List UInt8) := (file.extract 0 mark.length).data.toList = mark
  if starts [0xff, 0xfe] then fromUtf16 file false 2 ""
  else if starts [0xfe, 0xff] then fromUtf16 file true 2 ""
  else if starts [0xef, 0xbb, 0xbf] then .ok (file.extract 3 file.size)
  else .ok file

/-- **The decoding is right.** -/
theorem decodeText_sound {file text} (h : decodeText file = .ok text) : Encodes file.data.toList text.data.toList := by
  have first (n : Nat) : (file.extract 0 n).data.toList = file.data.toList.take n := by simp
  have wide {bigEndian} (h : fromUtf16 file bigEndian 2 "" = .ok text) : ∃ characters,
      file.data.toList.drop 2 = characters.flatMap (utf16 bigEndian) ∧
      text.data.toList = (String.ofList characters).toUTF8.data.toList :=
    (fromUtf16_sound h).imp fun _ h => ⟨h.1, by rw [h.2, String.empty_append]⟩
  have rest : (file.extract 3 file.size).data.toList = file.data.toList.drop 3 := by
    simp [List.take_of_length_le]
  simp only [decodeText, first] at h
  generalize whole : file.data.toList = bytes at *
  unfold Encodes
  split
  · exact wide (by simpa using h)
  · exact wide (by simpa using h)
  · simp at h; exact h ▸ rest
  · next little big eight =>
    have lacks {mark : List UInt8} (h : ∀ rest, bytes = mark ++ rest → False) : bytes.take mark.length ≠ mark :=
      fun same => h _ (same ▸ List.take_append_drop mark.length bytes).symm
    rw [if_neg (lacks little), if_neg (lacks big), if_neg (lacks eight)] at h
    cases h; exact whole

def copyLineFeeds (text : ByteArray) (i : Nat) (out : ByteArray) : ByteArray :=
  if h : i < text.size then
    copyLineFeeds text (i + 1) <|
      if text[i] != byteOf '\r' then out.push text[i]
      else if has text (i + 1) (· == byteOf '\n') then out else out.push (byteOf '\n')
  else out

theorem copyLineFeeds_eq (text i out) : (copyLineFeeds text i out).data.toList = out.data.toList ++ lineFeeds (suffix text i) := by
  induction i, out using copyLineFeeds.induct text with
  | case1 i out h ih =>
    rw [copyLineFeeds, dif_pos h, suffix_of_lt h, lineFeeds, ← has_eq]
    simp only [dite_eq_ite] at ih
    rw [ih]; repeat' split
    all_goals simp
  | case2 i out h => rw [copyLineFeeds, dif_neg h, suffix_of_ge h, lineFeeds, List.append_nil]

def withLineFeeds (text : ByteArray) : ByteArray :=
  if skip (· != byteOf '\r') text 0 == text.size then text else copyLineFeeds text 0 (.emptyWithCapacity text.size)

/-- **The line ends are right.** -/
theorem withLineFeeds_eq (text : ByteArray) : (withLineFeeds text).data.toList = lineFeeds text.data.toList := by
  have same (bytes : List UInt8) (h : (bytes.takeWhile (· != byteOf '\r')).length = bytes.length) : bytes = lineFeeds bytes := by
    induction bytes with
    | nil => rfl
    | cons b rest ih => by_cases plain : b = byteOf '\r' <;> simp [lineFeeds, plain] at h ⊢; exact ih h
  unfold withLineFeeds
  split
  · next h => exact same _ (by simpa [skip_eq, suffix] using h)
  · exact copyLineFeeds_eq ..

end Verified.Read
