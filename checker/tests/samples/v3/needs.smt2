; Minimal cores: one of a query that is not vacuous, and one of a query that is.
(declare-const amount Int)
(assert (! (< 0 amount) :named positive))
(assert (! (< amount 100) :named small))
(set-info :status unsat)
(check-sat-assuming ((= amount 0)))
(assert (! (< amount 0) :named negative))
(set-info :status unsat)
(check-sat-assuming ((= amount 7)))
