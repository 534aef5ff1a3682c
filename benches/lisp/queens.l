(de safe (Row Distance Placed)
   (cond
      ((not Placed) T)
      ((== (car Placed) Row) NIL)
      ((== (abs (- (car Placed) Row)) Distance) NIL)
      (T (safe Row (inc Distance) (cdr Placed))) ) )

(de ways (Row Left Placed)
   (cond
      ((=0 Left) 1)
      ((=0 Row) 0)
      (T
         (+
            (cond ((safe Row 1 Placed) (ways 8 (dec Left) (cons Row Placed))) (T 0))
            (ways (dec Row) Left Placed) ) ) ) )

(println (do (in NIL (read)) (ways 8 8 NIL)))
(bye)
