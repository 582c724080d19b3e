; Sleeps until the timer has interrupted five times, and leaves that count in r0.

data @ticks 0

constant r1 0x47        ; the handler of interrupt 2, the timer
constant r2 @tick
store r1 r2
constant r1 0x300       ; the timer: every 10,000 cycles
constant r2 1
store r1 r2
wait

@tick:
  constant r1 @ticks
  load r0 r1
  constant r2 1
  add r0 r0 r2
  store r1 r0
  constant r2 5
  eq r2 r0 r2
  constant r3 @done
  jnz r2 r3
  constant r2 0
  int r2                ; return from the handler
@done:
halt
