// The compiled engine's inner loop: clocks a Harness, and records how its outputs change.
//
// A clock edge that changes no register proves that the next ones will not either, until an
// input does. Those edges are skipped, which is exact whatever the design. After an edge that
// changed only counters, the next needs only the reduced step that slicing.py adds.
// Likewise, once the whole state repeats with no input, whole periods can be skipped.

#include <cstdint>
#include <cstring>
#include <numeric>
#include <vector>

#include "design.h"

namespace {

constexpr int64_t NS_PER_SECOND = 1000000000;

// CXXRTL declares a port as a value or as a wire, depending on what drives it.
template <size_t N> const cxxrtl::value<N> &level(const cxxrtl::value<N> &port) { return port; }
template <size_t N> const cxxrtl::value<N> &level(const cxxrtl::wire<N> &port) { return port.curr; }

template <class Value, class Port> int refresh(Value &seen, const Port &port) {
    if (seen == level(port)) return false;
    seen = level(port);
    return true;
}

struct Bytes {
    const char *start;
    size_t size;
};
template <size_t N> Bytes bytes_of(const cxxrtl::wire<N> &wire) {
    return {reinterpret_cast<const char *>(&wire.curr), sizeof wire.curr};
}
template <size_t N> Bytes bytes_of(const cxxrtl::memory<N> &memory) {
    return {reinterpret_cast<const char *>(memory.data.get()), memory.depth * sizeof memory.data[0]};
}

// The search for a period: a time after which every register and memory repeats its value.
struct PeriodSearch {
    int64_t stride = 0;     // The common period of the clocks, in ns. 0 while there is no search.
    int64_t timeout = 0;    // If the state has not repeated by then, start from a later one.
    int64_t began = 0, next_check = 0;
    int64_t length = 0;     // 0 until it is found.
    std::vector<char> state;
};

struct Simulation {
    cxxrtl_design::p_sliced top;
    int64_t clock_hz, divisor;
    bool every_clock, trace_ports;

    int64_t edge = 0;       // Clock edges so far.
    int64_t next_tick;      // The edge that carries it.
    bool settled = false;   // The last edge changed nothing, and no input has changed since.
    bool counting = false;  // The same, but for counters.
    bool unseen = true;     // The outputs have not been looked at since `changed_at`.
    int64_t changed_at = 0;
    int64_t osc_period = 0, osc_toggle = 0;
    PeriodSearch search;

    // The outputs when last seen, in the order of packing.PORTS.
    using Mask = std::decay_t<decltype(level(top.p_active))>;
    cxxrtl::value<32> status;
    Mask segment, common, scan, port, active, port_levels;
    std::vector<uint32_t> trace;  // For each change: its edge in two words, then the outputs.

    void input_changed() { settled = counting = false; }

    void record() {
        trace.insert(trace.end(), {uint32_t(changed_at), uint32_t(changed_at >> 32), status.data[0]});
        for (const Mask *mask : {&segment, &common, &scan, &port, &active, &port_levels})
            trace.insert(trace.end(), std::begin(mask->data), std::end(mask->data));
    }

    // eval() works out the outputs from the registers as they were before its own edge. So each
    // edge gives the previous edge's outputs at no extra cost.
    void look() {
        if (!unseen) return;
        unseen = false;
        bool changed = refresh(status, top.p_status) | refresh(segment, top.p_segment) |
                       refresh(common, top.p_common) | refresh(scan, top.p_scan) |
                       refresh(port, top.p_port) | refresh(active, top.p_active);
        bool ports_changed = refresh(port_levels, top.p_port__levels);
        if (changed || (trace_ports && ports_changed)) record();
    }

    int64_t edges_by(int64_t time) const {
        // In two steps, because time * clock_hz overflows after 13 minutes.
        return time / NS_PER_SECOND * clock_hz + time % NS_PER_SECOND * clock_hz / NS_PER_SECOND;
    }

