; Multiplies R0 by four, and should halt
        .ORIG x3000
        AND R0, R0, #0
        ADD R0, R0, #3
        JSR QUAD
        HALT
QUAD    JSR TWICE
        JSR TWICE
        RET
TWICE   ADD R0, R0, R0
        RET
        .END
