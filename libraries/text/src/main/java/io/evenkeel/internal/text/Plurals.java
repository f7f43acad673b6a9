package io.evenkeel.internal.text;

/** Counts in messages. */
public final class Plurals {
    private Plurals() {}

    /** "1 job" or "2 jobs", for a noun whose plural adds an s. */
    public static String count(long number, String noun) {
        return count(number, noun, noun + "s");
    }

    public static String count(long number, String one, String many) {
        return number + " " + (number == 1 ? one : many);
    }
}
