; Reads a line from the console and prints it backwards.

constant r1 1
constant r2 0x403       ; the input device's control
constant r3 2
store r2 r3             ; read a line
constant r2 0x405
load r4 r2              ; its size
constant r5 0x406       ; just past its last character, once the size is added
add r5 r5 r4
constant r6 0x306       ; the output buffer
constant r10 @copy
constant r11 @print
mov r7 r4
@copy:
  jz r7 r11
  sub r5 r5 r1
  load r3 r5
  store r6 r3
  add r6 r6 r1
  sub r7 r7 r1
  jmp r10
@print:
  constant r2 0x305
  store r2 r4           ; the output's size
  constant r2 0x303
  store r2 r1           ; print
halt
