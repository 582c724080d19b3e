; r0 should be 407, but is 2405.
; It turns the text '407' into a number. Run it, then ask why.

data @text '407'

constant r1 @text
load r2 r1              ; the digits left
constant r3 1
constant r4 10
constant r5 30          ; the code of '0'
constant r7 @next
constant r0 0
@next:
  add r1 r1 r3
  load r6 r1
  sub r6 r6 r5
  mul r0 r0 r4
  add r0 r0 r6
  sub r2 r2 r3
  jnz r2 r7
halt
