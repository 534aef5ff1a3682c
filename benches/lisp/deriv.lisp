(defun deriv (a)
  (cond ((atom a) (cond ((eq a 'x) 1) (t 0)))
        ((eq (car a) '+) (cons '+ (mapcar #'deriv (cdr a))))
        (t (list '* a (cons '+ (mapcar #'share (cdr a)))))))

(defun share (a) (list '/ (deriv a) a))

(let (result (*print-pretty* nil))
  (dotimes (round (read)) (setq result (deriv '(+ (* 3 x x) (* a x x) (* b x) 5))))
  (format t "~a~%" result))
