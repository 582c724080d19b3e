# Counts the rounds of a loop in fresh memory.
# result: /memory/100 = 3
ldc R0 3
ldc R1 100
ldc R3 1
again:
ldr R2 R1
add R2 R3
str R2 R1
sub R0 R3
bne R0 @again
prm R1
hlt
