; Takes four bills from a budget of 500, and leaves what remains in R0.
; That should be 500 - 120 - 75 - 40 - 15 = 250, but it is not. Run it, then ask `why R0`.
        .ORIG x3000
        AND R1, R1, #0          ; R1: the total of the bills
        LEA R2, BILLS           ; R2: the next bill's address
        LD  R3, COUNT
NEXT    LDR R4, R2, #0
        ADD R1, R1, R4
        ADD R2, R2, #1
        ADD R3, R3, #-1
        BRp NEXT
        LD  R0, BUDGET
        JSR MINUS
        HALT

; R0 = R0 - R1
MINUS   NOT R1, R1
        ADD R0, R0, R1
        RET

BUDGET  .FILL #500
COUNT   .FILL #4
BILLS   .FILL #120
        .FILL #75
        .FILL #40
        .FILL #15
        .END
