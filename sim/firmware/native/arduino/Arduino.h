/* The Arduino core as an Uno offers it, on the simulated pins and clock of lc758xx.h. */
#ifndef Arduino_h
#define Arduino_h

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "avr/interrupt.h"
#include "avr/pgmspace.h"
#include "binary.h"
#include "lc758xx.h"
#include "pins_arduino.h"
#include "util/delay.h"

/* Sketches define these names themselves, but a desktop's C library already declares them. */
#define clock lc758xx_sketch_clock
#define daylight lc758xx_sketch_daylight
#define gamma lc758xx_sketch_gamma
#define index lc758xx_sketch_index
#define j0 lc758xx_sketch_j0
#define j1 lc758xx_sketch_j1
#define jn lc758xx_sketch_jn
#define key_t lc758xx_sketch_key_t
#define mode_t lc758xx_sketch_mode_t
#define ltoa lc758xx_sketch_ltoa
#define select lc758xx_sketch_select
#define strlwr lc758xx_sketch_strlwr
#define strrev lc758xx_sketch_strrev
#define strupr lc758xx_sketch_strupr
#define time lc758xx_sketch_time
#define timer_t lc758xx_sketch_timer_t
#define timezone lc758xx_sketch_timezone
#define ultoa lc758xx_sketch_ultoa
#define y0 lc758xx_sketch_y0
#define y1 lc758xx_sketch_y1
#define yn lc758xx_sketch_yn

typedef bool boolean;
typedef uint8_t byte;
typedef uint16_t word;

#define LOW 0
#define HIGH 1
#define INPUT 0
#define OUTPUT 1
#define INPUT_PULLUP 2
#define LSBFIRST 0
#define MSBFIRST 1
#define CHANGE 1
#define FALLING 2
#define RISING 3
#define EXTERNAL 0
#define DEFAULT 1
#define INTERNAL 3
#define clockCyclesPerMicrosecond() (F_CPU / 1000000L)

#define PI M_PI
#define HALF_PI M_PI_2
#define TWO_PI (2 * M_PI)
#define DEG_TO_RAD (M_PI / 180)
#define RAD_TO_DEG (180 / M_PI)
#define radians(angle) ((angle) * DEG_TO_RAD)
#define degrees(angle) ((angle) * RAD_TO_DEG)
#define sq(x) ((x) * (x))
#define constrain(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))

#define bit(n) (1UL << (n))
#define bitRead(x, n) (((x) >> (n)) & 1)
#define bitSet(x, n) ((x) |= bit(n))
#define bitClear(x, n) ((x) &= ~bit(n))
#define bitToggle(x, n) ((x) ^= bit(n))
#define bitWrite(x, n, level) ((level) ? bitSet(x, n) : bitClear(x, n))
#define lowByte(x) ((uint8_t)(x))
#define highByte(x) ((uint8_t)((x) >> 8))

#define isAlpha isalpha
#define isAlphaNumeric isalnum
#define isAscii(c) ((unsigned)(c) < 128)
#define isControl iscntrl
#define isDigit isdigit
#define isGraph isgraph
#define isHexadecimalDigit isxdigit
#define isLowerCase islower
#define isPrintable isprint
#define isPunct ispunct
#define isSpace isspace
#define isUpperCase isupper
#define isWhitespace isblank

#define interrupts() sei()
#define noInterrupts() cli()
#define IRAM_ATTR
#define ICACHE_RAM_ATTR

#ifdef __cplusplus
extern "C" {
#endif

void init(void);
void setup(void);
void loop(void);

void pinMode(uint8_t pin, uint8_t mode);
void digitalWrite(uint8_t pin, uint8_t level);
int digitalRead(uint8_t pin);
int analogRead(uint8_t pin);
void analogWrite(uint8_t pin, int value);
void shiftOut(uint8_t data_pin, uint8_t clock_pin, uint8_t order, uint8_t value);
uint8_t shiftIn(uint8_t data_pin, uint8_t clock_pin, uint8_t order);

void delay(unsigned long ms);
void delayMicroseconds(unsigned int us);
unsigned long millis(void);
unsigned long micros(void);
void yield(void);

void attachInterrupt(int interrupt, void (*handler)(void), int mode);
void detachInterrupt(int interrupt);

char *ultoa(unsigned long value, char *text, int base);
char *ltoa(long value, char *text, int base);
char *dtostrf(double value, signed char width, unsigned char places, char *text);
char *strlwr(char *text);
char *strrev(char *text);
char *strupr(char *text);
#define utoa ultoa
#define itoa ltoa

/* For the macros at the end. `room` is the size of the array at `text`, or SIZE_MAX if unknown. */
char *lc758xx_check_text(size_t room, const char *file, int line, char *text);
int lc758xx_sprintf(size_t room, const char *file, int line, char *text, const char *format, ...);
int lc758xx_snprintf(char *text, size_t size, const char *format, ...);

#ifdef __cplusplus
}

#define random lc758xx_sketch_random
#define round lc758xx_sketch_round
inline long round(double value) { return lround(value); }

template <typename A, typename B>
constexpr auto min(A a, B b) { return b < a ? b : a; }
template <typename A, typename B>
constexpr auto max(A a, B b) { return a < b ? b : a; }
inline unsigned long abs(unsigned long value) { return labs(value); }
inline unsigned int abs(unsigned int value) { return value; }

inline word makeWord(word value) { return value; }
inline word makeWord(byte high, byte low) { return high << 8 | low; }
#define word(...) makeWord(__VA_ARGS__)

long map(long value, long from_low, long from_high, long to_low, long to_high);
long random();
long random(long below);
long random(long lowest, long below);
void randomSeed(unsigned long seed);
inline void analogReference(uint8_t) {}
inline void tone(uint8_t, unsigned int, unsigned long = 0) {}
inline void noTone(uint8_t) {}
unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout_us = 1000000);

#include "HardwareSerial.h"

#else
#define round(x) lround(x)
#define min(a, b) ((b) < (a) ? (b) : (a))
#define max(a, b) ((a) < (b) ? (b) : (a))
#endif

/* In a sketch, these warn of a text that is too long, and write "?" for a float as an Uno does. */
#ifdef LC758XX_SIMULATION
#undef sprintf
#undef snprintf
#undef strcat
#undef strcpy
#define LC758XX_ROOM(text) __builtin_object_size(text, 0), __FILE__, __LINE__
#define dtostrf(x, width, places, text) \
  lc758xx_check_text(LC758XX_ROOM(text), dtostrf(x, width, places, text))
#define strcat(text, from) lc758xx_check_text(LC758XX_ROOM(text), strcat(text, from))
#define strcpy(text, from) lc758xx_check_text(LC758XX_ROOM(text), strcpy(text, from))
#define sprintf(text, ...) lc758xx_sprintf(LC758XX_ROOM(text), text, __VA_ARGS__)
#define snprintf lc758xx_snprintf
#endif

#endif
