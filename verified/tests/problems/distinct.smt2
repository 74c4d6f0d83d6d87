; The definition of `distinct`, in both directions: different images, a chain, and a run of stores.
(declare-sort U 0)
(declare-fun f (U) Int)
(declare-const a (Array U Int))
(declare-const x0 U) (declare-const x1 U) (declare-const x2 U) (declare-const x3 U)
(declare-const x4 U) (declare-const x5 U) (declare-const x6 U) (declare-const x7 U)
(declare-const x8 U) (declare-const x9 U) (declare-const x10 U) (declare-const x11 U)
(declare-const x12 U) (declare-const x13 U) (declare-const x14 U) (declare-const x15 U)
(declare-const x16 U) (declare-const x17 U) (declare-const x18 U) (declare-const x19 U)
(declare-const x20 U) (declare-const x21 U) (declare-const x22 U) (declare-const x23 U)
(declare-const x24 U) (declare-const x25 U)
(check-sat-assuming ((_ fmf.card U 25) (distinct
  (f x0) (f x1) (f x2) (f x3) (f x4) (f x5) (f x6) (f x7) (f x8) (f x9) (f x10) (f x11) (f x12)
  (f x13) (f x14) (f x15) (f x16) (f x17) (f x18) (f x19) (f x20) (f x21) (f x22) (f x23) (f x24) (f x25))))
(check-sat-assuming ((_ fmf.card U 3) (< (f x0) (f x1) (f x2) (f x3))))
(assert (distinct x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 x17 x18 x19 x20 x21 x22 x23 x24 x25))
(assert (distinct
  (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store a
  x0 0) x1 1) x2 2) x3 3) x4 4) x5 5) x6 6) x7 7) x8 8) x9 9) x10 10) x11 11) x12 12)
  x13 13) x14 14) x15 15) x16 16) x17 17) x18 18) x19 19) x20 20) x21 21) x22 22) x23 23) x24 24) x25 25)
  (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store (store a
  x0 0) x7 7) x14 14) x21 21) x2 2) x9 9) x16 16) x23 23) x4 4) x11 11) x18 18) x25 25) x6 6)
  x13 13) x20 20) x1 1) x8 8) x15 15) x22 22) x3 3) x10 10) x17 17) x24 24) x5 5) x12 12) x19 19)))
(check-sat)
