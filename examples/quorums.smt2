; How small can a cluster be in which a wrong quorum threshold fails?
;
; Two nodes may lie, and more than three times as many take part. Two quorums must share an honest
; node, or they could certify different values. With simple majorities they need not: the smallest
; cluster that shows it has 7 nodes. With more than two thirds they do, in a cluster of any size.
(declare-sort Node 0)
(declare-const cluster (Set Node))
(declare-const liars (Set Node))
(assert (set.subset liars cluster))
(assert (>= (set.card liars) 2))
(assert (> (set.card cluster) (* 3 (set.card liars))))

(declare-const first (Set Node))
(declare-const second (Set Node))
(assert (set.subset (set.union first second) cluster))
(assert (set.subset (set.inter first second) liars))

(define-fun exceeds ((quorum (Set Node)) (parts Int) (of Int)) Bool
  (> (* of (set.card quorum)) (* parts (set.card cluster))))

(push)
(assert (and (exceeds first 1 2) (exceeds second 1 2)))
(set-info :status sat)
(check-sat)
(pop)

(assert (and (exceeds first 2 3) (exceeds second 2 3)))
(set-info :status unsat)
(check-sat)
