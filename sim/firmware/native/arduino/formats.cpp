// sprintf as avr-libc's default one, which has no floats, and checks on the length of a text.
#include <stdarg.h>

#include "Arduino.h"
#include "prelude.h"

namespace {

// A float must still be taken from the arguments. It is printed between marks, and then cut out.
constexpr char OPEN[] = "\x7f\x1b<", CLOSE[] = ">\x1b\x7f";

int format_without_floats(char *text, size_t size, const char *format, va_list values) {
  String changed;
  while (*format) {
    const int length = *format == '%' ? 2 + strspn(format + 1, "-+ #0123456789.l") : 1;
    const String item = String(format).substring(0, length);
    format += item.length();
    if (length == 1 || !strchr("eEfFgG", format[-1])) {
      changed += item;
      continue;
    }
    char mark[300];
    snprintf(mark, sizeof mark, "%*s", atoi(item.c_str() + 1), "?");
    changed += String(mark) + OPEN + "%a" + CLOSE;
  }
  va_list again;
  va_copy(again, values);
  const int length = vsnprintf(nullptr, 0, changed.c_str(), again);
  va_end(again);
  if (length < 0) return length;
  char *whole = static_cast<char *>(malloc(length + 1));
  vsnprintf(whole, length + 1, changed.c_str(), values);
  size_t count = 0;
  for (const char *at = whole; at < whole + length;) {
    if (!strncmp(at, OPEN, strlen(OPEN))) at = strstr(at, CLOSE) + strlen(CLOSE);
    else if (++count < size) *text++ = *at++;
    else at++;
  }
  if (size) *text = 0;
  free(whole);
  return count;
}

}  // namespace

char *lc758xx_check_text(size_t room, const char *file, int line, char *text) {
  if (strlen(text) >= room) lc758xx_overrun(file, line);
  return text;
}

int lc758xx_sprintf(size_t room, const char *file, int line, char *text, const char *format, ...) {
  va_list values;
  va_start(values, format);
  const int length = format_without_floats(text, SIZE_MAX, format, values);
  va_end(values);
  lc758xx_check_text(room, file, line, text);
  return length;
}

int lc758xx_snprintf(char *text, size_t size, const char *format, ...) {
  va_list values;
  va_start(values, format);
  const int length = format_without_floats(text, size, format, values);
  va_end(values);
  return length;
}
