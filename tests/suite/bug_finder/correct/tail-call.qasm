; `quadruple` ends by jumping to `double`, which returns for it.
; result: /registers/r2 = 12
constant r2 3
constant r10 @quadruple
constant r0 @back
jmp r10
@back:
halt
@double:
  add r2 r2 r2
  jmp r0
@quadruple:
  mov r5 r0
  constant r10 @double
  constant r0 @again
  jmp r10
@again:
  mov r0 r5
  jmp r10
