// A CCB master. A pulse on `start` sends the address, then the low `length` bits of `data`, and
// collects DO in `received`. Each half of a CL pulse takes one clock, so for key reads `clk` must
// stay under 650 kHz: DO takes up to 1.5 us. CL rests high, which puts KD1 in bit 0.
`timescale 1ns / 1ps

module ccb_master (
    input clk,
    input start,
    input [7:0] address,
    input [63:0] data,
    input [6:0] length,
    output reg busy = 0,
    output reg [63:0] received = 0,

    output reg lcd_ce = 0,
    output reg lcd_cl = 1,
    output reg lcd_di = 0,
    input lcd_do
);
  reg [71:0] bits = 0;
  reg [6:0] sent = 0;
  wire [5:0] place = sent[5:0] - 6'd8;

  always @(posedge clk) begin
    if (!busy) begin
      busy <= start;
      bits <= {data, address};
      sent <= 0;
      if (start) received <= 0;
    end else if (!lcd_cl) begin
      lcd_cl <= 1;
      sent <= sent + 1;
      if (lcd_ce) received[place] <= lcd_do;
    end else if (sent == 8 && !lcd_ce) begin
      lcd_ce <= 1;
    end else if (sent == length + 8) begin
      lcd_ce <= 0;
      busy <= 0;
    end else begin
      lcd_cl <= 0;
      lcd_di <= bits[sent];
    end
  end
endmodule
