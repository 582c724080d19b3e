constant r9 1
constant r1 @marks
constant r2 4
constant r12 @clear
@clear:
  store r1 r9 ; finding: overrun
  add r1 r1 r9
  sub r2 r2 r9
  jnz r2 r12
constant r1 @limit
load r0 r1
halt
data @marks 0 0 0
data @limit 50
