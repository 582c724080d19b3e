; Adds 3 + 2 + 1 in r0. Should give 6
constant r1 3
constant r2 1
constant r4 @loop
@loop:
add r0 r0 r1
sub r1 r1 r2
gt r3 r1 r2
jnz r3 r4
halt
