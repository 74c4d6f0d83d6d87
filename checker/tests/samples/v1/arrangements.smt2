; The arrangements of x, y and z in which a function can tell x from y.
(declare-sort U 0)
(declare-fun f (U) U)
(declare-const x U)
(declare-const y U)
(declare-const z U)
(assert (not (= (f x) (f y))))
(set-info :status sat)
(check-sat)
