; Four tasks, and nobody does two of them in one shift. More people need fewer shifts.
(set-info :status sat)
(declare-sort Person 0)
(declare-sort Shift 0)
(declare-datatype Task ((intake) (triage) (rounds) (records)))
(declare-fun who (Task) Person)
(declare-fun when (Task) Shift)
(define-fun apart ((a Task) (b Task)) Bool
  (or (distinct (who a) (who b)) (distinct (when a) (when b))))
(assert (and (apart intake triage) (apart intake rounds) (apart intake records)))
(assert (and (apart triage rounds) (apart triage records) (apart rounds records)))
(check-sat)
