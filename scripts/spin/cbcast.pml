/*
 * `cykas check --protocol cbcast`, for SPIN with its own partial-order reduction on: three actors
 * that broadcast M0, M1 and M2 messages, at most 3 each, over a reliable network that reorders
 * freely. scripts/harness/reduced.py runs it.
 *
 *   spin -DM0=2 -DM1=2 -DM2=2 -a cbcast.pml && gcc -O2 -DSAFETY -o pan pan.c && ./pan
 *
 * It is written to suit that reduction. Each actor is a process, and all its variables are local.
 * Each copy of a message has a channel of its own, which `xs` and `xr` give one writer and one
 * reader. Liveness is judged only once all budgets are spent, which is less than `cykas` does.
 *
 * Each assertion has a switch that makes it fail:
 *
 *   -DLAX     causality  only the sender's own entry of a stamp is checked
 *   -DSTRICT  liveness   a message waits for one too many from the third actor
 *   -DTWICE   integrity  a message is held again after its delivery
 */

/* A stamp has two bits for each actor. A past is the checker's: a bit for each message in it. */
#define COUNT(stamp, a)  ((stamp) >> 2 * (a) & 3)
#define BIT(a, k)        (1 << (3 * (a) + (k)))
#define PEER(side)       ((me + 1 + (side)) % 3)
#define OUT(side, k)     wire[6 * PEER(side) + 3 * (1 - (side)) + (k)]
#define IN(place)        wire[6 * me + (place)]

chan wire[18] = [1] of { byte, short };

#if defined(LAX)
#define HAS_PAST(stamp, third) true
#elif defined(STRICT)
#define HAS_PAST(stamp, third) (COUNT(stamp, third) < COUNT(clock, third))
#else
#define HAS_PAST(stamp, third) (COUNT(stamp, third) <= COUNT(clock, third))
#endif

#define MAY_SEND(k)    (COUNT(clock, me) == (k) && (k) < budget)
#define NEXT(side)     (3 * (side) + COUNT(clock, PEER(side)))
#define IS_READY(side) (COUNT(clock, PEER(side)) < 3 && held[NEXT(side)] != 0 && \
                        HAS_PAST(held[NEXT(side)], PEER(1 - (side))))

inline deliver(side) {
  place = NEXT(side);
  causality = (pasts[place] & ~past) == 0;
  integrity = (past & BIT(PEER(side), place % 3)) == 0;
  assert(causality);
  assert(integrity);
  past = past | BIT(PEER(side), place % 3);
#ifndef TWICE
  clock = clock + (1 << 2 * PEER(side));
  held[place] = 0;
  pasts[place] = 0;
#endif
  place = 0
}

inline receive(slot, channel) {
  channel ? held[slot], pasts[slot];
  d_step {
    do
    :: IS_READY(0) -> deliver(0)
    :: IS_READY(1) -> deliver(1)
    :: else -> break
    od;
    skip
  }
}

inline broadcast(k, left, right) {
  clock = clock + (1 << 2 * me);
  left ! clock, past;
  right ! clock, past;
  past = past | BIT(me, k)
}

proctype Actor(byte me; byte budget) {
  byte clock, place, held[6];
  /* What this actor has sent or delivered, and the same of the sender of each held message. */
  short past, pasts[6];
  bit causality = 1, integrity = 1, liveness;
  chan in0 = IN(0), in1 = IN(1), in2 = IN(2), in3 = IN(3), in4 = IN(4), in5 = IN(5);
  chan left0 = OUT(0, 0), left1 = OUT(0, 1), left2 = OUT(0, 2);
  chan right0 = OUT(1, 0), right1 = OUT(1, 1), right2 = OUT(1, 2);
  xr in0, in1, in2, in3, in4, in5;
  xs left0, left1, left2, right0, right1, right2;

  do
  :: atomic { MAY_SEND(0) -> broadcast(0, left0, right0) }
  :: atomic { MAY_SEND(1) -> broadcast(1, left1, right1) }
  :: atomic { MAY_SEND(2) -> broadcast(2, left2, right2) }
  :: atomic { receive(0, in0) }
  :: atomic { receive(1, in1) }
  :: atomic { receive(2, in2) }
  :: atomic { receive(3, in3) }
  :: atomic { receive(4, in4) }
  :: atomic { receive(5, in5) }
  :: timeout -> break
  od;
  liveness = COUNT(clock, 0) == M0 && COUNT(clock, 1) == M1 && COUNT(clock, 2) == M2;
  assert(liveness)
}

init {
  atomic { run Actor(0, M0); run Actor(1, M1); run Actor(2, M2) }
}
