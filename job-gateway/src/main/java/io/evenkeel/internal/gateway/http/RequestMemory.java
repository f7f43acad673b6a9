package io.evenkeel.internal.gateway.http;

import io.javalin.http.HttpStatus;

/**
 * The part of the heap that requests in flight share. A request reserves memory before it uses it, and is refused,
 * never blocked, if there is too little. A client that stalls holds its answer's memory until it is disconnected.
 * Answers to read-only requests may therefore take at most half, so that they cannot shut out requests that change
 * something. Thread-safe.
 */
final class RequestMemory {
    /**
     * Requests above this size cannot use the last eighth of the memory, so that a few uploads cannot shut out all
     * small requests.
     */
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

        /**
         * Reserves memory. Refuses with 413 if the request could never have that much, and with 503 if other requests
         * hold it now.
         */
        void take(long bytes) {
            take(bytes, false);
        }

        /**
         * Reserves memory for an answer, which is held until the client has read it. Read-only requests get at most
         * half of the memory in this way.
         */
        void takeForAnswer(long bytes) {
            take(bytes, onlyReads);
        }

        /**
         * Reserves memory for a request that could do with less. Returns false, and reserves nothing, if more than a
         * quarter of the memory would then be in use.
         */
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
