# Adds 4 + 3 + 2 + 1 in a variable that the code jumps over.
# result: /memory/2 = 10
ldc R0 4
bne R0 @again
total:
.word 0
again:
ldc R1 @total
ldr R2 R1
add R2 R0
str R2 R1
ldc R3 1
sub R0 R3
bne R0 @again
prm R1
hlt
