/**
 * Quantized consensus on one utilisation level, as a state machine with no threads, clock or I/O. It carries out
 * Algorithm 1 of Rikos, Grammenos, Kalyvianaki, Hadjicostis, Charalambous and Johansson, "Optimal CPU Scheduling in
 * Data Centers via a Finite-Time Distributed Quantized Coordination Mechanism", with the corrections that
 * docs/algorithm.md lists.
 */
@NullMarked
package io.evenkeel.internal.consensus;

import org.jspecify.annotations.NullMarked;
