// Stands in for the Encoder library if that is not among the files. The encoder never moves.
#pragma once

#include "Arduino.h"

class Encoder {
 public:
  Encoder() = default;
  Encoder(uint8_t first_pin, uint8_t second_pin) { begin(first_pin, second_pin); }
  void begin(uint8_t first_pin, uint8_t second_pin) {
    pinMode(first_pin, INPUT_PULLUP);
    pinMode(second_pin, INPUT_PULLUP);
    delay(2);  // The library waits as long for its inputs to settle.
  }

  int32_t read() { return delayMicroseconds(1), position; }
  void write(int32_t value) { position = value; }
  int32_t readAndReset() {
    int32_t value = read();
    write(0);
    return value;
  }

 private:
  int32_t position = 0;
};
