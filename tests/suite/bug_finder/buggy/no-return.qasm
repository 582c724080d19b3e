constant r1 @double
constant r2 4
constant r0 @back
jmp r1
@back:
halt
@double:
add r2 r2 r2 ; finding: unreturned-call
