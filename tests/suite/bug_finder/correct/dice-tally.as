# Tallies throws in fresh memory and prints all six counts. No 1, 2 or 6 was thrown.
# result: /memory/204 = 2
ldc R0 @throws
tally:
ldr R1 R0
beq R1 @show
ldc R2 200
add R1 R2
ldr R3 R1
ldc R2 1
add R3 R2
str R3 R1
add R0 R2
bne R2 @tally
show:
ldc R0 201
next:
prm R0
ldc R2 1
add R0 R2
ldc R2 207
sub R2 R0
bne R2 @next
hlt
throws:
.word 4
.word 3
.word 5
.word 4
.word 0
