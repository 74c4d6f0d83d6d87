; A queue holds three tickets, and no ticket follows one for the same desk.
; There are two desks, so Nelson-Oppen does not apply: the lists must not assume a third.
(set-info :status sat)
(declare-sort Desk 0)
(declare-const left Desk)
(declare-const right Desk)
(assert (forall ((d Desk)) (or (= d left) (= d right))))

(declare-datatype Queue ((empty) (ticket (desk Desk) (rest Queue))))
(declare-const queue Queue)
(declare-const x Desk)
(declare-const y Desk)
(declare-const z Desk)
(assert (= queue (ticket x (ticket y (ticket z empty)))))
(assert (distinct x y))
(assert (distinct y z))
(check-sat)
(get-value (queue))
