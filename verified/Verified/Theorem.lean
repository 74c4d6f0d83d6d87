import Verified.Check
import Verified.Elaborate.Script

/-!
# The theorem, for a script as it is written

`check_sound` speaks of terms. This carries it back to the formulas that they were made from.
-/

namespace Verified

/-- **The theorem.** If the checker accepts the terms of a query, its claim holds of the formulas of that query. -/
theorem script_sound {table message commands shared queries shared'} {i : Nat} {posed : Posed}
    {pool sorted lemmas datatypes sorts certificate claim}
    (elaborated : elaborateScript table message commands shared = .ok (queries, shared'))
    (query : queries[i]? = some posed) (extend : Datatypes.Extend datatypes table)
    (accepted :
      check pool posed.premises sorted lemmas ⟨datatypes, sorts, posed.premises.list⟩ certificate = .ok claim) :
    ∃ formulas, (queriesOf [] [] (commands.map (·.2)))[i]? = some formulas ∧
      claim.HoldsOf sorts (theoryOf datatypes formulas) := by
  have each := elaborateScript_sound elaborated
  obtain ⟨within, rfl⟩ := List.getElem?_eq_some_iff.1 query
  have written := each.length_eq ▸ within
  refine ⟨_, List.getElem?_eq_getElem written, cast (congrArg (claim.HoldsOf sorts) ?_) (check_sound accepted)⟩
  funext U M
  exact propext (Rules.each_getElem each written within U M extend)

end Verified
