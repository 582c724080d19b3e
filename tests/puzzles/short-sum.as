# Adds 1 + 2 + 3 + 4 + 5. Should print 15
ldc R0 0
ldc R1 5
loop:
add R0 R1
ldc R2 1
sub R1 R2
cpy R3 R1
sub R3 R2
bne R3 @loop
prr R0
hlt
