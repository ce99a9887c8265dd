#lang racket/base
;; Times generators of Redex's benchmark on one bug of its stlc model.
;; Usage: racket stlc.rkt BUG SECONDS GENERATOR TRIALS [GENERATOR TRIALS ...]
;; Prints for each how many counterexamples it found, and the CPU milliseconds of the search alone.
(require racket/match)

(match-define (vector bug (app string->number seconds) requests ...) (current-command-line-arguments))

(define (from submodule name)
  (define model (string->symbol (format "redex/benchmark/models/stlc+lists/stlc-~a" bug)))
  (dynamic-require `(submod ,model generators ,submodule) name))

(define holds? (from 'check-mod 'check))

(define (measure generator trials)
  (define new-generator (from (string->symbol (format "~a-mod" generator)) 'get-generator))
  (random-seed 1)
  (collect-garbage)
  (define start (current-process-milliseconds))
  (define (elapsed) (- (current-process-milliseconds) start))
  (define found
    (let search ([found 0] [next (new-generator)])
      (cond [(or (= found trials) (> (elapsed) (* 1000 seconds))) found]
            [(holds? (next)) (search found next)]
            [else (search (add1 found) (new-generator))])))
  (printf "~a ~a\n" found (elapsed)))

(let each ([requests requests])
  (unless (null? requests)
    (measure (car requests) (string->number (cadr requests)))
    (each (cddr requests))))
