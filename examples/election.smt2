; The smallest counterexample to a protocol invariant.
;
; Each node votes for one node, and a node that a quorum votes for may take the lead. The invariant
; says that a leader has the votes of a quorum, and that there is at most one leader. It is not
; inductive, because nothing here makes quorums overlap: the smallest step that breaks it has two
; nodes and two quorums. Once quorums overlap, no step does, with any number of nodes.
(declare-sort Node 0)
(declare-sort Quorum 0)
(declare-fun member (Node Quorum) Bool)
(assert (forall ((q Quorum)) (exists ((n Node)) (member n q))))

(declare-fun votes (Node Node) Bool)
(assert (forall ((n Node) (a Node) (b Node)) (=> (and (votes n a) (votes n b)) (= a b))))
(define-fun elected ((a Node) (q Quorum)) Bool
  (forall ((n Node)) (=> (member n q) (votes n a))))

; The invariant holds before the step.
(declare-fun leads (Node) Bool)
(assert (forall ((a Node)) (=> (leads a) (exists ((q Quorum)) (elected a q)))))
(assert (forall ((a Node) (b Node)) (=> (and (leads a) (leads b)) (= a b))))

; The step: a winner takes the lead.
(declare-const winner Node)
(declare-const backers Quorum)
(assert (elected winner backers))
(define-fun leads-after ((a Node)) Bool (or (leads a) (= a winner)))

; After it there are two leaders.
(declare-const rival Node)
(assert (and (leads-after rival) (distinct rival winner)))
(set-info :status sat)
(check-sat)

(assert (forall ((p Quorum) (q Quorum)) (exists ((n Node)) (and (member n p) (member n q)))))
(set-info :status unsat)
(check-sat)
