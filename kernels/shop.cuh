// The step of the recursion under any constraints, as in gpu_pfsp/spaces/general/recursion.py. The tables and
// the states are those of gpu_pfsp/spaces/general/shop.py, but that tables count jobs from 0.
#pragma once
#include "record.cuh"

constexpr int FREE_WEIGHT = 0, COST = 1, ENDS_AT = 2;  // in the state of a record
constexpr int SUFFIX_DEADLINES = 2;                    // the row after FRONT and BACK

// The state of one end. Its jobs count from 1, and 0 is none.
struct EndState {
    Lane last;
    Lane departures[MACHINES];
#if LAST_BY_MACHINE
    Lane lasts[MACHINES];
#endif
#if REACH
    Lane reach;
#endif

#if LAST_BY_MACHINE
    __device__ u32 last_on(int k) const { return lasts[k]; }
#else
    __device__ u32 last_on(int) const { return last; }
#endif
};

struct Operation { Value start, end; };

// Neighbouring lanes read neighbouring jobs.
struct Shop {
    struct Event { Lane span[JOBS], time[JOBS], max_span[JOBS], visits[JOBS], release[JOBS], sink[JOBS]; };

    Lane latest_end;
    Event events[DIRECTIONS][MACHINES + 1];
    Lane dates[JOBS], weights[JOBS];
#if EXTRAS  // as in gpu_pfsp/spaces/network/costs.py
    Lane second_dates[JOBS], second_weights[JOBS], late_dates[JOBS], late_weights[JOBS], tails[JOBS];
    Lane setup_factor, reach_factor;
#endif
#if SETUPS
    Lane setups[ENDS][JOBS + 1][MACHINES][JOBS];
#endif
#if PERIODS
    struct { Lane from, to; } closed[MACHINES][PERIODS];  // filled up with periods past any time
#endif

    __device__ Value setup(int end, u32 last,
                           int k, u32 job) const {
#if SETUPS
        return setups[end][last][k][job];
#else
        return 0;
#endif
    }

    // The first open moment from `start` on, and when the work is done in open time.
    __device__ Operation past_closed(int k, Value start, Value work) const {
        Value end = start + work;
#if PERIODS
        int period = 0;
        for (int half = PERIODS / 2; half; half /= 2)
            if (closed[k][period + half - 1].to <= start) period += half;
#pragma unroll 1
        for (; period < PERIODS - 1 && closed[k][period].from < max(end, start + 1); ++period) {
            const Value from = closed[k][period].from, to = closed[k][period].to;
            end += start < from ? to - from : excess(to, start);
            if (start >= from) start = max(start, to);
        }
#endif
        return {start, end};
    }

    __device__ Operation time_dependent(u32 job, int k, Value start, Value time) const {
#if RULE
        const long long end = rule::finish(job, k, (long long)start, (long long)time);
        return {start, min(Value(max(end, (long long)(start + time))), Value(latest_end))};
#else
        return past_closed(k, start, time);
#endif
    }

    struct Outcome {
        Value term;  // of the cost
        bool late;   // the job passes an upper limit
        Value end;   // its last completion
    };

    __device__ Value extra_terms(const EndState& before, u32 job, Value end, Value set_up) const {
        Value term = 0;
#if EXTRAS
        term = second_weights[job] * excess(end, second_dates[job]) + setup_factor * set_up;
        term += end > late_dates[job] ? late_weights[job] : 0;
#endif
#if REACH
        term += reach_factor * excess(end + tails[job], before.reach);
#endif
        return term;
    }

    // Writes when each machine is left to `departures[k * STRIDE]`, which may be those of `before`.
    template <int STRIDE>
    __device__ Outcome append_job(int direction, const EndState& before, u32 job, Lane* departures) const {
        const Event* const event = events[direction];
        Value clock = event[0].release[job], reach = 0, set_up = 0;
#pragma unroll 4
        for (int k = 0; k < MACHINES; ++k) {
            Value start = clock;
            const bool visits = !DETAILED || event[k].visits[job];
            if (DETAILED) start = max(start, Value(event[k].release[job]));
            if (visits) {
                Value ready = before.departures[k];
                const Value own = setup(direction != FRONT, before.last_on(k), k, job);
                if (SETUPS) ready = past_closed(k, ready, own).end, set_up += own;
                start = max(start, ready);
            }
            Value unbroken = start;  // the start that the job's next event and its limits count from
            if ((RULE || PERIODS) && visits) {
                const Operation done = time_dependent(job, k, start, event[k].time[job]);
                unbroken = done.end - event[k].time[job];
                reach = max(reach, unbroken + event[k].sink[job]);
                start = BLOCKING ? done.start : unbroken;
            }
            clock = unbroken + event[k].span[job];
            if (DETAILED) departures[k * STRIDE] = visits ? start : before.departures[k];
            else if (!BLOCKING) departures[k * STRIDE] = clock;
            else if (k) departures[(k - 1) * STRIDE] = start;  // to start is to leave the last machine
        }
        clock = max(clock, Value(event[MACHINES].release[job]));
        reach = max(reach, clock + event[MACHINES].sink[job]);
        if (DETAILED) reach = max(reach, meet_waits<STRIDE>(event, job, clock, departures));
        else departures[(MACHINES - 1) * STRIDE] = clock;

        if (direction == BACK) return {reach, false, clock};
        Value term = direction == FRONT ? clock + dates[job] : 0;
        if (SUMMED) term = weights[job] * excess(clock, dates[job]) + extra_terms(before, job, clock, set_up);
        return {term, reach > latest_end, clock};
    }

    // Turns the starts into leaving times, from the last event back. A longest wait is met by
    // starting the operation before it later. Returns the longest path into a sink.
    template <int STRIDE>
    __device__ static Value meet_waits(const Event* event, u32 job, Value later, Lane* times) {
        Value reach = 0;
#pragma unroll 2
        for (int k = MACHINES - 1; k >= 0; --k) {
            if (event[k].visits[job]) {
                const Value start = max(Value(times[k * STRIDE]), excess(later, event[k].max_span[job]));
                times[k * STRIDE] = BLOCKING ? later : start + event[k].time[job];
                later = start;
            }
            reach = max(reach, later + event[k].sink[job]);
        }
        return reach;
    }
};
