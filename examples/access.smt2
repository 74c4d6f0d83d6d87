; An access policy over an ordered, bounded set of roles.
;
; A role may do all that the roles below it may. Nobody who can write may audit. With four roles
; the policy can be met, but only by keeping the auditor apart from the editor. If the roles must
; also form a single ladder, it cannot.
(declare-sort Role 0)
(declare-const guest Role)
(declare-const editor Role)
(declare-const auditor Role)
(declare-const owner Role)
(assert (forall ((r Role)) (or (= r guest) (= r editor) (= r auditor) (= r owner))))

(declare-fun below (Role Role) Bool)
(assert (forall ((r Role)) (not (below r r))))
(assert (forall ((r Role) (s Role) (t Role)) (=> (and (below r s) (below s t)) (below r t))))
(assert (and (below guest editor) (below editor owner) (below guest auditor)))

(declare-datatype Action ((read) (write) (audit)))
(declare-fun may (Role Action) Bool)
(assert (forall ((r Role) (s Role) (a Action)) (=> (and (below r s) (may r a)) (may s a))))
(assert (forall ((r Role)) (not (and (may r write) (may r audit)))))
(assert (and (may guest read) (may editor write) (may auditor audit)))
(set-info :status sat)
(check-sat)

(assert (forall ((r Role) (s Role)) (or (below r s) (= r s) (below s r))))
(set-info :status unsat)
(check-sat)
