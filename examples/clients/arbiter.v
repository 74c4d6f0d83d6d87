// Two clients take turns at a bus. Never may both hold it, and none waits for more than a turn.
module arbiter (input clock, input [1:0] request, output reg [1:0] grant);
    parameter LONGEST_WAIT = 1;

    reg last = 0;
    reg [3:0] waited = 0;
    initial grant = 0;

    wire [1:0] next = request == 2'b11 ? (last ? 2'b01 : 2'b10) : request;

    always @(posedge clock) begin
        grant <= next;
        if (next != 0) last <= next[1];
        waited <= request[0] && !next[0] ? waited + 1 : 0;
    end

    always @* begin
        assert (grant != 2'b11);
        assert (waited <= LONGEST_WAIT);
    end
endmodule
