; A client that waits for each answer, so that the certificate has marks between its frames.
(declare-sort Key 0)
(declare-const old Key)
(declare-const new Key)
(assert (distinct old new))
(set-info :status sat)
(check-sat)
              ; nocert refused a request here: `get-option` does not take these arguments 
(set-info :status unsat)
(check-sat-assuming ((_ fmf.card Key 1)))
(exit)