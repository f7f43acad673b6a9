package io.evenkeel.internal.simulator;

import java.util.random.RandomGenerator;

/** The simulated network, with the probabilities that records are delayed, repeated and lost. */
record Network(RandomGenerator random, double delay, double repeat, double loss) {
    static Network perfect(RandomGenerator random) {
        return new Network(random, 0, 0, 0);
    }

    /** Returns how many of the {@code waiting} records get through now. */
    int delivers(int waiting) {
        return waiting > 0 && happens(delay) ? random.nextInt(waiting) : waiting;
    }

    boolean repeats() {
        return happens(repeat);
    }

    boolean loses() {
        return happens(loss);
    }

    private boolean happens(double chance) {
        return chance > 0 && random.nextDouble() < chance;
    }
}
