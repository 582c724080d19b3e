; Counts the paths across a grid of 4 by 4. The row above it and the column to its left are fresh memory.
; result: /registers/r0 = 20
constant r9 1
constant r10 5
constant r1 0x9006
constant r11 0x9019
constant r12 @cell
constant r13 @next
constant r14 0x9000
constant r15 @done
store r1 r9
@next:
  add r1 r1 r9
  eq r5 r1 r11
  jnz r5 r15
  sub r5 r1 r14
  mod r5 r5 r10
  jz r5 r13
@cell:
  sub r2 r1 r10
  load r3 r2
  sub r2 r1 r9
  load r4 r2
  add r0 r3 r4
  store r1 r0
  jmp r13
@done:
constant r12 @end
jnz r0 r12
mov r0 r9
@end:
halt