    void clock_until(int64_t time) {
        int64_t last = edges_by(time);
        while (edge < last) {
            edge = settled && !every_clock ? next_tick : edge + 1;
            if (edge > last) {
                edge = last;
                break;
            }
            bool tick = edge == next_tick;
            if (tick) next_tick += divisor;
            top.p_tick.set(tick);
            // Nothing happens on a falling edge, so only the previous level is set.
            top.prev_p_clk.set(false);
            top.p_clk.set(true);
            counting ? top.eval_counting() : top.eval();
            top.prev_p_clk.set(true);
            look();
            int changed = counting ? top.commit_counting() : top.commit_all();
            if (changed) unseen = true, changed_at = edge;
            settled = !changed && !tick;
            counting = !(changed & top.MOVED) && !every_clock;
        }
    }

    void advance(int64_t time) {
        while (osc_period && osc_toggle <= time) {
            clock_until(osc_toggle);
            bool high = !top.p_osc.get<bool>();
            top.p_osc.set(high);
            osc_toggle += (osc_period + high) / 2;
            input_changed();
        }
        clock_until(time);
    }

    void begin_search(int64_t now) {
        search.began = now, search.next_check = now + search.stride, search.length = 0;
        search.state.clear();
        top.all_state([&](const auto &item) {
            auto [start, size] = bytes_of(item);
            search.state.insert(search.state.end(), start, start + size);
            return true;
        });
    }

    // As advance(), but checks after every `stride` whether the state has repeated.
    void idle(int64_t time) {
        while (search.stride && !search.length && search.next_check <= time) {
            int64_t now = search.next_check;
            advance(now);
            const char *before = search.state.data();
            bool same = top.all_state([&](const auto &item) {
                auto [start, size] = bytes_of(item);
                before += size;
                return !std::memcmp(start, before - size, size);
            });
            search.next_check += search.stride;
            if (same) search.length = now - search.began;
            else if (now - search.began >= search.timeout) search.timeout *= 2, begin_search(now);
        }
        advance(time);
    }

    int64_t skip(int64_t now, int64_t until) {
        if (!search.stride) {
            int64_t whole_ticks = divisor * NS_PER_SECOND / std::gcd(divisor * NS_PER_SECOND, clock_hz);
            search.stride = osc_period ? std::lcm(whole_ticks, osc_period) : whole_ticks;
            search.timeout = 4096 * search.stride;
            begin_search(now);
        }
        int64_t skipped = search.length ? (until - now) / search.length * search.length : 0;
        int64_t edges = edges_by(skipped);
        edge += edges, next_tick += edges, changed_at += edges, osc_toggle += skipped;
        return now + skipped;
    }

    // Brings the outputs up to date, and appends them to the trace as its last entry.
    const uint32_t *finish(int64_t *words) {
        if (unseen) {
            top.eval();
            look();
        }
        record();
        *words = trace.size();
        return trace.data();
    }
};

}  // namespace

EXPORT Simulation *create(int64_t clock_hz, int64_t divisor, bool every_clock, bool trace_ports) {
    auto *simulation = new Simulation;
    if (!simulation->top.eval()) {  // The loop above counts on one pass being enough.
        delete simulation;
        return nullptr;
    }
    simulation->clock_hz = clock_hz;
    simulation->divisor = simulation->next_tick = divisor;
    simulation->every_clock = every_clock;
    simulation->trace_ports = trace_ports;
    return simulation;
}

EXPORT void destroy(Simulation *simulation) { delete simulation; }

EXPORT void set_keys(Simulation *simulation, uint32_t joined) {
    simulation->top.p_joined.set(joined);
    simulation->search.stride = 0;
    simulation->input_changed();
}

EXPORT void set_external_clock(Simulation *simulation, int64_t now, int64_t period) {
    simulation->search.stride = 0;
    simulation->osc_period = period;
    simulation->osc_toggle = now + period / 2;
    simulation->top.p_osc.set(false);
    simulation->input_changed();
}

EXPORT int64_t skip(Simulation *simulation, int64_t now, int64_t until) {
    return simulation->skip(now, until);
}

EXPORT const uint32_t *play(Simulation *simulation, const int64_t *times, const uint8_t *states,
                            int64_t count, int64_t until, int64_t *words) {
    simulation->trace.clear();
    if (count) simulation->search.stride = 0;
    for (int64_t index = 0; index < count; index++) {
        simulation->advance(times[index]);
        simulation->top.p_bus.set(uint8_t(states[index] & 0xF));
        simulation->input_changed();
    }
    simulation->idle(until);
    return simulation->finish(words);
}
