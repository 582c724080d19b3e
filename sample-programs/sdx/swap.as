# Swaps R1 and R2 by arithmetic, leaves the other registers at 0, and prints 9, then 5.

ldc R1 5
ldc R2 9
add R1 R2           # R1 = a + b
sub R2 R1           # R2 = -a
add R1 R2           # R1 = b
sub R0 R2           # R0 = a
cpy R2 R0
ldc R0 0
prr R1
prr R2
hlt
