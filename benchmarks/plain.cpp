// A plain Verilator testbench for an exported part: every clock, and nothing else.
//
// Usage: plain EDGES CLOCKS. Each line of EDGES has the number of a clock and a bus state.
// It prints how often the COM lines changed, to show that the chip drove the display.

#include <cstdio>
#include <cstdlib>

#include "Vchip.h"

int main(int, char **argv) {
    FILE *edges = fopen(argv[1], "r");
    long clocks = atol(argv[2]), due = -1, changes = 0;
    unsigned state = 0, com = 0;
    Vchip chip;
#ifdef RESET_PIN
    chip.RESET_PIN = 1;
#endif
    for (long clock = 0; clock < clocks; clock++) {
        while (due <= clock) {
            chip.ce = state & 1, chip.cl = state >> 1 & 1, chip.di = state >> 2 & 1;
            if (fscanf(edges, "%ld %u", &due, &state) != 2) due = clocks;
        }
        chip.clk = 0, chip.eval();
        chip.clk = 1, chip.eval();
        changes += com != chip.com;
        com = chip.com;
    }
    printf("%ld\n", changes);
}
