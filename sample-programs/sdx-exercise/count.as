# Prints 1, 2 and 3, with the inc and dec that hardware.toml adds.
ldc R0 0
ldc R1 3
again:
inc R0
prr R0
dec R1
bne R1 @again
hlt
