# Stores "Hi!" as a string that ends with 0, then prints its length, 3.

ldc R0 @text
ldc R3 1
ldc R1 72
str R1 R0
add R0 R3
ldc R1 105
str R1 R0
add R0 R3
ldc R1 33
str R1 R0

ldc R0 @text
ldc R2 0            # the length so far
count:
ldr R1 R0
beq R1 @done
add R2 R3
add R0 R3
bne R3 @count       # R3 is 1, so this always jumps
done:
prr R2
hlt

.data
text: 8
