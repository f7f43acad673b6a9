package io.evenkeel.internal.gateway.http;

import io.javalin.http.HttpStatus;

/**
 * The part of the heap that requests in flight share. Each asks before it grows, and none waits. A client that stalls
 * holds its answer's memory until it is cut off, so the answers to requests that only read have at most half, and never
 * shut out those that change something. Thread-safe.
 */
final class RequestMemory {
    /** Larger requests leave an eighth to the rest, so that a few uploads cannot shut out every question. */
    private static final long SMALL_BYTES = 1 << 20;

    private final long capacity;
    private long used;
    private long usedByReads;

    RequestMemory(long capacity) {
        this.capacity = capacity;
    }

    Allowance open(boolean onlyReads) {
        return new Allowance(onlyReads);
    }

    /** What one request holds. */
    final class Allowance {
        private final boolean onlyReads;
        private long held;

        private Allowance(boolean onlyReads) {
            this.onlyReads = onlyReads;
        }

        /** Refuses with 413 if the request could never have that much, and with 503 if others have it now. */
        void take(long bytes) {
            take(bytes, false);
        }

        /** Likewise, for what is held until the client has read it. */
        void takeForAnswer(long bytes) {
            take(bytes, onlyReads);
        }

        /** For a request that could do with less. Returns false, and takes nothing, once a quarter is in use. */
        boolean takeIfPlentiful(long bytes) {
            synchronized (RequestMemory.this) {
                boolean plentiful = used + bytes <= capacity / 4;
                count(plentiful ? bytes : 0);
                return plentiful;
            }
        }

        void release() {
            synchronized (RequestMemory.this) {
                count(-held);
            }
        }

        private void take(long bytes, boolean withinHalf) {
            synchronized (RequestMemory.this) {
                long limit = held + bytes <= SMALL_BYTES ? capacity : capacity - capacity / 8;
                long ownLimit = withinHalf ? limit / 2 : limit;
                if (held + bytes > ownLimit) {
                    throw new Problem(
                            HttpStatus.CONTENT_TOO_LARGE,
                            "the request needs more than the limit of " + (ownLimit >> 20)
                                    + " MiB of memory, which follows from the gateway's heap;"
                                    + " send fewer jobs at a time");
                }
                if (used + bytes > limit || (withinHalf && usedByReads + bytes > ownLimit)) {
                    throw new Problem(
                            HttpStatus.SERVICE_UNAVAILABLE, "other requests are using the gateway's memory; try again");
                }
                count(bytes);
            }
        }

        private void count(long bytes) {
            held += bytes;
            used += bytes;
            usedByReads += onlyReads ? bytes : 0;
        }
    }
}
