/* The Uno's pins, and the macros that map a pin to its registers. */
#pragma once

#include "avr/io.h"

#define LED_BUILTIN 13
#define NUM_DIGITAL_PINS 20
#define NUM_ANALOG_INPUTS 6
#define NOT_A_PIN 0
#define NOT_A_PORT 0
#define NOT_AN_INTERRUPT -1

static const uint8_t SS = 10, MOSI = 11, MISO = 12, SCK = 13, SDA = 18, SCL = 19;
static const uint8_t A0 = 14, A1 = 15, A2 = 16, A3 = 17, A4 = 18, A5 = 19, A6 = 20, A7 = 21;

#define digitalPinToPort(pin) lc758xx_port_of(pin)
#define digitalPinToBitMask(pin) lc758xx_mask_of(pin)
#define portInputRegister(port) lc758xx_port_registers(port)
#define portModeRegister(port) (lc758xx_port_registers(port) + 1)
#define portOutputRegister(port) (lc758xx_port_registers(port) + 2)

/* Interrupts 0 and 1 are the Uno's pins 2 and 3. Any other pin gets one too, with a warning. */
#define digitalPinToInterrupt(pin) ((pin) == 2 ? 0 : (pin) == 3 ? 1 : (pin) + 2)
#define digitalPinToPCICR(pin) (&PCICR)
#define digitalPinToPCICRbit(pin) (lc758xx_port_of(pin) - 2)
#define digitalPinToPCMSK(pin) (&PCMSK0 + digitalPinToPCICRbit(pin))
#define digitalPinToPCMSKbit(pin) __builtin_ctz(lc758xx_mask_of(pin))

/* The Encoder library defines these only for boards that it knows. It would know this one by
 * __AVR__, but that makes it, like many libraries, choose assembly language over C. */
#define IO_REG_TYPE uint8_t
#define PIN_TO_BASEREG(pin) portInputRegister(digitalPinToPort(pin))
#define PIN_TO_BITMASK(pin) digitalPinToBitMask(pin)
#define DIRECT_PIN_READ(base, mask) ((*(base) & (mask)) != 0)
