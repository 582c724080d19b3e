; The main program only waits. Each key interrupts it, and the handler prints the key as a capital.
; Enter ends the program. Try `break ON_KEY`, `continue` and `backtrace`.
        .ORIG x3000
        LD  R0, ENABLE
        STI R0, KBSR
WAIT    LD  R0, KEY
        ADD R0, R0, #-10
        BRnp WAIT
        HALT

; The interrupted program must find its registers as it left them. R6 is the supervisor's stack here.
ON_KEY  ADD R6, R6, #-2
        STR R0, R6, #0
        STR R1, R6, #1
        LDI R0, KBDR
        ST  R0, KEY
        LD  R1, MINUS_A
        ADD R1, R0, R1
        BRn SHOW
        LD  R1, MINUS_Z
        ADD R1, R0, R1
        BRp SHOW
        ADD R0, R0, #-16
        ADD R0, R0, #-16
SHOW    LDI R1, DSR
        BRzp SHOW
        STI R0, DDR
        LDR R1, R6, #1
        LDR R0, R6, #0
        ADD R6, R6, #2
        RTI

KEY     .FILL #0                ; the latest key
ENABLE  .FILL x4000
MINUS_A .FILL #-97
MINUS_Z .FILL #-122
KBSR    .FILL xFE00
KBDR    .FILL xFE02
DSR     .FILL xFE04
DDR     .FILL xFE06
        .END

        .ORIG x0180             ; the keyboard's entry in the interrupt table
        .FILL ON_KEY
        .END
