; Swapping two cells twice restores the memory, and swapping them once need not.
(declare-sort Address 0)
(declare-sort Word 0)
(define-sort Memory () (Array Address Word))
(define-fun swap ((m Memory) (i Address) (j Address)) Memory
  (store (store m i (select m j)) j (select m i)))
(declare-const memory Memory)
(declare-const p Address)
(declare-const q Address)

(push 1)
(assert (distinct memory (swap (swap memory p q) p q)))
(set-info :status unsat)
(check-sat)
(pop 1)

(assert (distinct memory (swap memory p q)))
(set-info :status sat)
(check-sat)
(get-model)
