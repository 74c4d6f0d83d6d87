; Three jobs that must not share a slot, on a runner that has only two.
(set-info :status unsat)
(declare-sort Slot 0)
(declare-const morning Slot)
(declare-const evening Slot)
(assert (forall ((s Slot)) (or (= s morning) (= s evening))))

(declare-const build Slot)
(declare-const test Slot)
(declare-const deploy Slot)
(assert (distinct build test deploy))
(check-sat)
