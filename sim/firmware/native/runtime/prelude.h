/* Included before every source file. Declares the calls that sim/firmware/rewriting.py inserts. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* An empty endless loop. Only interrupts run from here on. */
int lc758xx_halt(void);

/* This line has gone outside an array. */
void lc758xx_overrun(const char *file, int line);

/* An AVR's instructions. */
void lc758xx_delay_cycles(unsigned long cycles);
void lc758xx_enable_interrupts(int enabled);
void lc758xx_jump_to_zero(void);
void lc758xx_reset_watchdog(void);
void lc758xx_sleep(void);

#ifdef __cplusplus
}
#endif
