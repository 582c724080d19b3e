; Computes 10! by recursion, in r0. A call puts its return address in r0, and r63 is the stack pointer.

constant r63 0x8000
constant r9 1
constant r10 @factorial
constant r1 10
constant r0 @done
jmp r10
@done:
mov r0 r2
halt

; Sets r2 to r1!.
@factorial:
  mov r2 r9
  jz r1 r0
  sub r63 r63 r9
  store r63 r0
  sub r63 r63 r9
  store r63 r1
  sub r1 r1 r9
  constant r0 @back
  jmp r10
@back:
  load r1 r63
  add r63 r63 r9
  mul r2 r2 r1
  load r0 r63
  add r63 r63 r9
  jmp r0
