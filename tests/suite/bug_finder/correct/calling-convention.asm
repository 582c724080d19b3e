; The textbook's convention: the callee leaves its result on the stack, and the caller pops it with the argument.
; result: /registers/R3 = 10
        .ORIG x3000
        LD  R6, STACK
        AND R5, R5, #0
        ADD R0, R5, #4
        ADD R6, R6, #-1
        STR R0, R6, #0
        JSR SUM
        LDR R3, R6, #0
        ADD R6, R6, #2
        HALT
SUM     ADD R6, R6, #-3
        STR R7, R6, #1
        STR R5, R6, #0
        ADD R5, R6, #-1
        LDR R0, R5, #4
        BRz DONE
        ADD R0, R0, #-1
        ADD R6, R6, #-1
        STR R0, R6, #0
        JSR SUM
        LDR R0, R6, #0
        ADD R6, R6, #2
        LDR R1, R5, #4
        ADD R0, R0, R1
DONE    STR R0, R5, #3
        LDR R5, R6, #0
        LDR R7, R6, #1
        ADD R6, R6, #2
        RET
STACK   .FILL xF000
        .END
