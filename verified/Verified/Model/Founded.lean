import Verified.Size.Bounds

/-!
# Datatypes that have a universe

Each datatype must have a value, and none may contain itself through a container.
-/

namespace Verified

/-- How deep containers nest in a sort, given that depth for each datatype. -/
def Srt.level (depth : Nat → Nat) : Srt → Nat
  | .array index element => max (index.level depth) (element.level depth) + 1
  | .set element | .bag element => element.level depth + 1
  | .datatype n => depth n
  | _ => 0

/-- Whether a sort has a value, given that for each datatype. -/
def Srt.founded (known : Nat → Bool) : Srt → Bool
  | .array _ element => element.founded known
  | .datatype n => known n
  | _ => true

namespace Datatypes

variable (datatypes : Datatypes)

def depths : Array Nat :=
  settle (fun known => datatypes.map fun constructors =>
    constructors.flatten.foldl (fun depth s => max depth (s.level (known[·]?.getD 0))) 0)
    #[] (datatypes.size + 1)

/-- Whether no field is deeper than its datatype. -/
def layered (depth : Nat → Nat) : Bool :=
  datatypes.toList.zipIdx.all fun p => p.1.all (·.all (·.level depth ≤ depth p.2))

def foundedRound (known : Array Bool) : Array Bool :=
  datatypes.map (·.any (·.all (·.founded (known[·]?.getD false))))

def founded : Bool :=
  let known := settle datatypes.foundedRound #[] (datatypes.size + 1)
  (List.range datatypes.size).all (known[·]?.getD false)

def wellFormed : Bool :=
  let depths := datatypes.depths
  datatypes.layered (depths[·]?.getD 0) && datatypes.founded

end Datatypes

end Verified
