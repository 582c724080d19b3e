; A puzzle: push each crate into a hole. w, a, s and d move, and q gives up.
; A crate in a corner is stuck for good, unless you step back in time.
        .ORIG x3000
        LEA R5, START
        ADD R5, R5, #4          ; R5: the player's cell
        AND R4, R4, #0
        ADD R4, R4, #3          ; R4: the crates that are left
TURN    JSR DRAW
        ADD R4, R4, #0
        BRz WIN
ASK     GETC
        LD  R1, NOT_Q
        ADD R1, R1, R0
        BRz QUIT
        LEA R2, MOVES
FIND    LDR R1, R2, #0
        BRz ASK                 ; no such key
        ADD R2, R2, #2
        ADD R1, R1, R0
        BRnp FIND
        LDR R3, R2, #-1         ; R3: the step, in cells
        JSR MOVE
        BRnzp TURN
WIN     LEA R0, WON
        PUTS
QUIT    HALT

; Moves the player by R3 if the way is clear, or a crate can make way.
MOVE    ADD R2, R5, R3          ; R2: the cell ahead
        LDR R0, R2, #0
        LD  R1, NOT_FLOOR
        ADD R1, R1, R0
        BRz WALK
        LD  R1, NOT_CRATE
        ADD R1, R1, R0
        BRnp STAY
        ADD R3, R2, R3          ; R3: the cell behind the crate
        LDR R0, R3, #0
        LD  R1, NOT_FLOOR
        ADD R1, R1, R0
        BRz SLIDE
        LD  R1, NOT_HOLE
        ADD R1, R1, R0
        BRnp STAY
        ADD R4, R4, #-1         ; the crate fills the hole
        LD  R0, FLOOR
        BRnzp PUSHED
SLIDE   LDR R0, R2, #0
PUSHED  STR R0, R3, #0
        LD  R0, FLOOR
        STR R0, R2, #0
WALK    ADD R5, R2, #0
STAY    RET

; Clears the screen and draws the map. Each row ends in a zero cell, and the map in a negative one.
DRAW    ST  R7, SAVE_R7
        LEA R0, TITLE
        PUTS
        LEA R2, MAP
CELL    LEA R0, PLAYER
        NOT R1, R2
        ADD R1, R1, #1
        ADD R1, R1, R5
        BRz PAINT
        LDR R1, R2, #0
        BRn DRAWN
        LEA R3, LOOKS
MATCH   ADD R3, R3, #2
        LDR R0, R3, #-2
        ADD R0, R0, R1
        BRnp MATCH
        LDR R0, R3, #-1
PAINT   PUTS
        ADD R2, R2, #1
        BRnzp CELL
DRAWN   LD  R7, SAVE_R7
        RET

SAVE_R7   .BLKW 1
FLOOR     .FILL #32
NOT_Q     .FILL #-113
; Each key, negated, and its step.
MOVES     .FILL #-119           ; w
          .FILL #-10
          .FILL #-97            ; a
          .FILL #-1
          .FILL #-115           ; s
          .FILL #10
          .FILL #-100           ; d
          .FILL #1
          .FILL #0
; Each character of the map, negated, and its picture.
LOOKS     .FILL #-35
          .FILL WALL
NOT_FLOOR .FILL #-32
          .FILL SPACE
NOT_CRATE .FILL #-36
          .FILL CRATE
NOT_HOLE  .FILL #-111
          .FILL HOLE
          .FILL #0
          .FILL ROW_END

MAP       .STRINGZ "#########"
          .STRINGZ "#   #   #"
          .STRINGZ "# $   $ #"
START     .STRINGZ "# ## ## #"
          .STRINGZ "#o  $  o#"
          .STRINGZ "#   o   #"
          .STRINGZ "#########"
          .FILL #-1

PLAYER    .STRINGZ "\e[1;32m:)\e[0m"
WON       .STRINGZ "\e[1;32mAll the holes are filled!\e[0m\n"
TITLE     .STRINGZ "\e[2J\e[HPush each [] into a (). w a s d move, q quits.\n"
WALL      .STRINGZ "\e[34m##\e[0m"
CRATE     .STRINGZ "\e[33m[]\e[0m"
HOLE      .STRINGZ "\e[31m()\e[0m"
SPACE     .STRINGZ "  "
ROW_END   .STRINGZ "\n"
          .END
