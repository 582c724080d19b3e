; Reverses a string in place, in a routine that keeps its saved registers among the code.
; result: /memory/12292 = 100
        .ORIG x3000
        LEA R0, TEXT
        JSR FLIP
        PUTS
        HALT
TEXT    .STRINGZ "abcd"
KEPT    .BLKW 1
FLIP    ST  R0, KEPT
        ADD R1, R0, #-1
SEEK    ADD R1, R1, #1
        LDR R2, R1, #1
        BRnp SEEK
SWAP    LDR R2, R0, #0
        LDR R3, R1, #0
        STR R3, R0, #0
        STR R2, R1, #0
        ADD R0, R0, #1
        ADD R1, R1, #-1
        NOT R2, R0
        ADD R2, R2, R1
        BRzp SWAP
        LD  R0, KEPT
        RET
        .END
