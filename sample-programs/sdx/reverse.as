# Fills an array with 1 to 5, reverses it in place, and prints it.

ldc R0 @array
ldc R1 0
fill:
ldc R2 1
add R1 R2
str R1 R0
add R0 R2
ldc R2 @end
sub R2 R0
bne R2 @fill

ldc R0 @array       # the left end
ldc R1 @end         # just past the right end
swap:
ldc R2 1
sub R1 R2
cpy R2 R1
sub R2 R0
beq R2 @show        # the ends have met, on the middle cell
ldr R2 R0
ldr R3 R1
str R3 R0
str R2 R1
ldc R2 1
add R0 R2
cpy R2 R1
sub R2 R0
bne R2 @swap

show:
ldc R0 @array
next:
prm R0
ldc R2 1
add R0 R2
ldc R2 @end
sub R2 R0
bne R2 @next
hlt

.data
array: 5
end: 0
