; Three orders pass through a saw, a drill and a paint booth, each in its own sequence. A machine does
; one task at a time. How soon can all be finished? Each constant is the hour at which a task starts.
(set-info :status sat)
(declare-const desk-saw Int)
(declare-const desk-drill Int)
(declare-const desk-paint Int)
(declare-const shelf-saw Int)
(declare-const shelf-paint Int)
(declare-const shelf-drill Int)
(declare-const door-drill Int)
(declare-const door-paint Int)
(declare-const finish Int)

(define-fun then ((start Int) (hours Int) (next Int)) Bool (<= 0 start (- next hours)))
(assert (and (then desk-saw 3 desk-drill) (then desk-drill 2 desk-paint) (then desk-paint 2 finish)))
(assert (and (then shelf-saw 2 shelf-paint) (then shelf-paint 1 shelf-drill) (then shelf-drill 4 finish)))
(assert (and (then door-drill 4 door-paint) (then door-paint 3 finish)))

(define-fun apart ((a Int) (a-hours Int) (b Int) (b-hours Int)) Bool (or (then a a-hours b) (then b b-hours a)))
(assert (apart desk-saw 3 shelf-saw 2))
(assert (and (apart desk-drill 2 shelf-drill 4) (apart desk-drill 2 door-drill 4) (apart shelf-drill 4 door-drill 4)))
(assert (and (apart desk-paint 2 shelf-paint 1) (apart desk-paint 2 door-paint 3) (apart shelf-paint 1 door-paint 3)))

(minimize finish)
(check-sat)
(get-objectives)
