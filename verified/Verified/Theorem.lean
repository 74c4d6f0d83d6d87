import Verified.Claims.Entry
import Verified.Elaborate.Script

/-!
# The theorem, for a script as it is written

`Entry.check_sound` speaks of terms. This carries it back to the formulas that they were made from.
-/

namespace Verified

/-- **The theorem.** If the checker accepts the terms of a query, its finding holds of the formulas of that query. -/
theorem script_sound {table message commands shared queries shared'} {i : Nat} {posed : Posed} {entry : Entry}
    {pool sorted lemmas datatypes sorts finding}
    (elaborated : elaborateScript table message commands shared = .ok (queries, shared'))
    (query : queries[i]? = some posed) (extend : Datatypes.Extend datatypes table)
    (accepted : entry.check pool sorted lemmas datatypes sorts posed = .ok finding) :
    ∃ question, (queriesOf [] [] (commands.map (·.2)))[i]? = some question ∧
      finding.Holds (datatypes := datatypes) (question.task sorts) := by
  have each := elaborateScript_sound elaborated
  obtain ⟨within, rfl⟩ := List.getElem?_eq_some_iff.1 query
  have written := each.length_eq ▸ within
  exact ⟨_, List.getElem?_eq_getElem written,
    Rules.each_getElem each written within datatypes sorts extend ▸ Entry.check_sound accepted⟩

end Verified
