; Prints a word in capitals. Should print ZEBRA
        .ORIG x3000
        LEA R1, WORD
NEXT    LDR R0, R1, #0
        BRz DONE
        LD  R2, MINUS_A
        ADD R2, R0, R2
        BRnz SHOW
        ADD R0, R0, #-16
        ADD R0, R0, #-16
SHOW    OUT
        ADD R1, R1, #1
        BRnzp NEXT
DONE    HALT
MINUS_A .FILL #-97
WORD    .STRINGZ "zebra"
        .END
