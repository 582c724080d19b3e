; Overwrites an array whose last element has a label, and then adds it up.
; result: /registers/r0 = 4
constant r9 1
constant r1 @first
constant r2 @last
constant r12 @fill
@fill:
  store r1 r9
  add r1 r1 r9
  gt r5 r1 r2
  jz r5 r12
constant r0 0
constant r1 @first
constant r12 @sum
@sum:
  load r3 r1
  add r0 r0 r3
  add r1 r1 r9
  gt r5 r1 r2
  jz r5 r12
halt
data @first 10 20 30
data @last 40
