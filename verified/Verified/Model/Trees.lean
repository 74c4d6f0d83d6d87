import Verified.Term.Value

/-!
# A type with room for every value

No type holds all the functions on itself. But each sort nests containers only so deep, so it is
enough to have trees whose leaves are the functions of stage 0, 1, 2 and so on, where a function of one
stage acts on the trees of the earlier stages.
-/

noncomputable section

namespace Verified.Canonical

open Classical

instance : Reals Rat where
  ofRat := id
  floor := Rat.floor
  ofRat_one := rfl
  ofRat_add _ _ := rfl
  ofRat_mul _ _ := rfl
  ofRat_le _ _ := .rfl
  le_floor _ _ := Rat.le_floor_iff

inductive Tree (α : Type) where
  | leaf (a : α)
  | number (q : Rat)
  | nat (n : Nat)
  | sort (s : Srt)
  | pair (left right : Tree α)

instance {α : Type} : Nonempty (Tree α) := ⟨.nat 0⟩

def Tree.map {α β : Type} (f : α → β) : Tree α → Tree β
  | .leaf a => .leaf (f a)
  | .number q => .number q
  | .nat n => .nat n
  | .sort s => .sort s
  | .pair left right => .pair (left.map f) (right.map f)

@[simp] def Tree.size {α : Type} : Tree α → Nat
  | .pair left right => left.size + right.size + 1
  | _ => 0

/-- The functions of the stages before `n`. -/
def Stage : Nat → Type
  | 0 => Empty
  | n + 1 => Stage n ⊕ (Tree (Stage n) → Tree (Stage n))

abbrev Function := (n : Nat) × (Tree (Stage n) → Tree (Stage n))

def embed : (n : Nat) → Stage n → Function
  | n + 1, .inl earlier => embed n earlier
  | n + 1, .inr f => ⟨n, f⟩

abbrev Object := Tree Function

/-- Every leaf is of a stage before `n`. -/
@[simp] def Before (n : Nat) : Object → Prop
  | .leaf f => f.1 < n
  | .pair left right => Before n left ∧ Before n right
  | _ => True

theorem Before.mono {m n x} (h : Before m x) (le : m ≤ n) : Before n x := by
  induction x <;> simp_all; omega

def lower (n : Nat) (x : Object) : Tree (Stage n) := epsilon fun t => t.map (embed n) = x

theorem embed_lower {n x} (h : Before n x) : (lower n x).map (embed n) = x := by
  refine epsilon_spec (p := fun t : Tree _ => t.map (embed n) = x) ?_
  induction x with
  | number q => exact ⟨.number q, rfl⟩
  | nat k => exact ⟨.nat k, rfl⟩
  | sort s => exact ⟨.sort s, rfl⟩
  | pair _ _ left right =>
    obtain ⟨⟨a, rfl⟩, ⟨b, rfl⟩⟩ := And.intro (left h.1) (right h.2)
    exact ⟨.pair a b, rfl⟩
  | leaf f =>
    suffices ∃ s, embed n s = f from this.elim fun s h => ⟨.leaf s, h ▸ rfl⟩
    obtain ⟨m, f⟩ := f
    induction h with
    | refl => exact ⟨.inr f, rfl⟩
    | step _ ih => exact ih.elim fun s h => ⟨.inl s, h⟩

abbrev Val := Value Rat Object

def encode : Val → Object
  | .bool b => .nat b.toNat
  | .number q => .number q
  | .word width bits => .pair (.nat width) (.nat bits.toNat)
  | .object s x => .pair (.sort s) x

def decode : Object → Val
  | .nat n => .bool (n = 1)
  | .number q => .number q
  | .pair (.nat width) (.nat n) => .word width (.ofNat width n)
  | .pair (.sort s) x => .object s x
  | _ => default

@[simp] theorem decode_encode (v : Val) : decode (encode v) = v := by
  rcases v with (_ | _) | _ | _ | _ <;> simp [encode, decode]

def encodeList : List Val → Object
  | [] => .nat 0
  | v :: vs => .pair (encode v) (encodeList vs)

def decodeList : Object → List Val
  | .pair v vs => decode v :: decodeList vs
  | _ => []

@[simp] theorem decodeList_encodeList (vs) : decodeList (encodeList vs) = vs := by
  induction vs <;> simp [encodeList, decodeList, *]

theorem size_lt {v vs} (h : v ∈ vs) : (encode v).size < (encodeList vs).size := by
  induction h <;> simp [encodeList] <;> omega

theorem before_encodeList {n vs} (h : ∀ v ∈ vs, Before n (encode v)) : Before n (encodeList vs) := by
  induction vs <;> simp_all [encodeList]

/-- The function of stage `n` that is `f` on the values with the property `p`. -/
def pack (n : Nat) (p : Val → Prop) (f : Val → Val) : Object :=
  .leaf ⟨n, fun t => let v := decode (t.map (embed n)); lower n (encode (if p v then f v else default))⟩

def read : Val → Val → Val
  | .object _ (.leaf ⟨n, f⟩), i => decode ((f (lower n (encode i))).map (embed n))
  | _, _ => default

theorem read_pack {s n p f i} (hi : p i) (index : Before n (encode i)) (result : Before n (encode (f i))) :
    read (.object s (pack n p f)) i = f i := by
  simp [read, pack, embed_lower index, embed_lower result, hi]

theorem pack_congr {n p} {f g : Val → Val} (h : ∀ i, p i → f i = g i) : pack n p f = pack n p g := by
  simp +contextual only [pack, h]

def parts : Val → Nat × List Val
  | .object _ (.pair (.nat c) fields) => (c, decodeList fields)
  | _ => (0, [])

def height (v : Val) : Nat := (encode v).size

@[reducible] def domain (carrier : Srt → Object → Prop) : Domain :=
  { Real := Rat, Object, carrier, read, parts, height }

end Verified.Canonical
