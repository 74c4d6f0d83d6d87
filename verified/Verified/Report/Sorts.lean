import Verified.Read.Store

/-!
# Sorts in words, for verdicts and messages
-/

namespace Verified.Read

/-- A name with bars only where it needs them. -/
def quote (name : String) : String :=
  let bytes := name.toUTF8
  let reserved := ["!", "_", "as", "exists", "forall", "let", "match", "par"]
  let plain := has bytes 0 (!isDigit ·) && !reserved.contains name &&
    skip (fun b => inSymbol b && b != byteOf '#') bytes 0 == bytes.size
  if plain then name else s!"|{name}|"

/-- A name from one of the reader's tables. No name has a bar, so a missing one cannot pass for another. -/
def quoteFound (name : Option String) : String := name.elim "|||" quote

/-- A sort as SMT-LIB writes it. -/
partial def Store.sortName (s : Store) (sort : Srt) : String := Id.run do
  let some (head, args) := s.view? sort | quoteFound none
  let name := match head with
    | .bool => "Bool" | .int => "Int" | .real => "Real"
    | .array => "Array" | .set => "Set" | .bag => "Bag"
    | .bitvec width => s!"(_ BitVec {width})"
    | .declared n => quoteFound (s.sorts[n]?.map (·.name))
    | .datatype n => quoteFound ((s.datatype? n).map (·.name))
    | .unsupported text => text
  if args.isEmpty then name else s!"({" ".intercalate (name :: args.map s.sortName)})"

end Verified.Read
