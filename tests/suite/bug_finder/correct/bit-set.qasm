; Marks numbers in a bit set in fresh memory, then counts the members below 256.
; result: /registers/r0 = 3
constant r9 1
constant r10 5
constant r11 0x9000
constant r1 70
constant r12 @mark
constant r13 30
constant r14 160
@mark:
  shr r2 r1 r10
  add r2 r2 r11
  load r3 r2
  shl r4 r9 r1
  or r3 r4 r3
  store r2 r3
  add r1 r1 r13
  lt r5 r1 r14
  jnz r5 r12
constant r0 0
constant r1 256
constant r12 @test
constant r13 @absent
@test:
  sub r1 r1 r9
  shr r2 r1 r10
  add r2 r2 r11
  load r3 r2
  shr r3 r3 r1
  and r3 r3 r9
  jz r3 r13
  add r0 r0 r9
@absent:
  jnz r1 r12
halt
