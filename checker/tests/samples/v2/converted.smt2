; Größen
(set-info :source |Café|)
(set-info :status sat)
(declare-sort |Größe| 0)
(declare-const |ä| |Größe|)
(declare-const |ö| |Größe|)
(assert (distinct |ä| |ö|))
(check-sat)
