; Works out the 10th Fibonacci number by recursion, and leaves it in RESULT.
; Try `break BASE`, `continue` and `backtrace`.
        .ORIG x3000
        LD  R6, STACK
        LD  R0, N
        JSR FIB
        ST  R0, RESULT
        HALT

; R0 = fib(R0). It keeps every other register.
FIB     ADD R6, R6, #-3
        STR R7, R6, #2          ; the calls below overwrite R7
        STR R1, R6, #1
        STR R2, R6, #0
        ADD R1, R0, #-2         ; R1: n - 2
        BRn BASE                ; fib(0) is 0 and fib(1) is 1
        ADD R0, R0, #-1
        JSR FIB
        ADD R2, R0, #0          ; R2: fib(n - 1)
        ADD R0, R1, #0
        JSR FIB
        ADD R0, R0, R2
BASE    LDR R2, R6, #0
        LDR R1, R6, #1
        LDR R7, R6, #2
        ADD R6, R6, #3
        RET

STACK   .FILL xFE00
N       .FILL #10
RESULT  .BLKW 1
        .END
