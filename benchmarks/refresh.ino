// An Uno rewrites all 16 characters of an LC75818 20 times a second.
const byte PIN_CE = 4, PIN_CL = 5, PIN_DI = 6;

void send(unsigned long data, byte count) {
  shiftOut(PIN_DI, PIN_CL, LSBFIRST, 0x42);
  digitalWrite(PIN_CE, HIGH);
  for (; count--; data >>= 8) shiftOut(PIN_DI, PIN_CL, LSBFIRST, data);
  digitalWrite(PIN_CE, LOW);
  delayMicroseconds(160);
}

void setup() {
  for (byte pin = PIN_CE; pin <= PIN_DI; pin++) pinMode(pin, OUTPUT);
  send(0x80, 1);    // 1/8 duty.
  send(0x2000, 2);  // AC = 0.
}

void loop() {
  static int count;
  char text[17];
  sprintf(text, "REFRESH %-8d", ++count);
  for (byte n = 0; n < 16; n++) send(0xA00000UL | n << 8 | text[n], 3);
  send(0x41FFFF, 3);  // Display on.
  while (millis() < 50UL * count + 10) delay(1);
}
