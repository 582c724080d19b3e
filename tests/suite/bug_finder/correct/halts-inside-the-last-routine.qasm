; The last routine ends the program.
; result: /registers/r2 = 1
constant r1 @finish
constant r0 @finish
jmp r1
@finish:
constant r2 1
halt
