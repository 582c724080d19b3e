ldc R0 42
ldc R1 100
str R0 R1
prm R0 # finding: unwritten-read
hlt
