; Reads a line, reverses it in place, and prints it.
        .ORIG x3000
        LEA R0, PROMPT
        PUTS
        LEA R1, TEXT            ; R1: where the next character goes
        LD  R2, ROOM
READ    GETC
        OUT
        ADD R3, R0, #-10        ; Enter ends the line
        BRz TURN
        STR R0, R1, #0
        ADD R1, R1, #1
        ADD R2, R2, #-1
        BRp READ
TURN    LEA R0, TEXT
        JSR REVERSE
        PUTS
        LD  R0, NEWLINE
        OUT
        HALT

; Reverses the string at R0. It changes R1 to R4.
REVERSE ADD R1, R0, #0          ; R1 walks right from the first character
        ADD R2, R0, #-1         ; R2 walks left from the last
FIND    ADD R2, R2, #1
        LDR R3, R2, #0
        BRnp FIND
SWAP    ADD R2, R2, #-1
        NOT R3, R1
        ADD R3, R3, R2          ; R2 - R1 - 1
        BRn DONE
        LDR R3, R1, #0
        LDR R4, R2, #0
        STR R4, R1, #0
        STR R3, R2, #0
        ADD R1, R1, #1
        BRnzp SWAP
DONE    RET

NEWLINE .FILL x0A
ROOM    .FILL #80
PROMPT  .STRINGZ "Type a line: "
TEXT    .BLKW #81
        .END
