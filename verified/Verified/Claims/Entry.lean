import Verified.Claims.Bounds

/-!
# The check of one entry

`Entry.check` is the function that the program runs on each query.
-/

namespace Verified

inductive Entry where
  | plain (certificate : Certificate)
  | bounded (claim : Bounded)
  | explained (claim : Explanation)

/-- Checks one query's entry, and says what it proves. The other arguments are as for `check`. -/
def Entry.check (pool : Pool) (sorted : Sorted) (lemmas : Lemmas) (datatypes : Datatypes) (sorts : List Nat)
    (posed : Posed) (entry : Entry) : Except Failure Finding :=
  let checked := Verified.check pool posed.premises sorted lemmas ⟨datatypes, sorts, posed.premises.list⟩
  match entry with
  | .plain certificate => do
    ensure (posed.objectives.isEmpty || certificate matches .unknown _ | .answer (.unsat _)) "the objectives have no values"
    return .claim (← checked certificate)
  | .bounded claim => checked (.unknown "") >>= fun _ => claim.check datatypes pool lemmas sorts posed
  | .explained claim => checked (.unknown "") >>= fun _ => claim.check datatypes pool lemmas sorts posed

variable {pool : Pool} {sorted : Sorted} {lemmas : Lemmas} {datatypes : Datatypes} {sorts : List Nat} {posed : Posed}
  {entry : Entry} {finding : Finding}

/-- So `check_wellSorted` and `check_has_universe` hold of every query whose entry is accepted. -/
theorem Entry.check_checks (accepted : entry.check pool sorted lemmas datatypes sorts posed = .ok finding) :
    ∃ certificate claim,
      Verified.check pool posed.premises sorted lemmas ⟨datatypes, sorts, posed.premises.list⟩ certificate = .ok claim := by
  cases entry <;> simp only [check, bind_ok] at accepted
  · obtain ⟨-, -, _, h, -⟩ := accepted; exact ⟨_, _, h⟩
  all_goals obtain ⟨_, h, -⟩ := accepted; exact ⟨_, _, h⟩

theorem Entry.check_sound (accepted : entry.check pool sorted lemmas datatypes sorts posed = .ok finding) :
    finding.Holds (datatypes := datatypes) (posed.task sorts) := by
  obtain ⟨_, _, checked⟩ := check_checks accepted
  obtain ⟨wellFormed, follow, -⟩ := check_ok checked
  cases entry <;> simp only [check, bind_ok, pure_ok] at accepted
  · obtain ⟨-, -, claim, h, rfl⟩ := accepted
    simp only [Finding.Holds, Posed.task, Theory.all_terms, Theory.of_reverse]
    exact Verified.check_sound h
  · exact accepted.elim fun _ h => Bounded.check_sound wellFormed follow h.2
  · exact accepted.elim fun _ h => Explanation.check_sound wellFormed follow h.2

end Verified
