        .ORIG x3000
        LEA R1, BUFFER
        LD  R2, COUNT
FILL    STR R2, R1, #0 ; finding: overrun
        ADD R1, R1, #1
        ADD R2, R2, #-1
        BRp FILL
        LD  R0, COUNT
        HALT
BUFFER  .BLKW 4
COUNT   .FILL #5
        .END
