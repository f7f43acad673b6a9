package io.evenkeel.internal.consensus;

/** What a finished vote means for the pass. */
sealed interface Verdict {
    /** The pass goes on. */
    record Undecided() implements Verdict {}

    /** The step is over. */
    record Level(long level) implements Verdict {}

    /** No lane of this pass has the right set of nodes; another pass tries these cut-offs. */
    record Refine(Cutoffs next) implements Verdict {}
}
