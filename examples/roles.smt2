; Can five roles each have a different set of permissions, if there are only two permissions?
(set-info :status unsat)
(declare-sort Permission 0)
(declare-const read Permission)
(declare-const write Permission)
(assert (forall ((p Permission)) (or (= p read) (= p write))))

(declare-const guest (Set Permission))
(declare-const member (Set Permission))
(declare-const editor (Set Permission))
(declare-const auditor (Set Permission))
(declare-const owner (Set Permission))
(assert (distinct guest member editor auditor owner))
(check-sat)
