/* An ATmega328P's registers. PORTD is pins 0 to 7, PORTB 8 to 13, and PORTC 14 to 19. */
#pragma once

#include <inttypes.h>

#ifndef __AVR_ATmega328P__
#define __AVR_ATmega328P__ 1
#endif
#define RAMEND 0x8FF
#define E2END 0x3FF

/* The real registers are followed by 30 extra ports, for pins 20 to 255. */
#define LC758XX_REGISTER_COUNT (0x100 + 3 * 30)

#ifdef __cplusplus
extern "C" {
#endif
extern volatile uint8_t lc758xx_registers[LC758XX_REGISTER_COUNT];
uint8_t lc758xx_port_of(uint8_t pin);
uint8_t lc758xx_mask_of(uint8_t pin);
/* The port's PINx. DDRx and PORTx are the next two registers. */
volatile uint8_t *lc758xx_port_registers(uint8_t port);
#ifdef __cplusplus
}
#endif

typedef uint16_t __attribute__((aligned(1), may_alias)) lc758xx_register_pair;
#define _SFR_MEM8(address) (lc758xx_registers[address])
#define _SFR_MEM16(address) (*(volatile lc758xx_register_pair *)&lc758xx_registers[address])
#define _SFR_IO8(address) _SFR_MEM8((address) + 0x20)
#define _SFR_IO16(address) _SFR_MEM16((address) + 0x20)
#define _SFR_MEM_ADDR(name) ((volatile uint8_t *)&(name) - lc758xx_registers)
#define _SFR_IO_ADDR(name) (_SFR_MEM_ADDR(name) - 0x20)
#define _SFR_BYTE(name) name
#define _SFR_WORD(name) name

/* Made from registers.txt. */
#include "lc758xx_registers.h"
#define ADCW ADC

#define _BV(n) (1 << (n))
#define bit_is_set(port, n) ((port) & _BV(n))
#define bit_is_clear(port, n) (!bit_is_set(port, n))
#define loop_until_bit_is_set(port, n) do { } while (bit_is_clear(port, n))
#define loop_until_bit_is_clear(port, n) do { } while (bit_is_set(port, n))
#define _NOP() lc758xx_delay_cycles(1)
#define __builtin_avr_delay_cycles lc758xx_delay_cycles
