; A transcript, whose entries are open.
(declare-const n Int)
(assert (< 0 n 2))
(set-info :status sat)
(check-sat)
(assert (distinct n 1))
(set-info :status unsat)
(check-sat)
