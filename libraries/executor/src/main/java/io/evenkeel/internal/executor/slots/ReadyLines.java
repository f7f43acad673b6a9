package io.evenkeel.internal.executor.slots;

import java.util.function.Predicate;

/** The lines that lack nothing but a core, in the order in which their holder serves them. */
interface ReadyLines<R> {
    void add(Line<R> line);

    void removeIf(Predicate<Line<R>> condition);

    int size();
}
