constant r10 @outer
constant r0 @back
jmp r10
@back:
halt
@inner:
  jmp r0
@outer:
  constant r10 @inner
  constant r0 @again
  jmp r10
@again:
  jmp r0 ; finding: wrong-return
