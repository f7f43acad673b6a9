package io.evenkeel.internal.schemas;

import java.util.AbstractList;
import java.util.List;
import java.util.RandomAccess;

/**
 * A {@code List} view of a {@code long[]}, for use in a generated Avro record, so that a round's shares are never
 * boxed.
 */
public final class LongList extends AbstractList<Long> implements RandomAccess {
    private final long[] values;

    /** Nobody may change the array afterwards. */
    public LongList(long[] values) {
        this.values = values;
    }

    /** The list's own array if it has one, and otherwise a copy. */
    public static long[] toArray(List<Long> list) {
        return list instanceof LongList wrapper
                ? wrapper.values
                : list.stream().mapToLong(Long::longValue).toArray();
    }

    @Override
    public Long get(int index) {
        return values[index];
    }

    @Override
    public int size() {
        return values.length;
    }
}
