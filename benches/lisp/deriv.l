(de deriv (A)
   (cond
      ((atom A) (cond ((== A 'X) 1) (T 0)))
      ((== (car A) '+) (cons '+ (mapcar deriv (cdr A))))
      (T (list '* A (cons '+ (mapcar share (cdr A))))) ) )

(de share (A)
   (list '/ (deriv A) A) )

(println (do (in NIL (read)) (deriv '(+ (* 3 X X) (* A X X) (* B X) 5))))
(bye)
