; Moves every element up by one, in place. The last one has a label, and is read by it.
; result: /registers/r0 = 30
constant r9 1
constant r1 @queue
constant r2 @oldest
constant r3 5
constant r12 @move
@move:
  load r4 r1
  store r1 r3
  mov r3 r4
  add r1 r1 r9
  gt r5 r1 r2
  jz r5 r12
load r0 r2
halt
data @queue 10 20 30
data @oldest 40
