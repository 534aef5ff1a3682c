(de tak (X Y Z)
   (cond
      ((not (< Y X)) Z)
      (T (tak (tak (dec X) Y Z) (tak (dec Y) Z X) (tak (dec Z) X Y))) ) )

(println (do (in NIL (read)) (tak 18 12 6)))
(bye)
