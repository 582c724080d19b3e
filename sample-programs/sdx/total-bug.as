# Should print 100, not 40.
# It stores 10, 20, 30, 40 and adds them up. Run it, then ask why.

ldc R0 @array       # the next cell
ldc R1 0            # the next value
fill:
ldc R3 10
add R1 R3
str R1 R0
ldc R3 1
add R0 R3
ldc R3 @end
sub R3 R0
bne R3 @fill

ldc R0 @array
sum:
ldc R2 0            # the total
ldr R1 R0
add R2 R1
ldc R3 1
add R0 R3
ldc R3 @end
sub R3 R0
bne R3 @sum
prr R2
hlt

.data
array: 4
end: 0
