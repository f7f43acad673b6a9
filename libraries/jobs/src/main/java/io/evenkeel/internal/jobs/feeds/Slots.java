package io.evenkeel.internal.jobs.feeds;

import io.evenkeel.internal.schemas.FeedSpec;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * How a direct feed divides a partition. Records that must run one at a time form a <i>line</i>, and each line belongs
 * to one <i>slot</i>, which is the unit that is leased and moved. Stored progress depends on these functions, so they
 * can never change.
 */
public final class Slots {
    public static final int COUNT = 256;

    /** The most lines that may be open in one slot. It keeps the progress of a whole partition within one record. */
    public static final int MAX_LINES = 128;

    private Slots() {}

    /**
     * Hashes a key to its line. If two keys collide, their records merely run one at a time together. No common
     * producer partitions by this hash, so the keys of one partition still spread over all slots.
     */
    public static int lineOfKey(byte[] key) {
        CRC32C checksum = new CRC32C();
        checksum.update(key, 0, key.length);
        return mix((int) checksum.getValue());
    }

    /** A record that keeps no order has a line to itself. */
    public static int lineOfOffset(long offset) {
        return mix((int) offset);
    }

    /** The line of a record with this key and offset. */
    public static int lineOf(FeedSpec feed, byte @Nullable [] key, long offset) {
        if (feed.getByPartition()) {
            return 0;
        }
        return feed.getOrdered() && key != null ? lineOfKey(key) : lineOfOffset(offset);
    }

    public static boolean haveSameLines(FeedSpec one, FeedSpec other) {
        return one.getOrdered() == other.getOrdered() && one.getByPartition() == other.getByPartition();
    }

    public static int slotOf(int line) {
        return line & (COUNT - 1);
    }

    public static ByteBuffer toBytes(BitSet slots) {
        return ByteBuffer.wrap(slots.toByteArray());
    }

    public static BitSet fromBytes(ByteBuffer bitmap) {
        return BitSet.valueOf(bitmap).get(0, COUNT);
    }

    /** The finaliser of MurmurHash3, which maps no two numbers to one. */
    private static int mix(int value) {
        int mixed = (value ^ (value >>> 16)) * 0x85ebca6b;
        mixed = (mixed ^ (mixed >>> 13)) * 0xc2b2ae35;
        return mixed ^ (mixed >>> 16);
    }
}
