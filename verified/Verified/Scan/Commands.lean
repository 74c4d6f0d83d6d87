import Verified.Limits
import Verified.Scan.Bytes

/-!
# From text to S-expressions

`nextCommand` reads one command, and `nextCommand_sound` says that its tokens are the next ones of the text.
-/

namespace Verified.Read

@[inline] def isDigit (b : UInt8) : Bool := byteOf '0' ≤ b && b ≤ byteOf '9'

/-- Refuses an atom that is ill-formed. Its bytes are those from `i` up to `j`. -/
def requireAtom (text : ByteArray) (i j : Nat) (inSetInfo : Bool) (atom : Sexp) : Except String Unit := do
  if has text i (· == byteOf '|') then
    if j > text.size then throw "a `|` is not closed"
    if skip (fun b => b != 0 && b != byteOf '|') text (i + 1) < j - 1 then throw "a name has a NUL character"
    if has text (j - 2) (· == byteOf '\\') then throw "a `|` follows a backslash"
  else if has text i (· == byteOf '"') then
    if j == text.size then throw "a string is not closed, or ends the file"
  else unless has text i fun b => b == byteOf ':' || symbolBytes.contains b do
    throw s!"no token starts with the byte {text[i]!}"
  let point := skip isDigit text i
  match atom with
  | .numeral run => if point != j then throw s!"`{run}` is not a number"
  | .decimal run =>
    unless has text point (· == byteOf '.') && point + 1 < j && skip isDigit text (point + 1) == j do
      throw s!"`{run}` is not a number"
  | .hexadecimal run | .binary run =>
    let stop := if atom matches .binary _ then skip binaryDigits.contains text (i + 2)
      else skip hexDigits.contains text (i + 2)
    unless wordStartsAt text i && stop == j do throw s!"`{run}` is not a bit-vector"
  | .undecoded _ => unless inSetInfo do throw "a name or a string is not valid UTF-8; save the file as UTF-8"
  | _ => return

/-- A place between two commands. -/
structure Cursor where
  position : Nat := 0
  line : Nat := 1

/-- The line and the items so far of each list that is not closed. The innermost list and the last item come first. -/
abbrev Opened := List (Nat × List Sexp)

/-- Reads on to the end of a command, or gives nothing at the end of the text. `depth` is the length of `opened`. -/
def scan (text : ByteArray) (i line : Nat) (inSetInfo : Bool) (depth : Nat) (opened : Opened) :
    Except String (Option (Sexp × Cursor)) :=
  if h : i < text.size then
    let stop := endOfRest text text[i] (i + 1)
    have : i < stop := by have := endOfRest_eq text text[i] (i + 1); omega
    if spaces.contains text[i] || text[i] == byteOf ';' then
      scan text stop (if text[i] == byteOf '\n' then line + 1 else line) inSetInfo depth opened
    else if text[i] == byteOf '(' then
      if depth ≥ maxDepth then .error s!"line {line}: parentheses nest more than {maxDepth} deep"
      else scan text stop line inSetInfo (depth + 1) ((line, []) :: opened)
    else match opened with
      | [] => .error s!"line {line}: a command must start with `(`"
      | (start, items) :: outer =>
        if text[i] == byteOf ')' then
          match outer with
          | [] => .ok (some (.list start items.reverse, ⟨stop, line⟩))
          | (before, others) :: outer =>
            scan text stop line inSetInfo (depth - 1) ((before, .list start items.reverse :: others) :: outer)
        else
          let atom := Sexp.ofToken (text.extract i stop)
          match requireAtom text i stop inSetInfo atom with
          | .error cause => .error s!"line {line}: {cause}"
          | .ok _ =>
            scan text stop (text.foldl (fun n b => if b == byteOf '\n' then n + 1 else n) line i stop)
              (inSetInfo || depth == 1 && items.isEmpty && atom matches .word "set-info")
              depth ((start, atom :: items) :: outer)
  else match opened with
    | [] => .ok none
    | (start, _) :: _ => .error s!"line {start}: a `(` is not closed"
termination_by text.size - i

def nextCommand (text : ByteArray) (cursor : Cursor) : Except String (Option (Sexp × Cursor)) :=
  scan text cursor.position cursor.line false 0 []

/-- The tokens that have been taken. -/
def Opened.tokens : Opened → List Token
  | [] => []
  | (_, items) :: outer => tokens outer ++ .opening :: (items.reverse.map Sexp.tokens).flatten

theorem Sexp.tokens_ofToken (bytes) : (ofToken bytes).tokens = [.atom (ofToken bytes)] := by
  unfold ofToken
  repeat' split
  all_goals simp [tokens]

theorem tokensOf_suffix {text : ByteArray} {i} (h : i < text.size) : tokensOf (suffix text i) =
    let stop := endOfRest text text[i] (i + 1)
    let later := tokensOf (suffix text stop)
    if spaces.contains text[i] || text[i] == byteOf ';' then later
    else if text[i] == byteOf '(' then .opening :: later
    else if text[i] == byteOf ')' then .closing :: later
    else .atom (.ofToken (text.extract i stop)) :: later := by
  have token n : text.extract i (i + 1 + n) = (text[i] :: (suffix text (i + 1)).take n).toByteArray := by
    rw [Nat.add_assoc, Nat.add_comm 1, extract_eq, suffix_of_lt h, List.take_succ_cons]
  rw [suffix_of_lt h, tokensOf]
  simp only [endOfRest_eq, token, suffix_add (i := i + 1), ByteSet.contains_eq]

theorem scan_sound {text i line inSetInfo depth opened next} (h : scan text i line inSetInfo depth opened = .ok next) :
    Opened.tokens opened ++ tokensOf (suffix text i) =
      next.elim [] fun (command, cursor) => command.tokens ++ tokensOf (suffix text cursor.position) := by
  fun_induction scan text i line inSetInfo depth opened <;> try contradiction
  all_goals first
    | (rename_i ih; rw [← ih h, tokensOf_suffix ‹_›]; clear ih h)
    | (cases h; first | rw [tokensOf_suffix ‹_›] | rw [suffix_of_ge ‹_›, tokensOf])
  all_goals simp +zetaDelta only [*, if_true, if_false, Bool.false_eq_true]
  all_goals simp [Opened.tokens, Sexp.tokens, Sexp.tokens_ofToken]

/-- **The scanner is right.** The tokens of the text are those of the command and then those that are left, or there are none. -/
theorem nextCommand_sound {text cursor next} (h : nextCommand text cursor = .ok next) :
    tokensOf (suffix text cursor.position) =
      next.elim [] fun (command, after) => command.tokens ++ tokensOf (suffix text after.position) :=
  scan_sound h

end Verified.Read
